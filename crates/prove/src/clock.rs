//! The time limit, progress reports and cancellation.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use crate::Error;

/// The stages of a proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Stage {
    /// Finding the states and rules.
    Listing,
    /// Asking whether a run can come to a wrong end.
    Endings,
    /// Splitting the rules into layers, which show that every run ends.
    Layers,
    /// Trying every schedule on single inputs.
    Exploring,
}

impl Stage {
    /// The name in JSON.
    pub fn name(self) -> &'static str {
        match self {
            Self::Listing => "listing",
            Self::Endings => "endings",
            Self::Layers => "layers",
            Self::Exploring => "exploring",
        }
    }

    /// What is being done, such as `looking for layers`.
    pub fn activity(self) -> &'static str {
        match self {
            Self::Listing => "listing the rules",
            Self::Endings => "looking for a wrong ending",
            Self::Layers => "looking for layers",
            Self::Exploring => "exploring single inputs",
        }
    }
}

/// Why a stage ends without its result.
pub(crate) enum Stop {
    Failed(Error),
    OutOfTime,
    /// The solver answered `unknown`.
    GaveUp,
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

pub(crate) struct Clock<'a> {
    pub stage: Stage,
    pub limit: Duration,
    start: Instant,
    watch: &'a mut dyn FnMut(Stage) -> ControlFlow<()>,
}

impl<'a> Clock<'a> {
    pub fn new(limit: Duration, watch: &'a mut dyn FnMut(Stage) -> ControlFlow<()>) -> Self {
        Self { stage: Stage::Listing, limit, start: Instant::now(), watch }
    }

    pub fn left(&self) -> Duration {
        self.limit.saturating_sub(self.start.elapsed())
    }

    /// A clock that starts now, with a limit of its own and the same watcher.
    pub fn apart(&mut self, limit: Duration) -> Clock<'_> {
        Clock::new(limit, self.watch)
    }

    pub fn tick(&mut self) -> Result<(), Stop> {
        if (self.watch)(self.stage).is_break() {
            return Err(Error::Cancelled.into());
        }
        if self.left().is_zero() { Err(Stop::OutOfTime) } else { Ok(()) }
    }
}
