//! One run, with its history.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use headcount_model::{AnyPlan, AnyRun, State};
use headcount_process::{Engine, Plan, Process, Settings, Time};
use headcount_trials::{Params, Record};
use headcount_watch::{Grouping, History, Rows, Trace};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::model::Model;
use crate::time::GivenTime;
use crate::worker::{Link, watch};
use crate::{refuse, simulation_error};

const REPORT_EVERY: Duration = Duration::from_millis(100);
/// Without a set interval, one call of `run` adds at most this many rows.
const MAX_AUTOMATIC_ROWS: usize = 512;

/// The states' names, and for each row its time and its counts by index into the names.
type Table = (Vec<String>, Vec<(f64, Vec<(usize, u64)>)>);
/// The names of a change's cells, and each change's index, time and cells.
type Traced = (&'static [&'static str], Vec<(u128, f64, Vec<String>)>);

struct Inner {
    model: Model,
    plan: AnyPlan,
    run: AnyRun,
    engine: Engine,
    /// The sum of the times asked for, which may lie between two interactions.
    elapsed: Time,
    history: History<State>,
    trace: Trace<State>,
}

/// One call of `run`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Request {
    time: Option<GivenTime>,
    condition: Option<String>,
    test: Option<Py<PyAny>>,
    exact: bool,
    every: Option<GivenTime>,
    history_interval: Option<GivenTime>,
    trace: bool,
}

#[pyclass(frozen, module = "headcount._native")]
pub struct Run(Arc<Mutex<Inner>>);

#[pymethods]
impl Run {
    #[new]
    fn new(
        model: Model,
        seed: u64,
        engine: &str,
        continuous: bool,
        show: &Bound<'_, PyAny>,
    ) -> PyResult<Self> {
        let model = model.continuous(continuous);
        let mut settings = Settings::default();
        settings.engine = engine.parse().map_err(refuse)?;
        watch(show, move |_| {
            let plan = model.any.plan(&settings).map_err(simulation_error)?;
            let run = plan.launch(seed).map_err(simulation_error)?;
            let mut history = History::new(vec![Grouping::by_state()]);
            history.finish(&plan, &run);
            let (engine, elapsed, trace) = (settings.engine, Time::default(), Trace::default());
            let inner = Inner { model, plan, run, engine, elapsed, history, trace };
            Ok(Self(Arc::new(Mutex::new(inner))))
        })
    }

    /// Goes on as asked. Returns whether the history lacks rows that its interval called for.
    fn advance(&self, request: Request, show: &Bound<'_, PyAny>) -> PyResult<bool> {
        let shared = Arc::clone(&self.0);
        watch(show, move |link| with(&shared, |inner| inner.advance(&request, link))?)
    }

    fn interactions(&self, py: Python<'_>) -> PyResult<u128> {
        self.look(py, |inner| inner.run.interactions())
    }

    fn time(&self, py: Python<'_>) -> PyResult<f64> {
        self.look(py, |inner| inner.run.time())
    }

    fn is_silent(&self, py: Python<'_>) -> PyResult<bool> {
        self.look(py, |inner| inner.run.is_silent())
    }

    fn counts(&self, py: Python<'_>) -> PyResult<Vec<(String, u64)>> {
        self.look(py, |inner| inner.model.named(&inner.run.counts()))
    }

    fn history(&self, py: Python<'_>) -> PyResult<Table> {
        self.look(py, |Inner { history, .. }| {
            let table = history.table(0, usize::MAX);
            let rows = history.rows().iter().enumerate();
            let rows = rows.map(|(index, row)| (row.time, table.cells(index).collect())).collect();
            (table.columns().names().iter().map(|&name| name.to_owned()).collect(), rows)
        })
    }

    fn trace(&self, py: Python<'_>) -> PyResult<Traced> {
        self.look(py, |Inner { model, trace, .. }| {
            let changes = trace.changes().iter().map(|traced| {
                (traced.interaction, traced.time, model.any.change_cells(&traced.change))
            });
            (model.any.words().change, changes.collect())
        })
    }

    fn record_json(&self, show: &Bound<'_, PyAny>) -> PyResult<String> {
        let shared = Arc::clone(&self.0);
        watch(show, move |_| {
            with(&shared, |Inner { model, run, .. }| {
                let name = |state: &State| model.any.state_name(state);
                let record = Record::with_names("", &Params::new(), 0, name, &run.outcome(), 0.0);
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
    fn advance(&mut self, request: &Request, link: &Link) -> PyResult<bool> {
        let exact = |time: &Option<GivenTime>| time.as_ref().map(GivenTime::exact).transpose();
        let target = exact(&request.time)?.map(|time| &self.elapsed + &time);
        let rows = match (exact(&request.every)?, exact(&request.history_interval)?) {
            (Some(step), _) => Rows::every(step),
            (_, Some(step)) => Rows::about_every(step, self.elapsed.clone()),
            _ => Ok(Rows::at_most(MAX_AUTOMATIC_ROWS)),
        };
        let condition = request.condition.as_ref().map(|text| self.model.any.condition(text));
        let condition = condition.transpose().map_err(refuse)?;
        let clock = self.run.clock();
        let end = target.as_ref().map(|target| clock.moment(target));
        self.run.stop_when(condition.as_ref());
        self.run.set_end(end);
        self.history.begin(&self.plan, &self.run, rows.map_err(refuse)?).map_err(refuse)?;

        let start = self.run.now();
        let result = self.step_on(request, link);
        self.history.finish(&self.plan, &self.run);
        match target.filter(|_| end == Some(self.run.now())) {
            Some(target) => self.elapsed = target,
            None if self.run.now() != start => self.elapsed = clock.exact_time_of(self.run.now()),
            None => {}
        }
        result.and(self.model.check_output()).map(|()| self.history.has_missed_rows())
    }

    fn step_on(&mut self, request: &Request, link: &Link) -> PyResult<()> {
        let Self { model, plan, run, history, trace, .. } = self;
        let each_change = request.exact || self.engine == Engine::Jump;
        let (start, mut reported) = (run.time(), Instant::now());
        // The pauses for rows bring no tests, so that the history cannot move the stop.
        let (mut tested, mut next_test) = (None, None);
        loop {
            if let Some(test) = &request.test
                && (next_test.is_none_or(|moment| run.now() >= moment) || run.has_ended())
            {
                let counts = run.counts();
                if tested.as_ref() != Some(&counts) && model.ask(test, &counts)? {
                    // Ending here settles whether the run is silent.
                    run.set_end(Some(run.now()));
                    return Ok(());
                }
                (tested, next_test) = (Some(counts), run.next_test().filter(|_| !each_change));
            }
            if run.has_ended() || link.is_cancelled() {
                return Ok(());
            }
            let moment = history.due().or_earlier(next_test);
            match &request.test {
                _ if request.trace => trace.step(run, Some(moment)).map(drop),
                Some(_) if next_test.is_none() => run.step_to_change(Some(moment)).map(drop),
                _ => run.step_to(moment).map(drop),
            }
            .and_then(|()| history.observe(plan, run))
            .map_err(simulation_error)?;
            if reported.elapsed() >= REPORT_EVERY {
                link.report(run.time() - start, model.stage(&run.counts()).unwrap_or_default());
                reported = Instant::now();
            }
        }
    }
}
