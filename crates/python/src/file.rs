//! Trial files: writing one, and reading the records of several.

use std::path::PathBuf;

use headcount_trials::{Record, Report, Shard, Standing, Stop};
use pyo3::prelude::*;

use crate::open_file::OpenFile;
use crate::trials::Plan;
use crate::worker::watch;
use crate::{lock, refuse};

/// For a point under one master seed: its identity, itself as JSON, the seed, and its records with
/// their standings as JSON.
type Stream = (String, String, u64, String);

#[pyclass(frozen, module = "headcount._native")]
pub struct TrialFile(pub OpenFile<headcount_trials::TrialFile>);

#[pymethods]
impl TrialFile {
    #[new]
    fn new(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        let file = py.detach(|| headcount_trials::TrialFile::open(path)).map_err(refuse)?;
        Ok(Self(OpenFile::new(file)))
    }

    fn seed(&self) -> PyResult<Option<u64>> {
        Ok(lock(&*self.0.shared()?).seed())
    }

    /// Starts the first `count` trials of these points, or goes on with them.
    fn begin(&self, plans: Vec<PyRef<'_, Plan>>, seed: u64, count: u64) -> PyResult<()> {
        let points: Vec<_> = plans.iter().map(|plan| plan.point().clone()).collect();
        let stop = Stop::after(count);
        self.0.replace(|file| file.begin(&points, seed, stop, Shard::default()).map_err(refuse))
    }

    /// The indices of the trials that the file held of this point when it was opened.
    fn stored(&self, plan: &Plan) -> PyResult<Vec<u64>> {
        Ok(lock(&*self.0.shared()?).stored_indices(plan.point()))
    }

    /// Stores what `Plan.run` gave on another machine.
    fn store(&self, plan: &Plan, records: &str) -> PyResult<()> {
        let rows: Vec<(Record, serde_json::Value)> =
            serde_json::from_str(records).map_err(refuse)?;
        let records = rows.iter().map(|(record, _)| record);
        lock(&*self.0.shared()?).store(plan.point(), records).map_err(refuse)
    }

    fn close(&self) -> PyResult<()> {
        self.0.close().map_or(Ok(()), |mut file| file.sync().map_err(refuse))
    }
}

/// The trials that `headcount report` would count, and its warnings.
#[pyfunction]
pub fn read_trials(
    paths: Vec<PathBuf>,
    show: &Bound<'_, PyAny>,
) -> PyResult<(Vec<Stream>, Vec<String>)> {
    watch(show, move |_| {
        let (streams, warnings) = Report::records(paths).map_err(refuse)?;
        let streams = streams.into_iter().map(|(point, seed, records)| {
            let rows: Vec<_> = records.iter().map(|it| (it, Standing::new(it, &point))).collect();
            let (described, rows) = (serde_json::to_string(&point)?, serde_json::to_string(&rows)?);
            Ok((point.identity(), described, seed, rows))
        });
        Ok((streams.collect::<serde_json::Result<_>>().map_err(refuse)?, warnings))
    })
}
