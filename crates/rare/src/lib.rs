//! Probabilities too small for plain trials, measured by splitting.

mod method;
mod staged;

#[doc(hidden)]
pub use method::{Cancel, FailingRun, Halt, Method, Pilots, Replica, Row, Sampler};
#[doc(hidden)]
pub use staged::Staged;
