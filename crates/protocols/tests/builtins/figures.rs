//! Times and anomaly rates, against exact laws and against an independent implementation.

use headcount_protocols::Builtin;
use headcount_sim::Simulation;
use headcount_verify::{Exact, Verifier};

use crate::support::{build, runs};

/// A correct protocol passes this many standard errors about once in 16,000 tests.
const Z_LIMIT: f64 = 4.0;

fn exact(protocol: &Builtin) -> Exact {
    let verdict = Verifier::new(protocol).exact(true).run().unwrap();
    verdict.exact.unwrap()
}

fn anomalies(n: u64, line: &str, trials: u64) -> u64 {
    let plan = Simulation::new(build(n, line)).stop_at_anomaly(true);
    let signalled = runs(plan, trials).filter(|outcome| {
        assert!(outcome.anomaly.is_some() || outcome.correct == Some(true));
        outcome.anomaly.is_some()
    });
    signalled.count() as u64
}

fn fits_probability(hits: u64, trials: u64, p: f64) -> bool {
    let trials = trials as f64;
    (hits as f64 - trials * p).abs() <= Z_LIMIT * (trials * p * (1.0 - p)).sqrt()
}

fn same_rate(ours: (u64, u64), theirs: (u64, u64)) -> bool {
    let [a, n, b, m] = [ours.0, ours.1, theirs.0, theirs.1].map(|count| count as f64);
    let pooled = (a + b) / (n + m);
    (a / n - b / m).abs() <= Z_LIMIT * (pooled * (1.0 - pooled) * (1.0 / n + 1.0 / m)).sqrt()
}

#[test]
fn the_epidemic_and_slow_leader_election_take_their_known_mean_times() {
    for n in [2u32, 3, 50] {
        let others = f64::from(n - 1);
        let harmonic: f64 = (1..n).map(|k| 1.0 / f64::from(k)).sum();
        for (name, mean) in
            [("epidemic", 2.0 * others * harmonic), ("slow-leader", others * others)]
        {
            let solved = exact(&build(n.into(), name)).expected_interactions;
            assert!((solved / mean - 1.0).abs() < 1e-12, "{name} at n = {n}");
        }
    }
}

/// The chance that one of `n` uniform numbers of `rounds` bits is larger than all others.
fn one_leader_left(n: i32, rounds: u32) -> f64 {
    let outcomes = 2u32.pow(rounds);
    let below = |j| f64::from(j) / f64::from(outcomes);
    let sum: f64 = (0..outcomes).map(|j| below(j).powi(n - 1)).sum();
    f64::from(n) * sum / f64::from(outcomes)
}

#[test]
fn leader_election_follows_the_law_of_independent_coins() {
    let trials = 1000;
    let elected = trials - anomalies(100, "leader-election d=1", trials);
    assert!(fits_probability(elected, trials, one_leader_left(100, 8)));
    for wrong_rounds in [7, 9] {
        assert!(!fits_probability(elected, trials, one_leader_left(100, wrong_rounds)));
    }
}

// The reference counts come from a separate agent-array implementation of the same reading.
#[test]
fn parity_signals_anomalies_as_often_as_an_independent_implementation() {
    for (n, c, trials, reference) in [
        (100, 2, 500, (1978, 2000)),
        (100, 3, 500, (162, 2000)),
        (100, 4, 60, (3, 2000)),
        (1000, 2, 20, (291, 300)),
    ] {
        let ours = (anomalies(n, &format!("parity c={c}"), trials), trials);
        assert!(same_rate(ours, reference), "n = {n}, c = {c}: {ours:?}");
    }
    let shorter_rounds = (anomalies(100, "parity c=2.5", 200), 200);
    assert!(!same_rate(shorter_rounds, (162, 2000)));
}

#[test]
fn parity_falls_silent_when_an_independent_implementation_does() {
    let trials = 40;
    let plan = Simulation::new(build(100, "parity"));
    let total: f64 = runs(plan, trials).map(|run| run.parallel_time()).sum();
    // A run is 156 rounds of 42 interactions of the leader, each 1/2 ± 1/2 apart. One round more
    // or less would move the mean by 21, and one interaction a round by 78.
    let standard_error = 0.5 * f64::sqrt(156.0 * 42.0 / trials as f64);
    assert!((total / trials as f64 - 3261.0).abs() < Z_LIMIT * standard_error);
}

#[test]
fn the_simulated_anomaly_rate_of_parity_is_the_exact_one() {
    let (line, trials) = ("parity x=0 c=2 d=0", 5000);
    let p = exact(&build(3, line)).anomaly_probability;
    assert!(fits_probability(anomalies(3, line, trials), trials, p));
    let longer_rounds = anomalies(3, "parity x=0 c=2.5 d=0", trials);
    assert!(!fits_probability(longer_rounds, trials, p));
}
