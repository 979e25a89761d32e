//! The estimates against exact values, the law of the election, and plain trials.

mod exact;

use std::collections::{BTreeMap, BTreeSet};

use headcount_model::{AnyProtocol, Source};
use headcount_sim::Engine;
use headcount_trials::{Stop, Trials};

use super::Staged;
use super::fault::{ACTIVE, Fault};
use super::replica::Tally;
use crate::{Cancel, Replica, Sampler};

/// The most standard errors that an unbiased estimate may be off.
const Z_LIMIT: f64 = 4.5;
/// The longer tests have this many times the replicas.
const LONG_EFFORT: u64 = 25;

type Rates = BTreeMap<String, f64>;

fn protocol(name: &str, n: u64, params: &str) -> AnyProtocol {
    let pairs = params.split_whitespace().map(|pair| pair.split_once('=').unwrap());
    let params: Vec<_> = pairs.map(|(name, value)| (name.to_owned(), value.to_owned())).collect();
    Source::builtin(name).unwrap().build(Some(n), &params, None).unwrap()
}

struct Sample(Vec<Replica>);

impl Sample {
    fn of(protocol: &AnyProtocol, replicas: u64, fault: Option<Fault>) -> Self {
        let staged = Staged::of(protocol).unwrap();
        ACTIVE.set(fault);
        let each = (0..replicas).map(|seed| staged.replica(seed, &Cancel::default()).unwrap());
        let sample = Self(each.collect());
        ACTIVE.set(None);
        sample
    }

    /// The mean of a cause, or of all together, and its standard error.
    fn rate(&self, cause: Option<&str>) -> (f64, f64) {
        let part = |replica: &Replica| match cause {
            Some(cause) => replica.causes.get(cause).copied().unwrap_or(0.0),
            None => replica.estimate(),
        };
        let count = self.0.len() as f64;
        let mean = self.0.iter().map(part).sum::<f64>() / count;
        let squares: f64 = self.0.iter().map(|replica| (part(replica) - mean).powi(2)).sum();
        (mean, (squares / count / (count - 1.0)).sqrt())
    }

    /// How many standard errors it is from the truth, if it is precise enough to tell.
    fn departure(&self, cause: &str, truth: f64) -> f64 {
        let (mean, error) = self.rate(Some(cause));
        println!("{cause}: {mean:.3e} ± {error:.1e}, exactly {truth:.3e}");
        assert!(error < 0.15 * truth.max(mean), "{cause} is too vague");
        (mean - truth).abs() / error
    }
}

/// Few enough agents to solve the chain, rounds so long that trials would see little, and replicas.
const SOLVED: [(&str, u64, &str, u64); 4] = [
    ("clock", 6, "c=10 rounds=8", 40),
    ("leader-election", 3, "c=10 d=8", 200),
    ("majority", 4, "c=10 x=2 y=1", 60),
    ("weights", 4, "c=10 x=2", 40),
];

fn check_exact_rates(effort: u64) {
    for (name, n, params, replicas) in SOLVED {
        let protocol = protocol(name, n, params);
        let sample = Sample::of(&protocol, effort * replicas, None);
        for (cause, truth) in exact::rates(&protocol) {
            assert!(sample.departure(&cause, truth) < Z_LIMIT, "{name}: {cause}");
        }
    }
}

#[test]
fn each_cause_has_its_exact_rate() {
    check_exact_rates(1);
}

#[test]
#[ignore = "a few minutes"]
fn each_cause_has_its_exact_rate_closely() {
    check_exact_rates(LONG_EFFORT);
}

fn check_rejected(fault: Fault, case: usize, cause: &str, effort: u64) {
    let (name, n, params, replicas) = SOLVED[case];
    let protocol = protocol(name, n, params);
    let truth = exact::rates(&protocol)[cause];
    let (mean, error) = Sample::of(&protocol, effort * replicas, Some(fault)).rate(Some(cause));
    println!("{fault:?}: {mean:.3e} ± {error:.1e}, exactly {truth:.3e}");
    assert!((mean - truth).abs() > Z_LIMIT * error, "{fault:?}");
}

#[test]
fn biased_variants_are_rejected() {
    check_rejected(Fault::ForgetsWaiting, 0, "clock", 1);
    check_rejected(Fault::UnweightedProbes, 0, "clock", 1);
    check_rejected(Fault::DropsDamaged, 3, "too-few-weights", 1);
}

/// Steering leaves little to roulette, so this bias is only a few percent.
#[test]
#[ignore = "half a minute"]
fn unpaid_roulette_is_rejected() {
    check_rejected(Fault::UnpaidRoulette, 2, "majority", LONG_EFFORT);
}

/// D rounds of fair coins leave several of n leaders with probability n/2^(D+1), if that is small.
fn check_election_law(n: u64, d: u32, replicas: u64) {
    let rounds = d * n.next_power_of_two().ilog2() + 1;
    let law = n as f64 * 0.5f64.powi(rounds as i32 + 1);
    let sample = Sample::of(&protocol("leader-election", n, &format!("d={d}")), replicas, None);
    assert!(sample.departure("leaders", law) < Z_LIMIT);
}

#[test]
fn ties_follow_the_law_of_the_election() {
    check_election_law(512, 5, 24);
}

#[test]
#[ignore = "a few minutes"]
fn ties_follow_the_law_of_the_election_in_batches() {
    check_election_law(10_000_000, 2, 40);
}

fn check_against_trials(protocol: AnyProtocol, trials: u64, replicas: u64) {
    let sample = Sample::of(&protocol, replicas, None);
    let plain = Trials::new("plain", protocol).engine(Engine::Agents).stop_at_anomaly(true);
    let plain = plain.stop(Stop::after(trials)).threads(1).run().unwrap();
    let met = sample.0.iter().flat_map(|replica| replica.causes.keys());
    let causes: BTreeSet<_> = met.chain(plain.causes.keys()).collect();
    for cause in causes.into_iter().map(|cause| Some(cause.as_str())).chain([None]) {
        let seen = cause.map_or(plain.failures, |c| plain.causes.get(c).copied().unwrap_or(0));
        let (mean, error) = sample.rate(cause);
        let [expected, error] = [mean, error].map(|rate| rate * trials as f64);
        println!("{cause:?}: {expected:.1} ± {error:.1} expected, {seen} seen");
        // Square roots make the variance of a count 1/4, however small it is.
        let difference = (seen as f64 + 0.375).sqrt() - (expected + 0.375).sqrt();
        let variance = (1.0 + error * error / (expected + 0.375)) / 4.0;
        assert!(difference.abs() < Z_LIMIT * variance.sqrt(), "{cause:?}");
    }
}

#[test]
fn parity_agrees_with_plain_trials() {
    check_against_trials(protocol("parity", 20, "c=3.5 d=1.5"), 800, 24);
}

#[test]
#[ignore = "several minutes"]
fn the_papers_protocols_agree_with_plain_trials() {
    for (name, n, params, trials, replicas) in [
        ("parity", 100, "c=3", 30_000, 400),
        ("parity", 100, "c=4", 100_000, 300),
        ("congruence", 60, "c=3.5 m=3 wide=true x=50", 20_000, 300),
        ("remainder", 40, "c=4 m=5", 20_000, 300),
    ] {
        check_against_trials(protocol(name, n, params), trials, replicas);
    }
}

/// A way to fail that had no hazard would go unseen once it is rare. Here every way is common.
#[test]
fn failures_are_nearly_all_left_to_probes() {
    for (name, params) in [("parity", "c=2.5 d=1"), ("count", "c=2.5")] {
        let staged = Staged::of(&protocol(name, 50, params)).unwrap();
        let cancel = Cancel::default();
        let unprobed = (0..300).filter(|&seed| {
            let mut tally = Tally::new(&staged.simulation, seed, &cancel, false);
            tally.run_ordinary().unwrap();
            tally.is_unprobed
        });
        let unprobed = unprobed.count();
        println!("{name}: {unprobed} of 300");
        assert!(unprobed <= 3, "{name}");
    }
}

#[test]
fn the_smallest_populations_end() {
    for n in 2..6 {
        let sample = Sample::of(&protocol("parity", n, ""), 3, None);
        assert!(sample.rate(None).0.is_finite());
    }
}

#[test]
fn a_failing_run_comes_from_its_replica() {
    let staged = Staged::of(&protocol("weights", 100, "")).unwrap();
    let replica = staged.replica(1, &Cancel::default()).unwrap();
    let run = staged.failing_run(1, &Cancel::default()).unwrap().unwrap();
    assert!(replica.causes[&run.cause] > 0.0);
    assert!(run.rows.is_sorted_by_key(|row| row.interactions) && run.rows[0].interactions == 0);
    assert!(run.rows.iter().all(|row| row.counts.iter().map(|(_, k)| k).sum::<u64>() == 100));
}
