//! What every kind of run has in common, be it of a population protocol or a reaction network.
//!
//! A [`Plan`] launches a [`Process`]. Observers, trials and splitting are written on these two
//! traits, and so serve every engine.

mod clock;
mod engine;
mod error;
mod outcome;
mod process;
mod prospect;
mod settings;
mod time;

pub use clock::{Clock, Grid, Moment};
pub use engine::Engine;
pub use error::Error;
pub use outcome::{Anomaly, Change, Checkpoint, Outcome};
pub use process::{Plan, Process};
pub use prospect::{Prospect, Prospector};
pub use settings::Settings;
pub use time::Time;

/// The most agents that [`Engine::Agents`] takes. Each needs one to four bytes.
pub const MAX_AGENT_ARRAY: u64 = 1_000_000_000;

/// The most states that may have agents at once, among more than [`MAX_AGENT_ARRAY`] agents.
pub const MAX_LIVE_STATES: usize = 1_000_000;
