//! Probabilities too small for plain trials, measured by splitting.
//!
//! A [`Rare`] takes the [`Trials`](headcount_trials::Trials) that would be too many, and an [`Event`].
//! It runs independent replicas, each an unbiased estimate, until their interval meets its [`Goal`].
//!
//! ```
//! use headcount_core::{Output, Protocol, Transition};
//! use headcount_rare::{Event, Rare};
//! use headcount_trials::Trials;
//!
//! /// A rumour that is passed on three times as often as it is forgotten.
//! struct Rumour;
//!
//! impl Protocol for Rumour {
//!     type State = bool;
//!
//!     fn initial(&self) -> Vec<(bool, u64)> {
//!         vec![(true, 12), (false, 8)]
//!     }
//!     fn transition(&self, a: &bool, b: &bool) -> Transition<bool> {
//!         match a == b {
//!             true => Transition::Null,
//!             false => Transition::Random(vec![(0.75, true, true), (0.25, false, false)]),
//!         }
//!     }
//!     fn output(&self, counts: &[(bool, u64)]) -> Option<Output> {
//!         (counts.len() == 1).then(|| Output::Bool(counts[0].0))
//!     }
//!     fn expected(&self) -> Option<Output> {
//!         Some(Output::Bool(true))
//!     }
//! }
//!
//! let summary = Rare::new(Trials::new("rumour", Rumour), Event::Failure)?.seed(1).run()?.summary;
//! assert!(summary.reliable);
//! // It dies out as a gambler is ruined.
//! assert!((summary.failure_rate.estimate * 3f64.powi(12) - 1.0).abs() < 0.4);
//! # Ok::<(), headcount_rare::Error>(())
//! ```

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
