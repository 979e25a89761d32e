//! The JSON record of one run.

use std::collections::BTreeMap;

use headcount_core::{Output, Protocol};
use headcount_sim::Outcome;
use serde::{Deserialize, Serialize};

/// A protocol's parameters by name.
pub type Params = serde_json::Map<String, serde_json::Value>;

/// What one run did. It holds state names only, so it outlives the protocol's types.
///
/// Serialise it straight to text: `interactions` may be too large for a `serde_json::Value`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Record {
    /// The trial's index, if the run was a trial.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub trial: Option<u64>,
    /// The protocol's name.
    pub protocol: String,
    /// The number of agents, or the initial number of molecules.
    pub n: u64,
    /// The protocol's parameters, defaults included.
    pub params: Params,
    /// The seed that repeats this run.
    pub seed: u64,
    /// The number of interactions or reactions until silence, or until the run was stopped or cut off.
    pub interactions: u128,
    /// `interactions` divided by `n`, or the time of a run in continuous time.
    pub parallel_time: f64,
    /// Whether the last configuration can never change.
    pub silent: bool,
    /// Whether a stop condition ended the run.
    #[serde(default)]
    pub stopped: bool,
    /// What the last configuration says.
    pub output: Option<Output>,
    /// Whether that is the expected answer, if one is expected.
    pub correct: Option<bool>,
    /// The verdict of the test given to [`Trials::success`](crate::Trials::success).
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub passed: Option<bool>,
    /// The first anomaly.
    pub anomaly: Option<AnomalyRecord>,
    /// The last configuration.
    pub counts: BTreeMap<String, u64>,
    /// How long the simulation took.
    pub wall_seconds: f64,
}

/// The first anomaly of a run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct AnomalyRecord {
    /// The cause that the protocol gave.
    pub cause: String,
    /// The parallel time of the interaction that signalled it.
    pub time: f64,
}

impl Record {
    /// The record of a run of `protocol`, which is called `name`, from this `seed`.
    pub fn new<P: Protocol>(
        name: &str,
        params: &Params,
        seed: u64,
        protocol: &P,
        outcome: &Outcome<P::State>,
        wall_seconds: f64,
    ) -> Self {
        let state_name = |state: &P::State| protocol.state_name(state);
        Self::with_names(name, params, seed, state_name, outcome, wall_seconds)
    }

    /// The same for any kind of run.
    #[doc(hidden)]
    pub fn with_names<S>(
        name: &str,
        params: &Params,
        seed: u64,
        state_name: impl Fn(&S) -> String,
        outcome: &Outcome<S>,
        wall_seconds: f64,
    ) -> Self {
        let mut counts = BTreeMap::new();
        for (state, count) in &outcome.counts {
            *counts.entry(state_name(state)).or_default() += count;
        }
        Self {
            trial: None,
            protocol: name.to_owned(),
            n: outcome.population,
            params: params.clone(),
            seed,
            interactions: outcome.interactions,
            parallel_time: outcome.parallel_time(),
            silent: outcome.silent,
            stopped: outcome.stopped,
            output: outcome.output.clone(),
            correct: outcome.correct,
            passed: None,
            anomaly: outcome.anomaly.as_ref().map(|anomaly| AnomalyRecord {
                cause: anomaly.cause.clone(),
                time: anomaly.time(outcome.population),
            }),
            counts,
            wall_seconds,
        }
    }
}
