//! The statistics of a frame's rows, by the code that the command uses.

use headcount_trials::Standing;
use pyo3::prelude::*;

use crate::refuse;

/// The columns of `_summary.py`'s `_COUNTED`, and then the anomaly's cause.
type Row = (bool, bool, bool, bool, bool, bool, bool, f64, Option<String>);

/// The summary as JSON.
#[pyfunction]
pub fn summarize(rows: Vec<Row>) -> PyResult<String> {
    let trials = rows.into_iter().map(|row| {
        let standing = Standing {
            failed: row.0,
            wrong: row.1,
            unfinished: row.2,
            unjudged: row.3,
            stopped_at_anomaly: row.4,
            silent: row.5,
            stopped: row.6,
            parallel_time: row.7,
        };
        (standing, row.8)
    });
    serde_json::to_string(&Standing::summary(trials)).map_err(refuse)
}
