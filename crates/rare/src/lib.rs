//! Probabilities too small for plain trials, measured by splitting.

mod method;

#[doc(hidden)]
pub use method::{Cancel, FailingRun, Halt, Method, Pilots, Replica, Row, Sampler};
