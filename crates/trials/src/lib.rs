//! Many independent runs of a protocol or network in parallel, and what they say about its failure rate.
//!
//! [`Trials`] runs one point of an experiment and gives a [`Summary`]. A [`TrialFile`] stores
//! trials as they finish, [`Report`] merges such files, and [`Series`] fits exponents.
//!
//! ```
#![doc = include_str!("../examples/own_protocol.rs")]
//! ```

mod error;
mod file;
mod fit;
mod interval;
mod plan;
mod point;
mod record;
mod report;
mod runner;
mod seed;
mod subject;
mod summary;
mod tally;
mod trials;

pub use error::Error;
pub use file::TrialFile;
pub use fit::{Exponent, Fits, Series};
pub use headcount_sim::{Condition, Engine, Outcome};
pub use interval::{Method, Rate};
pub use plan::{Shard, Stop};
pub use point::Point;
pub use record::{AnomalyRecord, Params, Record};
pub use report::Report;
pub use runner::Progress;
#[doc(hidden)]
pub use subject::{InContinuousTime, Reactions, Subject};
pub use summary::{Ending, FailedTrial, Summary, Times};
#[doc(hidden)]
pub use tally::Standing;
pub use trials::Trials;

/// What replica files and their statistics share with trials.
#[doc(hidden)]
pub mod shared {
    pub use crate::file::difference;
    pub use crate::file::journal::Journal;
    pub use crate::file::lines::Contents;
    pub use crate::fit::{Measured, fit_slope, series_key, student};
    pub use crate::report::missing_shards;
    pub use crate::runner::{thread_count, thread_pool};
    pub use crate::seed::Seeds;
}
