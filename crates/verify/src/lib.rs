//! Proofs for small populations, by exploring every configuration that any schedule reaches.
//!
//! With probability 1 a run ends up in a *bottom component*: a set of configurations that all reach
//! each other and nothing else. It then visits each of them forever, so these components decide
//! whether a protocol is stable and silent.
//!
//! ```
//! use headcount_core::{Protocol, Transition};
//! use headcount_verify::Verifier;
//!
//! struct SlowLeader(u64);
//!
//! impl Protocol for SlowLeader {
//!     type State = char;
//!
//!     fn initial(&self) -> Vec<(char, u64)> {
//!         vec![('L', self.0)]
//!     }
//!
//!     fn transition(&self, a: &char, b: &char) -> Transition<char> {
//!         match (a, b) {
//!             ('L', 'L') => Transition::To('L', 'F'),
//!             _ => Transition::Null,
//!         }
//!     }
//! }
//!
//! let verdict = Verifier::new(SlowLeader(10)).exact(true).run()?;
//! assert!(verdict.silent);
//! assert_eq!(verdict.configurations, 10);
//! assert!((verdict.exact.unwrap().expected_interactions - 81.0).abs() < 1e-12);
//! # Ok::<(), headcount_verify::Error>(())
//! ```

mod chain;
mod components;
mod elimination;
mod endings;
mod error;
mod graph;
mod json;
mod meter;
mod moves;
mod ordering;
mod packing;
mod schedule;
mod space;
mod states;
mod store;
mod verdict;
mod verifier;

pub use error::Error;
pub use meter::{Phase, Progress};
pub use schedule::{Step, replay};
#[doc(hidden)]
pub use states::outcomes;
pub use verdict::{Counterexample, Ending, Exact, Fault, Verdict};
pub use verifier::{DEFAULT_MAX_CONFIGURATIONS, DEFAULT_MAX_MEMORY, MAX_POPULATION, Verifier};
