//! The ways in which measuring can fail.

/// Why a probability could not be measured, stored or read. The message names the fix.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting is out of range, or does not go with another.
    #[error("{0}")]
    Setting(String),
    /// A run could not start or go on.
    #[error(transparent)]
    Simulation(#[from] headcount_process::Error),
    /// The method could not go on.
    #[error("{0}")]
    Run(String),
    /// A file could not be read or written or was refused, or the threads could not start.
    #[error(transparent)]
    System(#[from] headcount_trials::Error),
}
