//! Ranges of trials, which this process or a cluster's worker runs.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use headcount_model::AnyProtocol;
use headcount_trials::{Error, Standing, Trials};
use pyo3::prelude::*;

use crate::model::Model;
use crate::worker::{stack_bytes, watch};
use crate::{lock, refuse, simulation_error};

/// The trials of one point.
#[pyclass(frozen, module = "headcount._native")]
pub struct Plan {
    model: Model,
    trials: Arc<Trials<AnyProtocol>>,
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
        limit: Option<u128>,
        stop_at_anomaly: bool,
        threads: Option<usize>,
        success: Option<Py<PyAny>>,
    ) -> PyResult<Self> {
        let mut trials = Trials::new(name, model.protocol.clone())
            .params(model.protocol.params())
            .stack_bytes(stack_bytes(py)?)
            .seed(seed)
            .engine(engine.parse().map_err(refuse)?)
            .stop_at_anomaly(stop_at_anomaly);
        if let Some(rules) = model.protocol.canonical_rules() {
            trials = trials.fingerprint(&rules);
        }
        if let Some(limit) = limit {
            trials = trials.until_interactions(limit);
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
        let (model, trials, test_error) =
            (self.model.clone(), self.trials.clone(), self.test_error.clone());
        watch(show, move |link| {
            let check = || lock(&test_error).take().map_or_else(|| model.check_output(), Err);
            let mut checked = Ok(());
            let records = trials.run_range(start..stop, |progress| {
                link.report(progress.trials as f64, String::new());
                checked = check();
                if checked.is_err() || link.is_cancelled() {
                    ControlFlow::Break(())
                } else {
                    ControlFlow::Continue(())
                }
            });
            checked.and(check())?;
            match records {
                Ok(records) => {
                    let rows = records
                        .iter()
                        .map(|record| (record, Standing::new(record, trials.point())));
                    serde_json::to_string(&rows.collect::<Vec<_>>()).map_err(refuse)
                }
                Err(Error::Trial { source, .. }) => Err(simulation_error(source)),
                Err(error) => Err(refuse(error)),
            }
        })
    }
}
