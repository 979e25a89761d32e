//! What a user names at run time, as one type, so that every engine is compiled once for all.
//!
//! A [`Source`] is a built-in protocol or a rule file. Given a population and its input, it builds
//! an [`AnyProtocol`], or an [`AnyModel`], which may also be a reaction network. The command and the
//! Python package both load through it.
//!
//! ```
//! use headcount_core::Protocol;
//! use headcount_model::Source;
//!
//! let builtin = Source::open("epidemic")?.build(Some(100), &[("x".into(), "5%".into())], None)?;
//! let typed = Source::rules("mine", b"I + S -> I + I")?.build(Some(100), &[], Some("I=5,S=rest"))?;
//! for protocol in [builtin, typed] {
//!     let infected = protocol.parse_state("I").unwrap();
//!     assert!(protocol.initial().contains(&(infected, 5)));
//! }
//! # Ok::<(), headcount_model::Error>(())
//! ```

mod any;
mod counts;
mod error;
mod kind;
mod model;
mod plan;
mod run;
mod saved;
mod session;
mod source;
mod watching;
mod words;

pub use any::AnyProtocol;
pub use error::Error;
pub use kind::State;
pub use model::AnyModel;
pub use plan::AnyPlan;
pub use run::AnyRun;
#[doc(hidden)]
pub use saved::SavedSession;
#[doc(hidden)]
pub use session::Session;
pub use source::Source;
pub use watching::NAME_FIELD;
pub use words::Words;
