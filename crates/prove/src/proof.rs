//! What an attempt at a proof finds.

use headcount_verify::{Step, Verdict};

use crate::{InvariantKind, Stage};

/// The result of an attempt to prove a [`Claim`](crate::Claim) for every n.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Proof<S> {
    /// The verdict, with its evidence.
    pub finding: Finding<S>,
    /// The input states.
    pub inputs: Vec<S>,
    /// The condition that inputs must satisfy, if there is one.
    pub given: Option<String>,
    /// The right output, such as `true if A > B, else false`.
    pub claim: String,
    /// The last query for a wrong ending, in SMT-LIB 2. If the claim is proved, it has no solution:
    /// the one step that rests on the solver's word.
    pub query: String,
}

/// The three verdicts.
#[derive(Clone, Debug, PartialEq)]
pub enum Finding<S> {
    /// Stable, correct and silent on every input.
    Proved(Certificate<S>),
    /// Not so on this input.
    Refuted(Box<Refutation<S>>),
    /// Neither could be shown.
    Unknown(Obstacle),
}

impl<S> Finding<S> {
    /// `proved`, `refuted` or `unknown`.
    pub fn name(&self) -> &'static str {
        match self {
            Self::Proved(_) => "proved",
            Self::Refuted(_) => "refuted",
            Self::Unknown(_) => "unknown",
        }
    }
}

/// The parts of a proof.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Certificate<S> {
    /// Exhausting these in order ends any run.
    pub layers: Vec<Layer<S>>,
    /// The traps and siphons that rule out wrong endings.
    pub invariants: Vec<Invariant<S>>,
    /// The inputs that the invariants left open, on which every schedule was tried instead.
    pub explored: Vec<Vec<(S, u64)>>,
}

/// Rules that cannot run for ever, and cannot wake the layers before them.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Layer<S> {
    /// The rules, whoever initiates.
    pub rules: Vec<Step<S>>,
    /// Each rule lowers the total of these. States that are not listed weigh 0.
    pub weights: Vec<(S, u64)>,
}

/// A set of states that stays occupied, or stays empty.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Invariant<S> {
    /// Which of the two.
    pub kind: InvariantKind,
    /// The set.
    pub states: Vec<S>,
    /// It holds for the runs that fire none of these rules.
    pub unless: Vec<Step<S>>,
}

/// An input on which the claim fails.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Refutation<S> {
    /// The initial counts.
    pub input: Vec<(S, u64)>,
    /// The result of trying every schedule on it. It has a counterexample, which was replayed.
    pub verdict: Verdict<S>,
}

/// Why there is neither a proof nor a counterexample.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Obstacle {
    /// The stage that failed.
    pub stage: Stage,
    /// What happened there.
    pub reason: String,
    /// Whether a longer time limit might help.
    pub out_of_time: bool,
    /// Every input of up to this many agents was explored, and is right. It is 1 if none was.
    pub explored_up_to: u64,
}
