//! The paper's efficient protocols, composed from the stages of [`mc`](crate::mc).
//!
//! ```
//! use headcount_protocols::{mc::Settings, paper};
//!
//! let parity = paper::parity(1000, 166, Settings::new(1000).c(4.0)?)?;
//! assert_eq!(parity.rounds(), 247);
//! # Ok::<(), headcount_protocols::Error>(())
//! ```

mod congruence;
mod counting;
mod parts;

pub use congruence::{congruence, parity};
pub use counting::{count, remainder};
pub use parts::{clock, leader_election, majority, weights};
