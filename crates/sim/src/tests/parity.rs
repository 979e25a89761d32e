//! The paper's protocol with views and cargo forced on, against the plain agent array.

use headcount_protocols::catalog::{self, Builtin};

use super::chi_square::{SIGNIFICANCE, between, histogram};
use super::tuned;
use crate::tuning::{Fault, Tuning};
use crate::{Engine, Simulation};

const TRIALS: u64 = 1500;

/// Rounds so short that most runs signal, and for every cause.
fn hurried_parity() -> Builtin {
    let params =
        [("x", "5"), ("c", "2.6"), ("d", "1")].map(|(name, value)| (name.into(), value.into()));
    catalog::build("parity", 12, &params).unwrap()
}

/// For each trial: the anomaly's cause and index, and the fallback's length.
fn anomalies(
    simulation: &Simulation<Builtin>,
    first_seed: u64,
) -> Vec<Option<(String, u128, u128)>> {
    let trial = |seed| {
        let outcome = simulation.clone().seed(seed).run().unwrap();
        assert_eq!(outcome.correct, Some(true));
        let anomaly = outcome.anomaly?;
        Some((anomaly.cause, anomaly.interaction, outcome.interactions - anomaly.interaction))
    };
    (first_seed..first_seed + TRIALS).map(trial).collect()
}

#[test]
fn anomalies_and_fallbacks_match_the_agent_array_with_every_optimisation_on() {
    let plain = Tuning { never_strip: true, ..Tuning::default() };
    let reference = anomalies(&tuned(hurried_parity(), Engine::Agents, plain), TRIALS);
    let causes = |trials: &[Option<(String, u128, u128)>]| {
        histogram(trials.iter().map(|trial| trial.clone().map(|(cause, ..)| cause)))
    };
    assert!(causes(&reference).len() >= 4, "{:?}", causes(&reference));
    let p_value = |engine, tuning| {
        let tested = anomalies(&tuned(hurried_parity(), engine, tuning), 0);
        let [times, fallbacks] = [false, true].map(|fallback| {
            let pick =
                |&(_, time, length): &(String, u128, u128)| if fallback { length } else { time };
            let [a, b] = [&tested, &reference]
                .map(|trials| histogram(trials.iter().map(|trial| trial.as_ref().map(pick))));
            between(&a, &b)
        });
        between(&causes(&tested), &causes(&reference)).min(times).min(fallbacks)
    };
    let forced = Tuning {
        always_strip: true,
        always_views: true,
        always_sieve: true,
        always_hold: true,
        always_pool: true,
        degree: Some(0.8),
        ..Tuning::default()
    };
    let restless = Tuning { restless: true, ..forced };
    for (engine, tuning) in
        [(Engine::Forest, forced), (Engine::Auto, restless), (Engine::Auto, Tuning::default())]
    {
        let p = p_value(engine, tuning);
        assert!(p > SIGNIFICANCE, "{engine} with {tuning:?}: p = {p}");
    }
    let biased = Tuning { fault: Some(Fault::JumpSkipsOneMore), ..forced };
    assert!(p_value(Engine::Jump, biased) < SIGNIFICANCE);
}
