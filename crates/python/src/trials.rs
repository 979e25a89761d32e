//! Ranges of trials, which this process or a cluster's worker runs.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::sync::{Arc, Mutex};

use hashbrown::HashMap;
use headcount_model::{AnyModel, State};
use headcount_process::Settings;
use headcount_trials::{Error, Point, Progress, Standing, Trials};
use headcount_watch::{Grouping, Ticks};
use pyo3::prelude::*;

use crate::callback::call_python;
use crate::file::TrialFile;
use crate::model::Model;
use crate::time::GivenTime;
use crate::worker::{Link, stack_bytes, watch};
use crate::{lock, refuse, simulation_error};

/// The times, the columns' names, and each column's five statistics at each time.
type Bands = (Vec<f64>, Vec<String>, Vec<f64>);

/// How a point is described in a trial file. `_identity.py` makes it.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Stored {
    given: BTreeMap<String, String>,
    digest: Option<String>,
    /// For a Python rule: its name, its text, and what gives a numbered state its lasting name.
    rule: Option<(String, String, Py<PyAny>)>,
}

/// The trials of one point.
#[derive(Clone)]
#[pyclass(frozen, module = "headcount._native")]
pub struct Plan {
    pub model: Model,
    pub trials: Arc<Trials<AnyModel>>,
    /// What the user's test of success raised.
    test_error: Arc<Mutex<Option<PyErr>>>,
}

#[pymethods]
impl Plan {
    #[new]
    #[pyo3(signature = (
        model, name, seed, engine, continuous, time, until, every, stop_at_anomaly, threads, success,
        stored = None
    ))]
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
        stored: Option<Stored>,
    ) -> PyResult<Self> {
        let model = model.continuous(continuous);
        let end = time.map(|time| time.exact()).transpose()?;
        let condition = until.map(|text| py.detach(|| model.any.condition(text))).transpose();
        let mut settings = Settings::default();
        settings.engine = engine.parse().map_err(refuse)?;
        settings.end = end.map(|end| model.any.clock().moment(&end));
        settings.stop_at_anomaly = stop_at_anomaly;
        settings.stop_when = condition.map_err(refuse)?;
        let test_error = Arc::new(Mutex::new(None));
        let trials = match stored {
            Some(stored) => stored.trials(&model, name, &settings, &test_error),
            None => model.any.trials(name, &settings),
        };
        let mut trials = trials.stack_bytes(stack_bytes(py)?).seed(seed);
        if let Some(rules) = model.any.canonical_rules() {
            trials = trials.fingerprint(&rules);
        }
        if let Some(step) = every {
            trials = trials.every(Ticks::new(step.exact()?).map_err(refuse)?);
        }
        if let Some(threads) = threads {
            trials = trials.threads(threads);
        }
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

    /// Runs the trials that `file` lacks, and stores each as it finishes.
    fn run_into(&self, file: &TrialFile, show: &Bound<'_, PyAny>) -> PyResult<()> {
        let (plan, file) = (self.clone(), file.0.shared()?);
        watch(show, move |link| {
            plan.watched(link, |watch| plan.trials.run_into(&mut lock(&file), watch)).map(drop)
        })
    }

    /// Equal for two plans exactly if a file counts their trials together.
    fn identity(&self) -> String {
        self.point().identity()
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

impl Stored {
    /// `stream` is what the seeds derive from, as they do without a file.
    fn trials(
        self,
        model: &Model,
        stream: &str,
        settings: &Settings,
        error: &Arc<Mutex<Option<PyErr>>>,
    ) -> Trials<AnyModel> {
        let mut trials = match self.rule {
            Some((name, text, namer)) => {
                let trials = model.any.trials(&name, settings).fingerprint(&text).stream(stream);
                trials.names(lasting_names(model.any.clone(), namer, Arc::clone(error)))
            }
            None => model.any.trials(stream, settings),
        };
        for (name, value) in self.given {
            trials = trials.given(name, value);
        }
        if let Some(text) = self.digest {
            trials = trials.digest(&text);
        }
        let (model, error) = (model.clone(), Arc::clone(error));
        trials.sound_while(move || lock(&error).is_none() && !model.has_output_error())
    }
}

/// Asks Python once for each state's name.
fn lasting_names(
    model: AnyModel,
    namer: Py<PyAny>,
    error: Arc<Mutex<Option<PyErr>>>,
) -> impl Fn(&State) -> String + Send + Sync {
    let known: Mutex<HashMap<State, String>> = Mutex::default();
    move |state| {
        if let Some(name) = lock(&known).get(state) {
            return name.clone();
        }
        let asked = call_python(|py| namer.call1(py, (model.state_name(state),))?.extract(py));
        let asked = asked.inspect(|name: &String| _ = lock(&known).insert(*state, name.clone()));
        asked.map_err(|raised| drop(lock(&error).replace(raised))).unwrap_or_default()
    }
}

impl Plan {
    pub fn point(&self) -> &Point {
        self.trials.point()
    }

    /// Does `work` with a watcher that reports progress, and stops it at a user's exception.
    pub fn watched<P: Shown, T, E: Raised>(
        &self,
        link: &Link,
        work: impl FnOnce(&mut dyn FnMut(&P) -> ControlFlow<()>) -> Result<T, E>,
    ) -> PyResult<T> {
        // An exception stays in place until the work has ended, so that nothing is stored after it.
        let result = work(&mut |progress| {
            progress.show(link);
            let has_raised = lock(&self.test_error).is_some() || self.model.has_output_error();
            match has_raised || link.is_cancelled() {
                true => ControlFlow::Break(()),
                false => ControlFlow::Continue(()),
            }
        });
        let raised = lock(&self.test_error).take();
        raised.map_or(Ok(()), Err).and(self.model.check_output())?;
        result.map_err(Raised::raised)
    }
}

/// Progress that a bar can show.
pub trait Shown {
    fn show(&self, link: &Link);
}

impl Shown for Progress {
    fn show(&self, link: &Link) {
        link.report(self.trials as f64, String::new());
    }
}

/// An error that may hold a run's.
pub trait Raised {
    fn raised(self) -> PyErr;
}

impl Raised for Error {
    fn raised(self) -> PyErr {
        match self {
            Self::Trial { source, .. } => simulation_error(source),
            other => refuse(other),
        }
    }
}
