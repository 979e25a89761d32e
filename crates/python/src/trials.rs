//! Ranges of trials, which this process or a cluster's worker runs.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use headcount_model::AnyModel;
use headcount_process::Settings;
use headcount_trials::{Error, Progress, Standing, Trials};
use headcount_watch::{Grouping, Ticks};
use pyo3::prelude::*;

use crate::model::Model;
use crate::time::GivenTime;
use crate::worker::{Link, stack_bytes, watch};
use crate::{lock, refuse, simulation_error};

/// The times, the columns' names, and each column's five statistics at each time.
type Bands = (Vec<f64>, Vec<String>, Vec<f64>);

/// The trials of one point.
#[derive(Clone)]
#[pyclass(frozen, module = "headcount._native")]
pub struct Plan {
    model: Model,
    trials: Arc<Trials<AnyModel>>,
    /// What the user's test of success raised.
    test_error: Arc<Mutex<Option<PyErr>>>,
}

#[pymethods]
impl Plan {
    #[new]
    #[expect(clippy::too_many_arguments, reason = "Python passes them by name")]
    fn new(
        py: Python<'_>,
        model: Model,
        name: &str,
        seed: u64,
        engine: &str,
        continuous: bool,
        time: Option<GivenTime>,
        until: Option<&str>,
        every: Option<GivenTime>,
        stop_at_anomaly: bool,
        threads: Option<usize>,
        success: Option<Py<PyAny>>,
    ) -> PyResult<Self> {
        let model = model.continuous(continuous);
        let end = time.map(|time| time.exact()).transpose()?;
        let condition = until.map(|text| py.detach(|| model.any.condition(text))).transpose();
        let mut settings = Settings::default();
        settings.engine = engine.parse().map_err(refuse)?;
        settings.end = end.map(|end| model.any.clock().moment(&end));
        settings.stop_at_anomaly = stop_at_anomaly;
        settings.stop_when = condition.map_err(refuse)?;
        let mut trials = model.any.trials(name, &settings).stack_bytes(stack_bytes(py)?).seed(seed);
        if let Some(rules) = model.any.canonical_rules() {
            trials = trials.fingerprint(&rules);
        }
        if let Some(step) = every {
            trials = trials.every(Ticks::new(step.exact()?).map_err(refuse)?);
        }
        if let Some(threads) = threads {
            trials = trials.threads(threads);
        }
        let test_error = Arc::new(Mutex::new(None));
        if let Some(test) = success {
            let (model, test_error) = (model.clone(), Arc::clone(&test_error));
            trials = trials.success(move |outcome| {
                let verdict = model.ask(&test, &outcome.counts);
                verdict.map_err(|error| drop(lock(&test_error).replace(error))).ok()
            });
        }
        Ok(Self { model, trials: Arc::new(trials), test_error })
    }

    /// The records of the trials from `start` up to `stop`, each with its standing, as JSON.
    fn run(&self, start: u64, stop: u64, show: &Bound<'_, PyAny>) -> PyResult<String> {
        let plan = self.clone();
        watch(show, move |link| {
            let records = plan.watched(link, |watch| plan.trials.run_range(start..stop, watch))?;
            let point = plan.trials.point();
            let rows = records.iter().map(|record| (record, Standing::new(record, point)));
            serde_json::to_string(&rows.collect::<Vec<_>>()).map_err(refuse)
        })
    }

    /// The ensemble of the first `count` trials, by state or by the field `by`.
    fn ensemble(&self, count: u64, by: Option<String>, show: &Bound<'_, PyAny>) -> PyResult<Bands> {
        let plan = self.clone();
        watch(show, move |link| {
            let groupings = match by {
                Some(field) => plan.model.any.groupings(&[field]).map_err(refuse)?,
                None => vec![Grouping::by_state()],
            };
            let ensemble =
                plan.watched(link, |watch| plan.trials.ensemble(count, groupings, watch))?;
            let (times, columns) = (ensemble.times(), ensemble.columns(0, usize::MAX));
            let bands = (0..times.len()).flat_map(|row| ensemble.row(row, &columns));
            let bands = bands.flat_map(|band| [band.mean, band.sd, band.q05, band.q50, band.q95]);
            let (names, bands) =
                (columns.names().iter().map(|&name| name.to_owned()), bands.collect());
            Ok((times, names.collect(), bands))
        })
    }
}

impl Plan {
    /// Does `work` with a watcher that reports progress, and stops it at a user's exception.
    fn watched<T>(
        &self,
        link: &Link,
        work: impl FnOnce(&mut dyn FnMut(&Progress) -> ControlFlow<()>) -> Result<T, Error>,
    ) -> PyResult<T> {
        let check = || lock(&self.test_error).take().map_or_else(|| self.model.check_output(), Err);
        let mut checked = Ok(());
        let result = work(&mut |progress| {
            link.report(progress.trials as f64, String::new());
            checked = check();
            if checked.is_err() || link.is_cancelled() {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        });
        checked.and(check())?;
        result.map_err(|error| match error {
            Error::Trial { source, .. } => simulation_error(source),
            other => refuse(other),
        })
    }
}
