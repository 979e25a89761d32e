//! Stopping, watching, resuming and failing.

use headcount_core::{MAX_POPULATION, Protocol, Transition, check_cargo};

use super::toys::Toy;
use super::tuned;
use crate::tuning::Tuning;
use crate::{Engine, Error, MAX_LIVE_STATES, Simulation};

/// A protocol over all of `u64`.
struct Unbounded(Vec<(u64, u64)>, fn(u64, u64) -> Transition<u64>);

impl Protocol for Unbounded {
    type State = u64;

    fn initial(&self) -> Vec<(u64, u64)> {
        self.0.clone()
    }

    fn transition(&self, a: &u64, b: &u64) -> Transition<u64> {
        self.1(*a, *b)
    }
}

fn average(a: u64, b: u64) -> Transition<u64> {
    if a.abs_diff(b) > 1 {
        Transition::To((a + b) / 2, (a + b).div_ceil(2))
    } else {
        Transition::Null
    }
}

fn sum(counts: &[(u64, u64)]) -> u64 {
    counts.iter().map(|(value, count)| value * count).sum()
}

#[test]
fn a_run_stops_at_its_exact_limit_and_can_go_on() {
    for (engine, n) in
        [(Engine::Auto, MAX_POPULATION), (Engine::Forest, 1 << 30), (Engine::Batch, 1 << 30)]
    {
        let toy = Toy::rock_paper_scissors(&[n / 2, n / 4, n / 4]);
        let mut run = Simulation::new(toy).engine(engine).until_interactions(0).start().unwrap();
        for limit in [0, 1, 123_456_789] {
            run.set_limit(Some(limit));
            while run.step().unwrap() {}
            assert_eq!(run.interactions(), limit);
            assert_eq!(run.counts().iter().map(|entry| entry.1).sum::<u64>(), n);
        }
    }
}

#[test]
fn interactions_are_counted_beyond_64_bits() {
    let two_leaders = Toy::new(&[MAX_POPULATION - 2, 2], |a, b| Transition::To(a, b & !a));
    let outcome = Simulation::new(two_leaders).run().unwrap();
    assert!(outcome.silent && outcome.interactions > u128::from(u64::MAX));
}

#[test]
fn a_lone_leader_is_silent_from_the_start() {
    let lone = Toy::new(&[4, 1], |a, b| Transition::To(a, b & !a));
    for &engine in Engine::ALL {
        let outcome = Simulation::new(&lone).engine(engine).run().unwrap();
        assert_eq!((outcome.silent, outcome.interactions), (true, 0));
    }
}

#[test]
fn jump_stops_at_the_first_configuration_that_meets_a_condition() {
    let mut run = Simulation::new(Toy::epidemic(5000)).engine(Engine::Jump).start().unwrap();
    assert!(
        run.advance_until(|counts| counts
            .iter()
            .any(|&(state, count)| state == 1 && count >= 2500))
            .unwrap()
    );
    assert_eq!(run.counts(), [(0, 2500), (1, 2500)]);
    assert!(!run.advance_until(|_| false).unwrap() && run.is_silent());
}

#[test]
fn watching_leaves_a_run_unchanged() {
    let toy = Toy::with_cargo(&[60_000, 0, 0, 40_000, 0, 0]);
    for &engine in Engine::ALL {
        let simulation = Simulation::new(&toy).engine(engine).seed(3).until_interactions(300_000);
        let mut watched = simulation.start().unwrap();
        while watched.step().unwrap() {
            assert_eq!(watched.counts().iter().map(|entry| entry.1).sum::<u64>(), 100_000);
        }
        assert_eq!(watched.outcome(), simulation.run().unwrap());
    }
}

#[test]
fn a_resumed_run_ends_as_the_unbroken_one() {
    let toy = Toy::deterministic(1, &[50_000_000; 20], 0.1);
    let simulation = Simulation::new(&toy).seed(5).until_interactions(1_000_000_000_000);
    let mut run = simulation.start().unwrap();
    while run.checkpoint().interactions == 0 {
        assert!(run.step().unwrap(), "the run is too short for a checkpoint");
    }
    let mut resumed = simulation.resume(run.checkpoint().clone()).unwrap();
    for _ in 0..200 {
        assert_eq!(run.step(), resumed.step());
        assert_eq!((run.interactions(), run.counts()), (resumed.interactions(), resumed.counts()));
    }
    let foreign = Simulation::new(Toy::epidemic(5)).resume(run.checkpoint().clone());
    assert!(matches!(foreign, Err(Error::ForeignCheckpoint { .. })));
}

#[test]
fn states_may_come_and_go_without_bound() {
    for (engine, n, top) in [
        (Engine::Auto, 40_000, 1 << 40),
        (Engine::Auto, 30_000_000, 300),
        (Engine::Jump, 300, 1 << 40),
        (Engine::Batch, 300, 1 << 40),
        (Engine::Forest, 300, 1 << 40),
    ] {
        let protocol = Unbounded(vec![(0, n / 2), (top, n / 2)], average);
        let outcome = Simulation::new(&protocol)
            .engine(engine)
            .until_interactions((40 * n).into())
            .run()
            .unwrap();
        assert_eq!(sum(&outcome.counts), top * (n / 2), "{engine}");
        assert!(outcome.counts.iter().all(|(value, _)| value.abs_diff(top / 2) < top / 100));
    }
}

#[test]
fn limits_are_refused_with_an_error() {
    let start = |toy, engine| Simulation::new(toy).engine(engine).run().err();
    assert!(matches!(start(Toy::epidemic(1), Engine::Auto), Some(Error::Protocol(_))));
    assert!(matches!(
        start(Toy::epidemic(MAX_POPULATION + 1), Engine::Auto),
        Some(Error::Protocol(_))
    ));
    assert_eq!(
        start(Toy::epidemic(1 << 40), Engine::Agents),
        Some(Error::AgentArrayTooLarge(1 << 40))
    );
    let states = MAX_LIVE_STATES + 1;
    let crowd = Unbounded((0..states as u64).map(|value| (value, 1 << 20)).collect(), average);
    assert_eq!(Simulation::new(crowd).run(), Err(Error::TooManyLiveStates(states)));
}

#[test]
fn tens_of_thousands_of_states_run_among_a_trillion_agents() {
    let crowd = Unbounded((0..20_000).map(|value| (value, 50_000_000)).collect(), average);
    for engine in [Engine::Auto, Engine::Jump, Engine::Forest] {
        let simulation = Simulation::new(&crowd).engine(engine).until_interactions(100_000);
        let outcome = simulation.run().unwrap();
        assert_eq!(sum(&outcome.counts), sum(&crowd.0));
        assert_eq!(outcome.engines, [(Engine::Agents, 100_000)]);
        assert_ne!(outcome.counts, crowd.0);
    }
}

#[test]
fn the_lottery_looks_up_ahead_what_the_rule_would_give() {
    // Too many states to be compiled whole. Every interaction keeps the sum and lowers the spread.
    let crowd = Unbounded((0..600).map(|value| (value * 7, 3)).collect(), average);
    let tuning = Tuning { always_lottery: true, ..Tuning::default() };
    let outcome = tuned(&crowd, Engine::Agents, tuning).run().unwrap();
    assert_eq!(outcome.counts.len(), 2);
    assert!(outcome.silent && sum(&outcome.counts) == sum(&crowd.0));
}

#[test]
fn a_second_thread_changes_nothing() {
    let toy = Toy::deterministic(1, &[10_000_000; 100], 0.1);
    let simulation = Simulation::new(&toy).until_interactions(500_000_000);
    assert_eq!(simulation.run(), simulation.clone().threads(2).run());
}

#[test]
fn a_failing_rule_is_an_error_only_if_its_pair_meets() {
    let rule = |a, b| match (a, b) {
        (1, 1) => Transition::Fail("two kings".into()),
        _ => Transition::To(a, b ^ (2 * (a & 1))),
    };
    for &engine in Engine::ALL {
        let run = |kings| {
            Simulation::new(Unbounded(vec![(1, kings), (0, 20)], rule))
                .engine(engine)
                .until_interactions(5000)
                .run()
        };
        assert!(run(1).is_ok());
        assert_eq!(run(15).unwrap_err().to_string(), "the rule for 1 + 1 failed: two kings");
    }
}

#[test]
fn the_toy_with_cargo_declares_it_truly() {
    assert_eq!(check_cargo(&Toy::with_cargo(&[1; 6]), &[0, 1, 2, 3, 4, 5]), Ok(()));
}

#[test]
fn the_first_of_billions_of_anomalies_is_timed_at_once() {
    let toy = Toy::new(&[MAX_POPULATION, 0], |_, _| Transition::Anomaly("always", 1, 1));
    let outcome = Simulation::new(toy).engine(Engine::Forest).stop_at_anomaly(true).run().unwrap();
    assert!(outcome.interactions > 1_000_000_000);
    assert_eq!(outcome.anomaly.unwrap().interaction, 1);
}

#[test]
fn a_flood_of_new_states_is_refused_within_its_batch() {
    let remember = |a: u64, b: u64| {
        let both = a.wrapping_mul(0x9E37_79B9_7F4A_7C15).rotate_left(29) ^ b;
        Transition::To(both, !both)
    };
    let flood = Unbounded((0..150).map(|state| (state, MAX_POPULATION / 150)).collect(), remember);
    // The whole batch would make more than ten million.
    let result = Simulation::new(flood).engine(Engine::Forest).run();
    assert!(matches!(result, Err(Error::TooManyLiveStates(..5_000_000))), "{:?}", result.err());
}
