//! The native part of the Python package. Its interface is private to that package, and is
//! described by `headcount/_native.pyi`.

mod callback;
mod file;
mod function;
mod model;
mod open_file;
mod prove;
mod rare;
mod run;
mod stepper;
mod summary;
mod survey;
mod table;
mod time;
mod trials;
mod verify;
mod worker;

use std::ffi::OsString;
use std::fmt::Display;
use std::sync::{Mutex, MutexGuard, PoisonError};

use headcount_protocols::{catalog, number};
use pyo3::exceptions::{PyException, PyValueError};
use pyo3::prelude::*;

pyo3::create_exception!(
    headcount._native,
    PairFailed,
    PyException,
    "Work reached a pair whose rule fails. It holds the two states' names and a message."
);

#[pymodule]
mod _native {
    #[pymodule_export]
    use crate::{
        PairFailed, builtins, callback::close, command, file::TrialFile, file::read_trials,
        function::check_probabilities, model::Model, parse_count, prove::prove, rare::Rare,
        rare::ReplicaFile, rare::fit_etas, run::Run, stepper::Stepper, summary::summarize,
        survey::survey_rules, time::parse_time, trials::Plan, verify::verify,
    };

    #[pymodule_export]
    const NAME_FIELD: &str = headcount_model::NAME_FIELD;

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");

    #[pymodule_export]
    const MAX_FILE_BYTES: usize = headcount_protocols::rules::MAX_FILE_BYTES;
}

#[pyfunction]
fn command(arguments: Vec<OsString>) -> u8 {
    headcount_command::main(arguments)
}

#[pyfunction]
fn parse_count(text: &str) -> PyResult<u64> {
    number::parse_count(text).map_err(refuse)
}

#[pyfunction]
fn builtins() -> Vec<(&'static str, String)> {
    let describe = |entry: &catalog::Entry| {
        let parameters = entry.parameters.iter();
        parameters.fold(entry.summary.to_owned(), |text, p| {
            format!("{text}\n  {}: {} (default {})", p.name, p.meaning, p.default)
        })
    };
    catalog::entries().iter().map(|entry| (entry.name, describe(entry))).collect()
}

fn refuse(error: impl Display) -> PyErr {
    PyValueError::new_err(error.to_string())
}

fn protocol_error(error: headcount_core::Error) -> PyErr {
    match error {
        headcount_core::Error::Rule { initiator, responder, message, .. } => {
            PairFailed::new_err((initiator, responder, message))
        }
        other => refuse(other),
    }
}

fn simulation_error(error: headcount_sim::Error) -> PyErr {
    match error {
        headcount_sim::Error::Protocol(error) => protocol_error(error),
        other => refuse(other),
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
