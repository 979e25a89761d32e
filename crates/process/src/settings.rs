//! The settings that every kind of run takes.

use headcount_condition::Condition;

use crate::{Engine, Moment};

/// How to simulate, and when to end.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    /// The engine.
    pub engine: Engine,
    /// The moment at which a run is cut off.
    pub end: Option<Moment>,
    /// Whether a run ends with the step in which its first anomaly falls.
    pub stop_at_anomaly: bool,
    /// A run ends at the first change after which this holds.
    pub stop_when: Option<Condition>,
    /// The most threads that one run may use; 0 means 1. The result does not depend on it.
    pub threads: usize,
}
