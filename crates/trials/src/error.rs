//! The ways in which trials and their files can fail.

use std::io;
use std::path::{Path, PathBuf};

/// Why trials could not be run, stored or read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A setting is out of range.
    #[error("{0}")]
    Setting(String),
    /// The simulation of one trial failed.
    #[error("{source} (in trial {trial}, with seed {seed})")]
    #[non_exhaustive]
    Trial {
        /// The trial's index.
        trial: u64,
        /// The seed that repeats it.
        seed: u64,
        /// What went wrong.
        source: headcount_sim::Error,
    },
    /// A file could not be read or written, or was refused.
    #[error("{}: {message}", path.display())]
    #[non_exhaustive]
    File {
        /// The file.
        path: PathBuf,
        /// The cause and the fix.
        message: String,
    },
}

impl Error {
    pub(crate) fn file(path: &Path, message: impl Into<String>) -> Self {
        Self::File { path: path.to_owned(), message: message.into() }
    }

    pub(crate) fn unreadable(path: &Path, cause: &io::Error) -> Self {
        let fix = "check the path and its permissions";
        Self::file(path, format!("{cause}; {fix}"))
    }
}
