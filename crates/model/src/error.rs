//! The ways in which loading can fail.

use std::io;

use headcount_protocols::rules::RuleError;

/// Why a protocol could not be loaded. The message names the fix.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// No file has this path.
    #[error("there is no rule file {0}; check the path")]
    NoFile(String),
    /// The file at this path could not be read.
    #[error("cannot read the rule file {0}: {1}")]
    Unreadable(String, io::Error),
    /// This built-in protocol was given no population.
    #[error("{0} needs a number of agents; give one")]
    NoPopulation(&'static str),
    /// This built-in protocol was given initial counts.
    #[error("initial counts are for rule files; set the input of {0} with its parameters")]
    InitOfBuiltin(&'static str),
    /// A name or a parameter of a built-in protocol is wrong.
    #[error(transparent)]
    Builtin(#[from] headcount_protocols::Error),
    /// A rule file or its initial counts are wrong.
    #[error(transparent)]
    Rules(#[from] RuleError),
    /// The population is out of range.
    #[error(transparent)]
    Protocol(#[from] headcount_core::Error),
}
