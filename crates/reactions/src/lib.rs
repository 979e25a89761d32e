//! Exact simulation of mass-action reaction networks, for up to 10^15 molecules of a species.
//!
//! Every engine samples the continuous-time chain, up to floating-point rounding.
//! `docs/network-engines.md` says how.
//!
//! ```
//! use headcount_reactions::{Network, Simulation};
//!
//! let mut decay = Network::builder();
//! decay.species("A", 1_000_000_000)?.reaction(&[("A", 1)], &[], 1.0)?;
//! let outcome = Simulation::new(decay.build()?).seed(7).run()?;
//! assert!(outcome.silent);
//! assert_eq!(outcome.interactions, 1_000_000_000);
//! assert!((18.0..35.0).contains(&outcome.parallel_time()));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod builder;
mod compiled;
mod cost;
mod direct;
mod driver;
mod fault;
mod mixture;
mod network;
mod run;
mod simulation;
mod stop;
#[cfg(test)]
mod tests;
mod tube;

pub use builder::{NetworkBuilder, NetworkError};
pub use network::{Network, Reaction};
pub use run::Run;
pub use simulation::Simulation;

/// The most molecules of one species.
pub const MAX_COUNT: u64 = 1_000_000_000_000_000;

/// The most molecules that one reaction takes.
pub const MAX_REACTANTS: usize = 3;
