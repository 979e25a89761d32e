//! The MC+ framework (Section 3 of the paper): fast stages, paced by a round clock, that signal an
//! anomaly whenever they might be wrong, and then give way to a slow protocol that is always right.
//!
//! Start a [`Program`], append stages, and finish it with a [`Fallback`]:
//!
//! ```
//! use headcount_protocols::mc::{Program, Rival, Settings};
//! use headcount_protocols::slow::SlowMajority;
//!
//! let (n, x, y) = (1000, 300, 299);
//! let protocol = Program::leader_election(Settings::new(n))
//!     .majority(Rival::InputY)
//!     .or_else(SlowMajority::new(n, x, y, 0)?)?;
//! assert_eq!(protocol.rounds(), 31 + 15);
//! # Ok::<(), headcount_protocols::Error>(())
//! ```

mod agent;
mod cargo;
mod clock;
mod fallback;
mod names;
mod program;
mod protocol;
#[doc(hidden)]
pub mod risk;
mod settings;
mod stage;
mod stages;

pub use agent::Agent;
pub use cargo::Weight;
pub use fallback::{Fallback, Input};
pub use program::Program;
pub use protocol::{McPlus, State};
pub use settings::Settings;
pub use stage::{Halt, Round, Stage};
pub use stages::Rival;
