//! What a check finds.

use headcount_core::Output;

use crate::Step;

/// The result of trying every schedule on one input.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Verdict<S> {
    /// The number of agents.
    pub population: u64,
    /// How many configurations are reachable.
    pub configurations: u64,
    /// How many states occur in them.
    pub states: u64,
    /// How many bottom components there are.
    pub bottom_components: u64,
    /// Whether every run settles on one and the same output: the expected one, if there is one.
    ///
    /// Having no output counts as an output of its own. So a protocol that expects none and gives
    /// none is stable, with [`output`](Self::output) `None`.
    pub stable: bool,
    /// Whether every run settles on the expected output, or `None` if none is expected.
    pub correct: Option<bool>,
    /// Whether every run reaches a configuration in which no interaction does anything.
    pub silent: bool,
    /// The output of the nearest bottom configuration. If stable, every run settles on it.
    pub output: Option<Output>,
    /// The output that the protocol expects.
    pub expected: Option<Output>,
    /// The causes of the anomalies that some schedule signals, sorted. An anomaly is no fault.
    pub anomaly_causes: Vec<&'static str>,
    /// Present unless the protocol is both stable and silent. Instability is shown first.
    pub counterexample: Option<Counterexample<S>>,
    /// Present if [`Verifier::exact`](crate::Verifier::exact) asked for it.
    pub exact: Option<Exact>,
}

/// A shortest way to a bottom configuration that shows a fault.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Counterexample<S> {
    /// What is wrong there.
    pub fault: Fault,
    /// The interactions, for [`replay`](crate::replay). Empty if the start itself shows the fault.
    pub schedule: Vec<Step<S>>,
    /// The configuration that they lead to.
    pub configuration: Vec<(S, u64)>,
    /// Its output.
    pub output: Option<Output>,
}

/// What goes wrong at the end of a counterexample.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Fault {
    /// The output stays other than the expected one, or stays absent.
    Wrong,
    /// The output keeps changing forever.
    Unsettled,
    /// No output is expected, and this one stays other than [`Verdict::output`].
    Ambiguous,
    /// The output is settled, but agents keep changing forever.
    NeverSilent,
}

impl Fault {
    /// The name in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Wrong => "wrong",
            Self::Unsettled => "unsettled",
            Self::Ambiguous => "ambiguous",
            Self::NeverSilent => "never-silent",
        }
    }
}

/// Figures of the Markov chain under the uniform scheduler, exact up to rounding.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Exact {
    /// The mean number of interactions, idle ones included, until a bottom component is entered.
    /// For a silent protocol that is the time to silence.
    pub expected_interactions: f64,
    /// The probability that an anomaly is ever signalled.
    pub anomaly_probability: f64,
    /// The probability of not settling on the expected output, or `None` if none is expected.
    pub wrong_probability: Option<f64>,
    /// The probability of an anomaly or a wrong ending: the failure rate that trials estimate.
    pub failure_probability: f64,
    /// Each possible ending with its probability, the likeliest first.
    pub endings: Vec<(Ending, f64)>,
}

/// What the output does in the long run.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Ending {
    /// It settles on this value.
    Output(Output),
    /// It stays absent.
    NoOutput,
    /// It keeps changing.
    Unsettled,
}
