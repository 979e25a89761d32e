//! Why a proof ends without a verdict.

use std::path::PathBuf;

use crate::{MAX_RULES, MAX_STATES};

/// A bad input, a broken solver or a cancellation. None says whether the protocol is right.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A rule failed on a pair that can meet, or was not a pure function.
    #[error(transparent)]
    Rule(#[from] headcount_verify::Error),
    /// There is no claim for every n, for this reason.
    #[error("{0}")]
    Claim(String),
    /// The rules make more than [`MAX_STATES`] states, or are more than [`MAX_RULES`].
    #[error(
        "the rules make more than {MAX_STATES} states, or have more than {MAX_RULES} outcomes; a \
         proof for every n needs a small set of states that does not grow with n, so use smaller \
         parameters, or verify one n at a time"
    )]
    TooLarge,
    /// The solver's program does not start.
    #[error(
        "a proof for every n needs the solver z3, and {} does not start ({cause}); install it \
         with `pip install z3-solver`, then put it on the PATH or its path in HEADCOUNT_Z3",
        program.display()
    )]
    #[non_exhaustive]
    NoSolver {
        /// The program that was tried.
        program: PathBuf,
        /// What the system said.
        cause: String,
    },
    /// The solver died, or printed something other than an answer.
    #[error(
        "the solver {} {problem}, so nothing is proved; check that it is z3, and that it has \
         enough memory",
        program.display()
    )]
    #[non_exhaustive]
    Solver {
        /// The solver's program.
        program: PathBuf,
        /// What it did.
        problem: String,
    },
    /// An independent check contradicts the solver's answers.
    #[error("{0}, so nothing is proved; this is a bug in the solver or in headcount")]
    Contradiction(String),
    /// The progress callback asked to stop.
    #[error("the proof was cancelled")]
    Cancelled,
}
