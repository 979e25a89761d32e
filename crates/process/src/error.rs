//! Why a run cannot start or go on.

use crate::{MAX_AGENT_ARRAY, MAX_LIVE_STATES};

/// Why a run cannot start or go on.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// The protocol is at fault.
    #[error(transparent)]
    Protocol(#[from] headcount_core::Error),
    /// No engine has this name.
    #[error(
        "there is no engine '{0}'; use auto, agents, jump, batch or forest, or for a reaction network direct or tube"
    )]
    UnknownEngine(String),
    /// The settings do not suit what is simulated. The text names the cause and the fix.
    #[error("{0}")]
    Setting(String),
    /// The agent array would need this many agents.
    #[error(
        "an array of {0} agents does not fit in memory (the limit is {MAX_AGENT_ARRAY} \
         agents); use the engine auto or a smaller n"
    )]
    AgentArrayTooLarge(u64),
    /// This many states have agents at once.
    #[error(
        "{0} states have agents at once, and the limit is {MAX_LIVE_STATES}; use fewer states, or \
         at most {MAX_AGENT_ARRAY} agents"
    )]
    TooManyLiveStates(usize),
    /// The checkpoint does not belong to this simulation.
    #[error("the checkpoint has {found} agents, not {expected}; resume it with its own settings")]
    #[non_exhaustive]
    ForeignCheckpoint {
        /// The checkpoint's population.
        found: u64,
        /// The simulation's population.
        expected: u64,
    },
    /// The run passed the last interaction that can be counted.
    #[error("the run is still not silent after 2^127 interactions; give it a limit")]
    Endless,
    /// A count in a reaction network passed its limit.
    #[error(
        "the count of '{species}' passed the limit of 10^15 by time {time:?}; the network grows \
         too far, so end the run earlier or check its rates"
    )]
    Explosion {
        /// The species' name.
        species: String,
        /// When it was noticed.
        time: f64,
    },
}

impl Error {
    /// An [`Error::ForeignCheckpoint`].
    #[doc(hidden)]
    pub fn foreign_checkpoint(found: u64, expected: u64) -> Self {
        Self::ForeignCheckpoint { found, expected }
    }
}
