//! Trying every schedule.

use std::ops::ControlFlow;

use headcount_verify::{Error, Verifier};
use pyo3::prelude::*;

use crate::model::Model;
use crate::worker::watch;
use crate::{protocol_error, refuse};

/// The verdict as JSON.
#[pyfunction]
pub fn verify(
    model: Model,
    exact: bool,
    max_configurations: Option<u64>,
    max_memory: Option<u64>,
    show: &Bound<'_, PyAny>,
) -> PyResult<String> {
    watch(show, move |link| {
        let protocol = model.protocol()?;
        let verdict = Verifier::new(protocol)
            .exact(exact)
            .max_configurations(
                max_configurations.unwrap_or(headcount_verify::DEFAULT_MAX_CONFIGURATIONS),
            )
            .max_memory(max_memory.unwrap_or(headcount_verify::DEFAULT_MAX_MEMORY))
            .run_with(|progress| {
                let phase = format!("{:?}", progress.phase).to_lowercase();
                link.report(progress.configurations as f64, phase);
                if link.is_cancelled() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            });
        model.check_output()?;
        match verdict {
            Ok(verdict) => Ok(serde_json::Value::from(verdict.to_json(protocol)).to_string()),
            Err(Error::Protocol(error)) => Err(protocol_error(error)),
            Err(error) => Err(refuse(error)),
        }
    })
}
