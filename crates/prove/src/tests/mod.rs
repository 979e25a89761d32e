//! These tests need z3, and fail with a message that says so where there is none.

mod builtins;
mod cases;
#[cfg(unix)]
mod solvers;
mod soundness;
mod table;
mod verdicts;

use std::cell::Cell;

use crate::Error;

thread_local! {
    /// The unsound variant: it takes the end of every run for granted, and explores no small inputs.
    pub(crate) static SKIPS_LAYERS: Cell<bool> = const { Cell::new(false) };
}

/// `unwrap`, with the message that a user would get.
#[track_caller]
fn ok<T>(result: Result<T, Error>) -> T {
    result.unwrap_or_else(|error| panic!("{error}"))
}
