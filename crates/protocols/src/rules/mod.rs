//! Protocols written as a few rules in a text file. `docs/rule-files.md` describes the format.
//!
//! ```
//! use headcount_core::{Protocol, Transition};
//! use headcount_protocols::{ParseState, rules::RuleFile};
//!
//! let file = RuleFile::parse(b"init L=rest \n 2L -> L + F", "leader.rules")?;
//! let protocol = file.protocol(Some(1000), None)?;
//! let [l, f] = ["L", "F"].map(|name| protocol.parse_state(name).unwrap());
//! assert_eq!(protocol.initial(), [(l, 1000)]);
//! assert_eq!(protocol.transition(&l, &l), Transition::To(l, f));
//! # Ok::<(), headcount_protocols::rules::RuleError>(())
//! ```

mod alike;
mod amount;
mod arithmetic;
mod contents;
mod decode;
mod error;
mod expect;
mod file;
mod init;
mod line;
mod names;
mod network;
mod outputs;
mod params;
mod parse;
mod paste;
mod peregrine;
mod protocol;
mod reaction;
mod rule;
mod side;
mod sign;
mod table;
mod token;
mod unused;
mod write;

pub use error::RuleError;
#[doc(hidden)]
pub use expect::Claim;
pub use file::RuleFile;
pub use network::RuleNetwork;
pub use protocol::{RuleProtocol, RuleState};
#[doc(hidden)]
pub use unused::{Step, Survey};
pub use write::write;

/// The size of the largest rule file. A reader need not load more than one byte past it.
pub const MAX_FILE_BYTES: usize = 256 << 20;
const MAX_LINE_BYTES: usize = 4 << 20;
const MAX_NAME_CHARS: usize = 1000;
const MAX_STATES: usize = 100_000;
const MAX_STATEMENTS: usize = 5_000_000;
