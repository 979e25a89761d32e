//! Probabilities too small for plain trials, measured by splitting.

mod any;
mod error;
mod event;
mod file;
mod goal;
mod interval;
mod method;
mod rare;
mod report;
mod runner;
mod splitting;
mod staged;
mod summary;
mod tally;
#[cfg(test)]
mod tests;

pub use error::Error;
pub use event::Event;
pub use file::ReplicaFile;
pub use goal::Goal;
pub use interval::Interval;
#[doc(hidden)]
pub use method::{Cancel, Halt, Method, Pilots, Replica, Sampler};
pub use method::{FailingRun, Row};
pub use rare::{Measurement, Rare};
pub use report::{Report, Series};
pub use runner::Progress;
#[doc(hidden)]
pub use staged::Staged;
pub use summary::{Ending, Question, Rate, Summary};
#[doc(hidden)]
pub use tally::Findings;
