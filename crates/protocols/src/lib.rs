//! Population protocols, ready to run.
//!
//! Take one by name from the [`catalog`], or by type from [`paper`], [`slow`] and [`classics`].
//! Compose your own efficient, stable protocol with [`mc`].
//!
//! ```
//! use headcount_core::{Output, Protocol};
//! use headcount_protocols::catalog;
//!
//! let protocol = catalog::build("slow-parity", 1000, &[("x".into(), "51%".into())])?;
//! assert_eq!(protocol.expected(), Some(Output::Bool(true)));
//! # Ok::<(), headcount_protocols::Error>(())
//! ```

pub mod catalog;
mod chain;
pub mod classics;
mod error;
pub mod mc;
pub mod number;
pub mod paper;
pub mod rules;
pub mod slow;
mod state;

pub use catalog::Builtin;
pub use error::Error;
pub use state::ParseState;

#[cfg(doctest)]
#[doc = include_str!("../../../docs/composing.md")]
struct ComposingGuide;
