//! Where rows fall, and which observers leave a run as it is.

use headcount_sim::{Engine, Simulation};
use headcount_watch::{Grouping, History, Rows, Trace};

use crate::protocols::{Letters, slow_leader};

fn cycle(n: u64) -> Letters {
    Letters(vec![('R', n / 2), ('P', n / 4), ('S', n / 4)], &["RSRR", "PRPP", "SPSS"])
}

fn follow(
    simulation: &Simulation<Letters>,
    rows: Rows,
) -> (History<char>, headcount_sim::Outcome<char>) {
    let (mut run, mut history) =
        (simulation.start().unwrap(), History::new(vec![Grouping::by_state()]));
    history.follow(simulation, &mut run, rows).unwrap();
    (history, run.outcome())
}

#[test]
fn only_exact_rows_may_change_a_run() {
    for (&engine, n) in Engine::ALL.iter().flat_map(|e| [12, 1000, 40_000].map(|n| (e, n))) {
        for protocol in [cycle(n), slow_leader(n)] {
            let simulation = Simulation::new(protocol)
                .engine(engine)
                .seed(n)
                .until_interactions((7 * n + 3).into());
            let about = Rows::about_every("0.3".parse().unwrap(), "0.01".parse().unwrap()).unwrap();
            for rows in [Rows::at_most(5), Rows::at_most(1000), about] {
                assert_eq!(follow(&simulation, rows).1, simulation.run().unwrap(), "{engine}, {n}");
            }
        }
    }
}

#[test]
fn a_trace_of_a_small_run_is_of_the_run_that_its_seed_gives() {
    for engine in [Engine::Auto, Engine::Agents, Engine::Jump] {
        let simulation = Simulation::new(cycle(100)).engine(engine).seed(4);
        let (mut run, mut trace) = (simulation.start().unwrap(), Trace::default());
        while trace.step(&mut run, None).unwrap() {}
        assert_eq!(run.outcome(), simulation.run().unwrap(), "{engine}");
    }
}

#[test]
fn exact_rows_fall_on_each_rounded_multiple() {
    for (&engine, n) in Engine::ALL.iter().flat_map(|e| [(e, 44), (e, 100_004)]) {
        let simulation =
            Simulation::new(cycle(n)).engine(engine).until_interactions((2 * n).into());
        let (history, _) = follow(&simulation, Rows::every("0.1".parse().unwrap()).unwrap());
        let found: Vec<_> = history.rows().iter().map(|row| row.interactions).collect();
        assert_eq!(found, Vec::from_iter((0..=20).map(|k| u128::from(k * n / 10))), "{engine}");
    }
}

#[test]
fn a_tiny_population_gets_a_row_for_each_interaction() {
    let (history, outcome) = follow(&Simulation::new(slow_leader(10)), Rows::at_most(1000));
    let found: Vec<_> = history.rows().iter().map(|row| row.interactions).collect();
    assert_eq!(found, Vec::from_iter(0..=outcome.interactions));
}

#[test]
fn an_interval_that_batches_do_not_allow_is_reported() {
    for (n, step, is_missed) in
        [(1000, "0.01", false), (1_000_000, "0.5", false), (1_000_000, "0.01", true)]
    {
        let simulation = Simulation::new(cycle(n)).until_interactions(n.into());
        let rows = Rows::about_every(step.parse().unwrap(), Default::default()).unwrap();
        assert_eq!(follow(&simulation, rows).0.has_missed_rows(), is_missed);
    }
}
