//! What a population protocol is, and how it becomes a lookup table.
//!
//! Implement [`Protocol`] to define one. This crate draws no random numbers and does no I/O.

mod cargo;
mod enumerate;
mod error;
mod protocol;
#[doc(hidden)]
pub mod table;

pub use cargo::check_cargo;
pub use enumerate::reachable_states;
pub use error::Error;
pub use protocol::{MAX_POPULATION, Output, Protocol, Transition, population};
