//! One run, with its history.

use std::mem;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use headcount_model::{SavedSession, Session, State};
use headcount_process::{Change, Engine, Process, Time};
use headcount_trials::shared::thread_count;
use headcount_trials::{Params, Record};
use headcount_watch::{Grouping, History, Rows, Trace};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use serde::{Deserialize, Serialize};

use crate::model::Model;
use crate::time::GivenTime;
use crate::worker::{Link, watch};
use crate::{refuse, simulation_error};

const REPORT_EVERY: Duration = Duration::from_millis(100);
/// Without a set interval, one call of `run` adds at most this many rows.
const MAX_AUTOMATIC_ROWS: usize = 512;

/// The states' names, which may repeat, and for each row its time and its counts by index into the names.
type Table = (Vec<String>, Vec<(f64, Vec<(usize, u64)>)>);
/// The names of a change's cells, and each change's index, time and cells.
type Traced = (&'static [&'static str], Vec<(u128, f64, Vec<String>)>);

struct Inner {
    model: Model,
    session: Session,
    /// The sum of the times asked for, which may lie between two interactions.
    elapsed: Time,
    /// The histories up to each time that the counts were replaced.
    earlier: Vec<History<State>>,
    history: History<State>,
    trace: Trace<State>,
}

type Named = Vec<(String, u64)>;

/// The native part of a saved `Simulation`. Later releases must read it.
#[derive(Serialize, Deserialize)]
struct Saved {
    session: SavedSession,
    elapsed: String,
    earlier: Vec<History<State>>,
    history: History<State>,
    /// Each change's interaction, time, and states before and after.
    trace: Vec<(u128, f64, Named, Named)>,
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
        threads: Option<usize>,
        continuous: bool,
        show: &Bound<'_, PyAny>,
    ) -> PyResult<Self> {
        let model = model.continuous(continuous);
        let engine = engine.parse().map_err(refuse)?;
        let threads = thread_count(threads).map_err(refuse)?;
        watch(show, move |_| {
            let session =
                Session::new(model.any.clone(), engine, threads, seed).map_err(simulation_error)?;
            let (history, earlier) = (history_from(&session), Vec::new());
            let (elapsed, trace) = (Time::default(), Trace::default());
            let inner = Inner { model, session, elapsed, earlier, history, trace };
            Ok(Self(Arc::new(Mutex::new(inner))))
        })
    }

    /// The run that gave `saved`, and whether it will go on just as that one.
    #[staticmethod]
    fn load(
        model: Model,
        saved: String,
        threads: Option<usize>,
        continuous: bool,
        show: &Bound<'_, PyAny>,
    ) -> PyResult<(Self, bool)> {
        let model = model.continuous(continuous);
        let threads = thread_count(threads).map_err(refuse)?;
        watch(show, move |link| {
            let Saved { session, elapsed, earlier, history, trace: changes } =
                serde_json::from_str(&saved).map_err(refuse)?;
            if !earlier.iter().chain([&history]).all(History::is_consistent) {
                return Err(refuse("the saved history is damaged"));
            }
            let mut trace = Trace::default();
            for (interaction, time, before, after) in changes {
                let side = |named: &Named| model.any.parse_counts(named).map_err(refuse);
                trace.add_stored(interaction, time, Change::new(side(&before)?, side(&after)?));
            }
            let loaded = Session::load(&model.any, &session, threads, || link.is_cancelled());
            let (session, is_same) = loaded.map_err(simulation_error)?;
            let elapsed = elapsed.parse().map_err(refuse)?;
            let inner = Inner { model, session, elapsed, earlier, history, trace };
            Ok((Self(Arc::new(Mutex::new(inner))), is_same))
        })
    }

    fn save(&self, py: Python<'_>) -> PyResult<String> {
        let text = self.look(py, |Inner { model, session, elapsed, earlier, history, trace }| {
            let changes = trace.changes().iter().map(|it| {
                let Change { before, after, .. } = &it.change;
                (it.interaction, it.time, model.named(before), model.named(after))
            });
            serde_json::to_string(&Saved {
                session: session.save(),
                elapsed: elapsed.to_string(),
                earlier: earlier.clone(),
                history: history.clone(),
                trace: changes.collect(),
            })
        });
        text?.map_err(refuse)
    }

    /// Goes on from these counts, which get a row of their own.
    fn set_counts(&self, counts: Named, show: &Bound<'_, PyAny>) -> PyResult<()> {
        let shared = Arc::clone(&self.0);
        watch(show, move |_| {
            with(&shared, |Inner { model, session, earlier, history, .. }| {
                let counts = model.any.parse_counts(&counts).map_err(refuse)?;
                session.set_counts(counts, 0).map_err(simulation_error)?;
                earlier.push(mem::replace(history, history_from(session)));
                Ok(())
            })?
        })
    }

    /// Goes on with random numbers that follow from this seed too.
    fn reseed(&self, seed: u64, show: &Bound<'_, PyAny>) -> PyResult<()> {
        let shared = Arc::clone(&self.0);
        watch(show, move |_| {
            with(&shared, |Inner { session, .. }| session.set_counts(session.run().counts(), seed))?
                .map_err(simulation_error)
        })
    }

    /// Goes on as asked. Returns whether the history lacks rows that its interval called for.
    fn advance(&self, request: Request, show: &Bound<'_, PyAny>) -> PyResult<bool> {
        let shared = Arc::clone(&self.0);
        watch(show, move |link| with(&shared, |inner| inner.advance(&request, link))?)
    }

    fn interactions(&self, py: Python<'_>) -> PyResult<u128> {
        self.look(py, |inner| inner.session.run().interactions())
    }

    fn time(&self, py: Python<'_>) -> PyResult<f64> {
        self.look(py, |inner| inner.session.run().time())
    }

    fn is_silent(&self, py: Python<'_>) -> PyResult<bool> {
        self.look(py, |inner| inner.session.run().is_silent())
    }

    fn counts(&self, py: Python<'_>) -> PyResult<Vec<(String, u64)>> {
        self.look(py, |inner| inner.model.named(&inner.session.run().counts()))
    }

    fn history(&self, py: Python<'_>) -> PyResult<Table> {
        self.look(py, |Inner { earlier, history, .. }| {
            let (mut names, mut rows) = Table::default();
            for history in earlier.iter().chain([&*history]) {
                let (table, first) = (history.table(0, usize::MAX), names.len());
                names.extend(table.columns().names().iter().map(|&name| name.to_owned()));
                rows.extend(history.rows().iter().enumerate().map(|(index, row)| {
                    (row.time, table.cells(index).map(|(column, n)| (first + column, n)).collect())
                }));
            }
            (names, rows)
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
            with(&shared, |Inner { model, session, .. }| {
                let name = |state: &State| model.any.state_name(state);
                let record =
                    Record::with_names("", &Params::new(), 0, name, &session.outcome(), 0.0);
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

/// A history whose only row is the present.
fn history_from(session: &Session) -> History<State> {
    let mut history = History::new(vec![Grouping::by_state()]);
    history.finish(session.plan(), session.run());
    history
}

/// Waiting for the lock would hang a condition that looks at its own simulation.
pub fn with<I, T>(shared: &Mutex<I>, work: impl FnOnce(&mut I) -> T) -> PyResult<T> {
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
        let Self { session, history, .. } = self;
        let clock = session.run().clock();
        let end = target.as_ref().map(|target| clock.moment(target));
        session.stop_when(request.condition.as_deref()).map_err(refuse)?;
        session.set_end(end);
        history.begin(session.plan(), session.run(), rows.map_err(refuse)?).map_err(refuse)?;

        let start = session.run().now();
        let result = self.step_on(request, link);
        self.history.finish(self.session.plan(), self.session.run());
        let now = self.session.run().now();
        match target.filter(|_| end == Some(now)) {
            Some(target) => self.elapsed = target,
            None if now != start => self.elapsed = clock.exact_time_of(now),
            None => {}
        }
        result.and(self.model.check_output()).map(|()| self.history.has_missed_rows())
    }

    fn step_on(&mut self, request: &Request, link: &Link) -> PyResult<()> {
        let Self { model, session, history, trace, .. } = self;
        let each_change = request.exact || session.engine() == Engine::Jump;
        let (start, mut reported) = (session.run().time(), Instant::now());
        // The pauses for rows bring no tests, so that the history cannot move the stop.
        let (mut tested, mut next_test) = (None, None);
        loop {
            let run = session.run();
            if let Some(test) = &request.test
                && (next_test.is_none_or(|moment| run.now() >= moment) || run.has_ended())
            {
                let counts = run.counts();
                if tested.as_ref() != Some(&counts) && model.ask(test, &counts)? {
                    // Ending here settles whether the run is silent.
                    session.set_end(Some(run.now()));
                    return Ok(());
                }
                (tested, next_test) = (Some(counts), run.next_test().filter(|_| !each_change));
            }
            if run.has_ended() || link.is_cancelled() {
                return Ok(());
            }
            let moment = Some(history.due().or_earlier(next_test));
            match &request.test {
                _ if request.trace => session.trace(trace, moment),
                Some(_) if next_test.is_none() => session.step_to_change(moment).map(drop),
                _ => session.step(moment),
            }
            .and_then(|()| history.observe(session.plan(), session.run()))
            .map_err(simulation_error)?;
            if reported.elapsed() >= REPORT_EVERY {
                let run = session.run();
                link.report(run.time() - start, model.stage(&run.counts()).unwrap_or_default());
                reported = Instant::now();
            }
        }
    }
}
