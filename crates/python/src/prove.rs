//! Proofs for every n.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::Duration;

use headcount_core::{Output, Protocol};
use headcount_model::{AnyProtocol, Source, State};
use headcount_prove::{Claim, Error, Prover, Solver, without_input};
use headcount_verify::{DEFAULT_MAX_CONFIGURATIONS, DEFAULT_MAX_MEMORY};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::model::Model;
use crate::worker::watch;
use crate::{protocol_error, refuse};

/// The claim about a Python rule, whose output function gives one agent's opinion.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Stated {
    expect: String,
    given: Option<String>,
}

#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Limits {
    seconds: Option<f64>,
    max_configurations: Option<u64>,
    max_memory: Option<u64>,
}

#[derive(FromPyObject)]
#[allow(clippy::large_enum_variant, reason = "a call has one subject")]
pub enum Subject {
    Built(Model),
    /// A built-in protocol's name or a file's path, and its parameters.
    Named(String, Vec<(String, String)>),
}

/// The proof as JSON, with its query.
#[pyfunction]
pub fn prove(
    subject: Subject,
    stated: Option<Stated>,
    solver: Option<PathBuf>,
    limits: Limits,
    show: &Bound<'_, PyAny>,
) -> PyResult<String> {
    let time_limit = limits.seconds.map_or(headcount_prove::DEFAULT_TIME_LIMIT, |seconds| {
        Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX)
    });
    watch(show, move |link| {
        let protocol = &match &subject {
            Subject::Built(model) => model.protocol()?.clone(),
            Subject::Named(name, params) => {
                without_input(&Source::open(name).map_err(refuse)?, params).map_err(refuse)?
            }
        };
        let claim = stated.map_or_else(|| Claim::of(protocol), |it| it.claim(protocol));
        let proof = Prover::new(protocol, &claim.map_err(refuse)?)
            .time_limit(time_limit)
            .max_configurations(limits.max_configurations.unwrap_or(DEFAULT_MAX_CONFIGURATIONS))
            .max_memory(limits.max_memory.unwrap_or(DEFAULT_MAX_MEMORY))
            .run_with(&mut solver.map_or_else(Solver::default, Solver::at), |stage| {
                link.report(0.0, stage.activity().into());
                if link.is_cancelled() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            });
        if let Subject::Built(model) = &subject {
            model.check_output()?;
        }
        let proof = proof.map_err(|error| match error {
            Error::Rule(headcount_verify::Error::Protocol(error)) => protocol_error(error),
            Error::Claim(_) | Error::TooLarge | Error::Rule(_) => refuse(error),
            _ => PyRuntimeError::new_err(error.to_string()),
        })?;
        let mut record = proof.to_json(protocol);
        record.insert("query".into(), proof.query.into());
        Ok(serde_json::Value::from(record).to_string())
    })
}

impl Stated {
    fn claim(self, protocol: &AnyProtocol) -> Result<Claim<'_, State>, Error> {
        let inputs = protocol.initial().into_iter().map(|(state, _)| state);
        let opinion = |state: &State| match protocol.output(&[(*state, 1)])? {
            Output::Bool(opinion) => Some(opinion),
            _ => None,
        };
        let claim = Claim::new(protocol, inputs, &self.expect, opinion)?;
        self.given.iter().try_fold(claim, |claim, given| claim.given(given))
    }
}
