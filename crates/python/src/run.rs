//! One run, with its history.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use headcount_model::{AnyProtocol, State};
use headcount_sim::Simulation;
use headcount_trials::{Params, Record};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::history::{History, Table};
use crate::model::Model;
use crate::worker::{Link, watch};
use crate::{refuse, simulation_error};

const REPORT_EVERY: Duration = Duration::from_millis(100);

struct Inner {
    model: Model,
    run: headcount_sim::Run<AnyProtocol>,
    history: History,
}

#[pyclass(frozen, module = "headcount._native")]
pub struct Run(Arc<Mutex<Inner>>);

#[pymethods]
impl Run {
    #[new]
    fn new(model: Model, seed: u64, engine: &str, show: &Bound<'_, PyAny>) -> PyResult<Self> {
        let engine = engine.parse().map_err(refuse)?;
        watch(show, move |_| {
            let simulation = Simulation::new(model.protocol.clone()).seed(seed).engine(engine);
            let run = simulation.start().map_err(simulation_error)?;
            let mut history = History::default();
            history.add(0.0, run.counts());
            Ok(Self(Arc::new(Mutex::new(Inner { model, run, history }))))
        })
    }

    /// Goes on for `more` interactions, until `condition` holds, or to silence.
    fn advance(
        &self,
        more: Option<u128>,
        condition: Option<Py<PyAny>>,
        history_interval: Option<f64>,
        show: &Bound<'_, PyAny>,
    ) -> PyResult<()> {
        let shared = Arc::clone(&self.0);
        watch(show, move |link| {
            with(&shared, |inner| {
                let Inner { run, history, .. } = inner;
                run.set_limit(more.map(|more| run.interactions().saturating_add(more)));
                history.begin(history_interval);
                let result = inner.advance(condition.as_ref(), link);
                inner.history.add(inner.run.parallel_time(), inner.run.counts());
                result
            })?
        })
    }

    fn interactions(&self, py: Python<'_>) -> PyResult<u128> {
        self.look(py, |inner| inner.run.interactions())
    }

    fn is_silent(&self, py: Python<'_>) -> PyResult<bool> {
        self.look(py, |inner| inner.run.is_silent())
    }

    fn counts(&self, py: Python<'_>) -> PyResult<Vec<(String, u64)>> {
        self.look(py, |inner| inner.model.named(&inner.run.counts()))
    }

    fn history(&self, py: Python<'_>) -> PyResult<Table> {
        self.look(py, |inner| inner.history.table(&inner.model))
    }

    fn record_json(&self, show: &Bound<'_, PyAny>) -> PyResult<String> {
        let shared = Arc::clone(&self.0);
        watch(show, move |_| {
            with(&shared, |Inner { model, run, .. }| {
                let record =
                    Record::new("", &Params::new(), 0, &model.protocol, &run.outcome(), 0.0);
                model.check_output()?;
                serde_json::to_string(&record).map_err(refuse)
            })?
        })
    }
}

impl Run {
    fn look<T: Send>(
        &self,
        py: Python<'_>,
        at: impl FnOnce(&mut Inner) -> T + Send,
    ) -> PyResult<T> {
        py.detach(|| with(&self.0, at))
    }
}

/// Waiting for the lock would hang a condition that looks at its own simulation.
fn with<T>(shared: &Mutex<Inner>, work: impl FnOnce(&mut Inner) -> T) -> PyResult<T> {
    match shared.try_lock() {
        Ok(mut inner) => Ok(work(&mut inner)),
        Err(_) => Err(PyRuntimeError::new_err(
            "the simulation is still running; wait for it to stop, and in a condition use the counts that it is given",
        )),
    }
}

impl Inner {
    fn advance(&mut self, condition: Option<&Py<PyAny>>, link: &Link) -> PyResult<()> {
        let Self { model, run, history } = self;
        let start = run.parallel_time();
        let mut reported = Instant::now();
        if let Some(condition) = condition
            && model.ask(condition, &run.counts())?
        {
            return Ok(());
        }
        while !link.is_cancelled() {
            let goes_on = match condition {
                Some(condition) => step_and_test(run, |counts| model.ask(condition, counts))?,
                None => run.step().map_err(simulation_error)?,
            };
            if !goes_on {
                break;
            }
            let time = run.parallel_time();
            if history.is_due(time) {
                history.add(time, run.counts());
            }
            if reported.elapsed() >= REPORT_EVERY {
                link.report(time - start, model.stage(&run.counts()).unwrap_or_default());
                reported = Instant::now();
            }
        }
        Ok(())
    }
}

/// Takes one of the fine steps of `advance_until`. Returns whether the run goes on after it.
fn step_and_test(
    run: &mut headcount_sim::Run<AnyProtocol>,
    is_met: impl Fn(&[(State, u64)]) -> PyResult<bool>,
) -> PyResult<bool> {
    let mut stepped = false;
    let mut met = Ok(false);
    let could_step = run.advance_until(|counts| {
        if stepped {
            met = is_met(counts);
        }
        std::mem::replace(&mut stepped, true)
    });
    Ok(could_step.map_err(simulation_error)? && !met?)
}
