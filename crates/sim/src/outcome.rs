//! What a run reports.

use headcount_core::Output;

use crate::Engine;

/// The state of a run, normally at its end.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Outcome<S> {
    /// The number of agents.
    pub population: u64,
    /// Interactions so far. In a silent run, the index of the last effective one.
    pub interactions: u128,
    /// Whether no interaction can change anything any more.
    pub silent: bool,
    /// What the configuration says.
    pub output: Option<Output>,
    /// Whether that is the expected answer; `None` if none is expected.
    pub correct: Option<bool>,
    /// The first anomaly.
    pub anomaly: Option<Anomaly>,
    /// The states that have agents, with how many.
    pub counts: Vec<(S, u64)>,
    /// The interactions that each engine simulated since the run was started or resumed.
    pub engines: Vec<(Engine, u128)>,
}

impl<S> Outcome<S> {
    /// Interactions per agent.
    pub fn parallel_time(&self) -> f64 {
        self.interactions as f64 / self.population as f64
    }
}

/// An anomaly that a rule signalled.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Anomaly {
    /// The cause that the rule gave.
    pub cause: String,
    /// The index of the interaction, counted from 1.
    pub interaction: u128,
}

impl Anomaly {
    /// An anomaly from its stored parts.
    pub fn new(cause: impl Into<String>, interaction: u128) -> Self {
        Self { cause: cause.into(), interaction }
    }
}

/// All that is needed to go on with a run. It holds nothing of any engine.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Checkpoint<S> {
    /// The configuration. Its order affects what the seed gives, so keep it.
    pub counts: Vec<(S, u64)>,
    /// Interactions so far.
    pub interactions: u128,
    /// The first anomaly so far.
    pub anomaly: Option<Anomaly>,
    /// The seed of the random stream from here on.
    pub seed: u64,
}

impl<S> Checkpoint<S> {
    /// A checkpoint from its stored parts.
    pub fn new(
        counts: Vec<(S, u64)>,
        interactions: u128,
        anomaly: Option<Anomaly>,
        seed: u64,
    ) -> Self {
        Self { counts, interactions, anomaly, seed }
    }
}
