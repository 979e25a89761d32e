//! Proofs that a protocol with a fixed set of states is right for every number of agents.
//!
//! The method is that of Blondin, Esparza, Jaax and Meyer, *Towards Efficient Verification of
//! Population Protocols* (PODC 2017). It is sound and incomplete. It needs the program z3;
//! `docs/proofs.md` has the details.
//!
//! ```
//! use headcount_core::{Protocol, Transition};
//! use headcount_prove::{Claim, Finding, Prover, Solver};
//!
//! /// Are there three birds? Agents pool their counts, and a 3 tells everyone.
//! struct Flock;
//!
//! impl Protocol for Flock {
//!     type State = u8;
//!
//!     fn initial(&self) -> Vec<(u8, u64)> {
//!         vec![(0, 90), (1, 10)]
//!     }
//!
//!     fn transition(&self, a: &u8, b: &u8) -> Transition<u8> {
//!         match a + b {
//!             3.. => Transition::To(3, 3),
//!             2 if a == b => Transition::To(2, 0),
//!             _ => Transition::Null,
//!         }
//!     }
//!
//!     fn state_name(&self, birds: &u8) -> String {
//!         format!("q{birds}")
//!     }
//! }
//!
//! let solver = &mut Solver::default();
//! let claim = Claim::new(&Flock, [0, 1], "q1 >= 3", |birds| Some(*birds == 3))?;
//! assert_eq!(Prover::new(&Flock, &claim).run(solver)?.finding.name(), "proved");
//!
//! let claim = Claim::new(&Flock, [0, 1], "q1 >= 4", |birds| Some(*birds == 3))?;
//! let finding = Prover::new(&Flock, &claim).run(solver)?.finding;
//! assert!(matches!(finding, Finding::Refuted(found) if found.input == [(1, 3)]));
//! # Ok::<(), headcount_prove::Error>(())
//! ```

mod answer;
mod attempt;
mod certificate;
mod claim;
mod clock;
mod declared;
mod endings;
mod error;
mod explorer;
mod input_test;
mod json;
mod layers;
mod net;
mod proof;
mod prover;
mod smt;
#[cfg(test)]
mod tests;
mod traps;

pub use claim::Claim;
pub use clock::Stage;
#[doc(hidden)]
pub use declared::params;
pub use declared::without_input;
pub use error::Error;
pub use net::{MAX_RULES, MAX_STATES};
pub use proof::{Certificate, Finding, Invariant, Layer, Obstacle, Proof, Refutation};
pub use prover::{DEFAULT_TIME_LIMIT, Prover};
pub use smt::Solver;
pub use traps::InvariantKind;
