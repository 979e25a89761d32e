//! Why a check ends without a verdict.

use crate::MAX_POPULATION;

/// A bad input, a limit that was reached, or a cancellation. None says that the protocol is wrong.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The population is invalid, or a rule failed on a pair that can meet.
    #[error(transparent)]
    Protocol(#[from] headcount_core::Error),
    /// The population is this number, which is above [`MAX_POPULATION`].
    #[error(
        "{0} agents are too many to try every schedule (the limit is {MAX_POPULATION}, and most \
         protocols need far fewer); use a small n, or run trials"
    )]
    Population(u64),
    /// More configurations are reachable than this limit.
    #[error(
        "more than {0} configurations are reachable; use a smaller n or smaller parameters, or \
         raise the configuration limit"
    )]
    TooManyConfigurations(u64),
    /// The work needs more memory than the limit.
    #[error(
        "the check needs more than {} GB of memory, after {configurations} configurations; use a \
         smaller n or smaller parameters, or raise the memory limit",
        *limit as f64 / 1e9
    )]
    #[non_exhaustive]
    Memory {
        /// The limit in bytes.
        limit: u64,
        /// How many configurations had been found.
        configurations: u64,
    },
    /// A component of this many configurations takes too long to solve exactly.
    #[error(
        "{0} configurations all reach each other, which is too large a system to solve exactly; \
         use a smaller n, or check without the exact figures"
    )]
    ComponentTooLarge(u64),
    /// An exact figure is beyond what an `f64` holds.
    #[error(
        "the expected time is beyond the range of floating point (about 1e308); use a smaller n, \
         or check without the exact figures"
    )]
    Overflow,
    /// The protocol gave different results for one pair of states.
    #[error(
        "a rule gave different results for the same pair; make it a pure function of the two \
         states, and list random outcomes with their probabilities"
    )]
    Impure,
    /// A schedule given to [`replay`](crate::replay) cannot happen.
    #[error("step {step} of the schedule cannot happen: {reason}")]
    #[non_exhaustive]
    Replay {
        /// The first impossible step, counting from 1.
        step: usize,
        /// Why it is impossible.
        reason: String,
    },
    /// The progress callback asked to stop.
    #[error("the check was cancelled")]
    Cancelled,
}
