//! Exact simulation of mass-action reaction networks, for up to 10^15 molecules of a species.

mod builder;
mod network;

pub use builder::{NetworkBuilder, NetworkError};
pub use network::{Network, Reaction};

/// The most molecules of one species.
pub const MAX_COUNT: u64 = 1_000_000_000_000_000;

/// The most molecules that one reaction takes.
pub const MAX_REACTANTS: usize = 3;
