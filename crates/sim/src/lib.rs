//! Exact simulation of population protocols, for 2 to 10^15 agents.
//!
//! Each step of the chain picks an ordered pair of distinct agents uniformly. Every [`Engine`]
//! samples that chain, up to floating-point rounding.
//!
//! ```
//! use headcount_core::{Protocol, Transition};
//! use headcount_sim::Simulation;
//!
//! struct Epidemic(u64);
//!
//! impl Protocol for Epidemic {
//!     type State = bool;
//!
//!     fn initial(&self) -> Vec<(bool, u64)> {
//!         vec![(true, 1), (false, self.0 - 1)]
//!     }
//!
//!     fn transition(&self, a: &bool, b: &bool) -> Transition<bool> {
//!         Transition::To(*a, *a || *b)
//!     }
//! }
//!
//! let outcome = Simulation::new(Epidemic(1_000_000_000)).seed(7).run()?;
//! assert!(outcome.silent);
//! assert_eq!(outcome.counts, [(true, 1_000_000_000)]);
//! # Ok::<(), headcount_sim::Error>(())
//! ```

mod cargo;
mod chain;
mod closure;
mod continuous;
mod cost;
mod crowd;
mod driver;
mod engine;
mod helper;
mod mark;
mod matching;
mod pairing;
mod process;
mod prospects;
mod run;
mod selector;
mod simulation;
#[cfg(test)]
mod tests;
mod tripwire;
mod tuning;
mod urn;
mod watcher;

pub use continuous::{Continuous, ContinuousRun};
pub use headcount_condition::Condition;
pub use headcount_process::{
    Anomaly, Checkpoint, Engine, Error, MAX_AGENT_ARRAY, MAX_LIVE_STATES, Moment, Outcome, Plan,
    Process,
};
// Public for the benchmarks alone; not part of the stable interface.
#[doc(hidden)]
pub use crowd::{Crowd, Kind};
#[doc(hidden)]
pub use headcount_sample as sample;
pub use run::Run;
pub use simulation::Simulation;
