//! Stable, silent protocols that take polynomial time: the fallbacks of the efficient ones.

mod both;
mod congruence;
mod count;
mod give_up;
mod majority;
mod parity;
mod remainder;

pub use both::Both;
pub use congruence::{CongruenceState, SlowCongruence};
pub use count::SlowCount;
pub use give_up::GiveUp;
pub(crate) use majority::verdict_output;
pub use majority::{MajorityState, SlowMajority};
pub use parity::{ParityState, SlowParity};
pub use remainder::{RemainderState, SlowRemainder};
