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
    /// The time of a run in continuous time.
    pub continuous_time: Option<f64>,
    /// Whether no interaction can change anything any more.
    pub silent: bool,
    /// Whether the run's stop condition holds, and so ended it.
    pub stopped: bool,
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
    /// An outcome with nothing else to report, for an engine to fill in.
    #[doc(hidden)]
    pub fn new(population: u64, interactions: u128, counts: Vec<(S, u64)>) -> Self {
        Self {
            population,
            interactions,
            continuous_time: None,
            silent: false,
            stopped: false,
            output: None,
            correct: None,
            anomaly: None,
            counts,
            engines: Vec::new(),
        }
    }

    /// The same outcome, with another type of states.
    #[doc(hidden)]
    pub fn map_states<T>(self, convert: impl Fn(S) -> T) -> Outcome<T> {
        Outcome {
            population: self.population,
            interactions: self.interactions,
            continuous_time: self.continuous_time,
            silent: self.silent,
            stopped: self.stopped,
            output: self.output,
            correct: self.correct,
            anomaly: self.anomaly,
            counts: self.counts.into_iter().map(|(state, n)| (convert(state), n)).collect(),
            engines: self.engines,
        }
    }

    /// Interactions per agent, or the time of a run in continuous time.
    pub fn parallel_time(&self) -> f64 {
        self.continuous_time.unwrap_or(self.interactions as f64 / self.population as f64)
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
    /// Its continuous time, as bits so that the type is `Eq`.
    time_bits: Option<u64>,
}

impl Anomaly {
    /// An anomaly from its stored parts.
    pub fn new(cause: impl Into<String>, interaction: u128) -> Self {
        Self { cause: cause.into(), interaction, time_bits: None }
    }

    /// The same in a run in continuous time.
    #[doc(hidden)]
    #[must_use]
    pub fn at(self, time: f64) -> Self {
        Self { time_bits: Some(time.to_bits()), ..self }
    }

    /// Its parallel or continuous time, in a run with this many agents.
    pub fn time(&self, population: u64) -> f64 {
        self.time_bits.map_or(self.interaction as f64 / population as f64, f64::from_bits)
    }
}

/// One interaction or reaction that changed a state.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Change<S> {
    /// The initiator's and the responder's state before it, or the reactants.
    pub before: Vec<(S, u64)>,
    /// Their states after it, or the products.
    pub after: Vec<(S, u64)>,
}

impl<S> Change<S> {
    /// A change from its parts. Each state comes with a number of agents or molecules.
    pub fn new(before: Vec<(S, u64)>, after: Vec<(S, u64)>) -> Self {
        Self { before, after }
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
    /// The time of a run in continuous time.
    pub continuous_time: Option<f64>,
    /// The first anomaly so far.
    pub anomaly: Option<Anomaly>,
    /// With the run's seed, it fixes the random stream from here on.
    pub seed: u64,
    /// The seed that the run began with, if that is known.
    pub run_seed: Option<u64>,
}

impl<S> Checkpoint<S> {
    /// A checkpoint from its stored parts.
    pub fn new(
        counts: Vec<(S, u64)>,
        interactions: u128,
        anomaly: Option<Anomaly>,
        seed: u64,
    ) -> Self {
        Self { counts, interactions, continuous_time: None, anomaly, seed, run_seed: None }
    }

    /// The seed of the generator that goes on from here.
    #[doc(hidden)]
    pub fn stream(&self) -> u64 {
        // The factor is even, so that a start, where both seeds are one, gives each its own stream.
        self.seed.wrapping_add(self.run_seed.unwrap_or(0).wrapping_mul(0xd6e8_feb8_6659_fd92))
    }
}
