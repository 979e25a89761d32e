//! Times as Python gives them.

use headcount_process::Time;
use pyo3::prelude::*;

use crate::refuse;

/// A float, which is read as it was meant, or the text of any other number.
#[derive(FromPyObject)]
pub enum GivenTime {
    Text(String),
    Float(f64),
}

impl GivenTime {
    pub fn exact(&self) -> PyResult<Time> {
        match self {
            Self::Text(text) => text.parse(),
            Self::Float(float) => Time::meant_by(*float),
        }
        .map_err(refuse)
    }
}

/// Reads a time, for a progress bar.
#[pyfunction]
pub fn parse_time(time: GivenTime) -> PyResult<f64> {
    Ok(time.exact()?.to_f64())
}
