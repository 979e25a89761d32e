//! Rows against the chain's law at their times. The biased variant looks where steps end.

use headcount_sim::{Engine, Simulation};
use headcount_testing::chi_square::{SIGNIFICANCE, against_law, histogram};
use headcount_watch::{Ensemble, Grouping, History, Rows, Ticks, Trace};

use crate::protocols::{Letters, blink, column, count, leaders_law, slow_leader, switch};

/// Looks this far apart are as good as independent: the cases forget at a rate of 1.9 or more.
const SPACING: u64 = 8;

#[derive(Clone, Copy, Debug)]
enum Look {
    Default,
    Every,
    AtStepEnds,
}

/// The count of a state at about each multiple of `SPACING`, up to the simulation's end.
fn looks(simulation: &Simulation<Letters>, state: char, look: Look, most: usize) -> Vec<u64> {
    let mut run = simulation.start().unwrap();
    let rows = match look {
        Look::Default => Rows::at_most(most + 2),
        Look::Every => Rows::every(SPACING.to_string().parse().unwrap()).unwrap(),
        Look::AtStepEnds => {
            let mut seen = Vec::new();
            for k in 1..=most {
                while run.parallel_time() < (k as u64 * SPACING) as f64 && run.step().unwrap() {}
                seen.push(count(&run.counts(), state));
            }
            return seen;
        }
    };
    let mut history = History::new(vec![Grouping::by_state()]);
    history.follow(simulation, &mut run, rows).unwrap();
    let (rows, counts) = (history.rows(), column(&history, state));
    // A silent run has no later rows, and keeps its counts.
    let at = |k| rows.partition_point(|row| row.time < (k * SPACING) as f64).min(rows.len() - 1);
    (1..=most as u64).map(|k| counts[at(k)]).collect()
}

fn simulation(protocol: Letters, engine: Engine, looks: usize) -> Simulation<Letters> {
    let n: u64 = protocol.0.iter().map(|(_, count)| count).sum();
    Simulation::new(protocol).engine(engine).until_interactions((looks as u64 * SPACING * n).into())
}

/// The p-value of how often a state is seen in one long run.
fn presence(
    (protocol, chance): (Letters, f64),
    state: char,
    engine: Engine,
    look: Look,
    most: usize,
) -> f64 {
    let seen = looks(&simulation(protocol, engine, most), state, look, most);
    let law = [(false, 1.0 - chance), (true, chance)].into();
    against_law(&histogram(seen.into_iter().map(|count| count > 0)), &law)
}

/// The p-value of the number of leaders at one time, over many runs.
fn leaders(engine: Engine, look: Look) -> f64 {
    let simulation = simulation(slow_leader(40), engine, 3);
    let seen = (0..600).map(|seed| looks(&simulation.clone().seed(seed), 'L', look, 3)[1]);
    against_law(&histogram(seen), &leaders_law(40, 40, 2 * SPACING * 40))
}

#[test]
fn rows_have_the_law_of_the_chain() {
    for (&engine, look) in Engine::ALL.iter().flat_map(|e| [(e, Look::Default), (e, Look::Every)]) {
        let p_values = [
            presence(switch(500), '1', engine, look, 500),
            presence(blink(50), 'Y', engine, look, 2000),
            leaders(engine, look),
        ];
        assert!(p_values.iter().all(|p| *p > SIGNIFICANCE), "{engine}, {look:?}: {p_values:?}");
    }
}

#[test]
fn looks_where_steps_end_are_rejected() {
    let look = Look::AtStepEnds;
    assert!(presence(switch(500), '1', Engine::Jump, look, 500) < SIGNIFICANCE);
    assert!(presence(blink(50), 'Y', Engine::Jump, look, 2000) < SIGNIFICANCE);
    assert!(leaders(Engine::Jump, look) < SIGNIFICANCE);
}

/// Two states that never settle keep `auto` on batches, and the switch makes those go by the sieve.
#[test]
fn rows_among_batches_have_the_law_of_the_chain() {
    let (mut protocol, _) = switch(1_000_000);
    protocol.0.extend([('A', 20_000), ('B', 20_000)]);
    protocol.1 = &["0X1X", "1Y0Y", "AABB", "BBAA"];
    for look in [Look::Default, Look::Every] {
        let p = presence((protocol.clone(), 900_000.0 / 999_999.0), '1', Engine::Auto, look, 500);
        assert!(p > SIGNIFICANCE, "{look:?}: {p}");
    }
    assert_eq!(simulation(protocol, Engine::Auto, 1).run().unwrap().engines[0].0, Engine::Forest);
}

#[test]
fn a_trace_has_the_law_of_the_chain() {
    for &engine in Engine::ALL {
        let simulation = Simulation::new(slow_leader(12)).engine(engine);
        let left = histogram((0..2000).map(|seed| {
            let (mut run, mut trace) =
                (simulation.clone().seed(seed).start().unwrap(), Trace::default());
            while trace.step(&mut run, None).unwrap() {}
            assert_eq!(trace.changes().len(), 11);
            assert_eq!(trace.changes()[10].interaction, run.interactions());
            assert!(trace.changes().iter().all(|it| it.change.after == [('L', 1), ('F', 1)]));
            12 - trace.changes().partition_point(|traced| traced.interaction <= 20) as u64
        }));
        assert!(against_law(&left, &leaders_law(12, 12, 20)) > SIGNIFICANCE, "{engine}");
    }
}

#[test]
fn an_ensemble_has_the_moments_and_quantiles_of_the_chain() {
    const TRIALS: u64 = 1000;
    for &engine in Engine::ALL {
        let simulation = Simulation::new(slow_leader(10)).engine(engine);
        let ticks = Ticks::new("1.5".parse().unwrap()).unwrap();
        let mut ensemble = Ensemble::new(&simulation, ticks, vec![Grouping::by_state()]);
        let mut tracker = ensemble.tracker();
        for seed in 0..TRIALS {
            let mut run = simulation.clone().seed(seed).start().unwrap();
            ensemble
                .add(&tracker.follow(&simulation, &mut run, || false).unwrap().unwrap())
                .unwrap();
        }
        let columns = ensemble.columns(0, usize::MAX);
        assert_eq!(columns.names(), ["F", "L"]);
        // Most trials are silent by the last of these times.
        for row in [1, 3, 8] {
            let (band, law) =
                (ensemble.row(row, &columns)[1], leaders_law(10, 10, 15 * row as u64));
            let moment = |power| law.iter().map(|(k, p)| (*k as f64).powi(power) * p).sum::<f64>();
            let sd = (moment(2) - moment(1).powi(2)).sqrt();
            assert!((band.mean - moment(1)).abs() < 5.0 * sd / (TRIALS as f64).sqrt(), "{engine}");
            assert!((band.sd / sd - 1.0).abs() < 0.15, "{engine}");
            for (quantile, share) in [(band.q05, 0.05), (band.q50, 0.5), (band.q95, 0.95)] {
                let up_to = |most: f64| law.range(..=most as u64).map(|(_, p)| p).sum::<f64>();
                let slack = 5.0 * f64::sqrt(share * (1.0 - share) / TRIALS as f64);
                assert!(up_to(quantile.floor() - 1.0) < share + slack);
                assert!(up_to(quantile.ceil()) > share - slack);
            }
        }
        let last = ensemble.row(ensemble.times().len() - 1, &columns)[1];
        assert_eq!((last.mean, last.sd), (1.0, 0.0));
    }
}
