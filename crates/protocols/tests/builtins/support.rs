//! Shorthands for building, running and proving protocols.

use std::fmt::Debug;

use headcount_core::Protocol;
use headcount_protocols::{Builtin, Error, catalog};
use headcount_sim::{Outcome, Simulation};
use headcount_verify::{Verdict, Verifier};

/// Builds from a line such as `parity x=3 c=2`.
pub fn try_build(n: u64, line: &str) -> Result<Builtin, Error> {
    let mut words = line.split_whitespace();
    let name = words.next().unwrap();
    let params: Vec<_> = words
        .map(|word| word.split_once('=').unwrap())
        .map(|(name, value)| (name.to_owned(), value.to_owned()))
        .collect();
    catalog::build(name, n, &params)
}

pub fn build(n: u64, line: &str) -> Builtin {
    try_build(n, line).unwrap()
}

pub fn refusal<T: Debug>(result: Result<T, Error>) -> String {
    result.unwrap_err().to_string()
}

/// One run for each seed below `count`.
pub fn runs<P: Protocol>(
    plan: Simulation<P>,
    count: u64,
) -> impl Iterator<Item = Outcome<P::State>> {
    (0..count).map(move |seed| plan.clone().seed(seed).run().unwrap())
}

/// Asserts that one run ends silent and right, and returns the cause of its anomaly.
pub fn run_right(n: u64, line: &str, seed: u64) -> Option<String> {
    let outcome = Simulation::new(build(n, line)).seed(seed).run().unwrap();
    assert!(
        outcome.silent && outcome.correct == Some(true),
        "{line} at n = {n} with seed {seed} says {:?}",
        outcome.output
    );
    outcome.anomaly.map(|anomaly| anomaly.cause)
}

/// Asserts that every schedule ends silent and right.
pub fn prove(n: u64, line: &str) -> Verdict<catalog::State> {
    let verdict = Verifier::new(build(n, line)).run().unwrap();
    assert!(
        verdict.silent && verdict.correct == Some(true),
        "{line} at n = {n}: {:?}",
        verdict.counterexample
    );
    verdict
}
