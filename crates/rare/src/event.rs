//! The events whose probability can be measured.

use std::fmt::{self, Display};

use headcount_condition::Condition;
use headcount_process::Time;

/// What makes a run count.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// It fails as a trial does: it signals an anomaly, or falls silent without the right answer.
    #[default]
    Failure,
    /// It is neither silent nor stopped at this time.
    SlowerThan(Time),
    /// This holds at the start, or after any interaction or reaction.
    Meets(Condition),
}

impl Display for Event {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Failure => f.write_str("failure"),
            Self::SlowerThan(time) => write!(f, "slower than {}", time.to_f64()),
            Self::Meets(condition) => condition.fmt(f),
        }
    }
}
