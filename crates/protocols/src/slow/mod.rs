//! Stable, silent protocols that take polynomial time: the fallbacks of the efficient ones.

mod parity;

pub use parity::{ParityState, SlowParity};
