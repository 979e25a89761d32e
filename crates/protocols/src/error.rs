//! The ways a request for a protocol can be wrong, and the checks that several protocols share.

use std::ops::RangeInclusive;

/// A number, name or parameter that cannot be used. The message names the fix.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// Some text is not a number of the kind asked for.
    #[error("{text:?} {problem}")]
    #[non_exhaustive]
    Number {
        /// The text as given.
        text: String,
        /// What is wrong with it.
        problem: &'static str,
    },
    /// No built-in protocol has this name.
    #[error("there is no built-in protocol {name:?}; {hint}")]
    #[non_exhaustive]
    UnknownProtocol {
        /// The name as given.
        name: String,
        /// The nearest name, or all of them.
        hint: String,
    },
    /// A parameter is unknown, repeated or out of range.
    #[error("parameter {name}: {problem}")]
    #[non_exhaustive]
    Parameter {
        /// The parameter's name.
        name: String,
        /// What is wrong with it.
        problem: String,
    },
    /// Stages or fallbacks do not fit together.
    #[error("the program cannot be built: {0}")]
    Program(String),
    /// The population is out of range.
    #[error(transparent)]
    Protocol(#[from] headcount_core::Error),
}

impl Error {
    pub(crate) fn parameter(name: &str, problem: impl Into<String>) -> Self {
        Self::Parameter { name: name.to_owned(), problem: problem.into() }
    }
}

pub(crate) fn check_population(n: u64) -> Result<(), Error> {
    headcount_core::population(&[((), n)])?;
    Ok(())
}

pub(crate) fn check_range(name: &str, value: u64, range: RangeInclusive<u64>) -> Result<(), Error> {
    if range.contains(&value) {
        return Ok(());
    }
    let (low, high) = range.into_inner();
    Err(Error::parameter(
        name,
        format!("{value} is out of range; use a number from {low} to {high}"),
    ))
}

/// Checks `n`, and that a set of `size` agents fits in it.
pub(crate) fn check_subset(name: &str, size: u64, n: u64) -> Result<(), Error> {
    check_population(n)?;
    if size <= n {
        return Ok(());
    }
    Err(Error::parameter(
        name,
        format!("{size} is more than the population; use a number from 0 to {n}"),
    ))
}

/// Checks `n`, and that disjoint sets of `x` and `y` agents fit in it.
pub(crate) fn check_disjoint(x: u64, y: u64, n: u64) -> Result<(), Error> {
    check_subset("x", x, n)?;
    if y <= n - x {
        return Ok(());
    }
    Err(Error::parameter(
        "y",
        format!(
            "{y} is more than the agents that x = {x} leaves; use a number from 0 to {}",
            n - x
        ),
    ))
}
