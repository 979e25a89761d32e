//! Rare events: the replicas of one point, which this process or a cluster's worker runs.

use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use headcount_model::AnyModel;
use headcount_rare::{Error, Event, Findings, Goal, Progress, Series, Summary};
use pyo3::prelude::*;

use crate::open_file::OpenFile;
use crate::time::GivenTime;
use crate::trials::{Plan, Raised, Shown};
use crate::worker::{Link, stack_bytes, watch};
use crate::{lock, refuse, simulation_error};

/// A failing run's rows, each with its time and its counts.
type Rows = Vec<(f64, Vec<(String, u64)>)>;

/// What to measure, and for how long.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Question {
    event: Option<String>,
    slower_than: Option<GivenTime>,
    score: Option<String>,
    error: f64,
    replicas: Option<u64>,
    budget: Option<f64>,
    failing_run: bool,
}

/// The probability of one event at one point.
#[derive(Clone)]
#[pyclass(frozen, module = "headcount._native")]
pub struct Rare {
    plan: Plan,
    rare: Arc<headcount_rare::Rare<AnyModel>>,
    /// What `absorb` was given.
    findings: Arc<Mutex<Findings>>,
    /// The latest figures.
    summary: Arc<Mutex<Summary>>,
}

#[pymethods]
impl Rare {
    #[new]
    fn new(
        py: Python<'_>,
        plan: &Plan,
        question: Question,
        seed: u64,
        threads: Option<usize>,
    ) -> PyResult<Self> {
        let model = &plan.model.any;
        let event = match (question.slower_than, &question.event) {
            (Some(time), _) => Event::SlowerThan(time.exact()?),
            (_, Some(text)) => Event::Meets(py.detach(|| model.condition(text)).map_err(refuse)?),
            _ => Event::Failure,
        };
        let mut goal = question.replicas.map_or(Goal::error(question.error), Goal::replicas);
        if let Some(seconds) = question.budget {
            let fault = |_| refuse("the budget must be a number of seconds above 0");
            goal = goal.or_budget(Duration::try_from_secs_f64(seconds).map_err(fault)?);
        }
        goal.check().map_err(refuse)?;
        let rare = py.detach(|| headcount_rare::Rare::of_any(Arc::clone(&plan.trials), event));
        let mut rare = (rare.map_err(refuse)?.seed(seed).goal(goal))
            .stack_bytes(stack_bytes(py)?)
            .failing_run(question.failing_run);
        if let Some(text) = &question.score {
            rare = rare.score(py.detach(|| model.sum(text)).map_err(refuse)?);
        }
        if let Some(threads) = threads {
            rare = rare.threads(threads);
        }
        let summary = Arc::new(Mutex::new(rare.summarize(Findings::default())));
        Ok(Self { plan: plan.clone(), rare: Arc::new(rare), findings: Arc::default(), summary })
    }

    /// Measures the probability, and returns a failing run if one is wanted and found.
    fn run(&self, file: Option<&ReplicaFile>, show: &Bound<'_, PyAny>) -> PyResult<Option<Rows>> {
        let (this, file) = (self.clone(), file.map(|file| file.0.shared()).transpose()?);
        watch(show, move |link| {
            let found = this.plan.watched(link, |watch| match file {
                Some(file) => this.rare.run_into(&mut lock(&file), watch),
                None => this.rare.run_watched(watch),
            })?;
            *lock(&this.summary) = found.summary;
            let named =
                |row: &headcount_rare::Row<_>| (row.time, this.plan.model.named(&row.counts));
            Ok(found.failing_run.map(|run| run.rows.iter().map(named).collect()))
        })
    }

    /// The pilots and the replicas from `start` up to `stop`, as JSON.
    fn run_range(&self, start: u64, stop: u64, show: &Bound<'_, PyAny>) -> PyResult<String> {
        let this = self.clone();
        watch(show, move |link| {
            let found = this.plan.watched(link, |watch| this.rare.run_range(start..stop, watch))?;
            serde_json::to_string(&found).map_err(refuse)
        })
    }

    /// Counts and stores what `run_range` gave on another machine. Returns the indices of all
    /// replicas so far, those in the file included.
    fn absorb(&self, found: Option<&str>, file: Option<&ReplicaFile>) -> PyResult<Vec<u64>> {
        let found = found.map(serde_json::from_str::<Findings>).transpose().map_err(refuse)?;
        let mut found = found.unwrap_or_default();
        if let Some(file) = file {
            found = self.rare.store(&mut lock(&*file.0.shared()?), found).map_err(refuse)?;
        }
        let mut findings = lock(&self.findings);
        findings.absorb(found);
        *lock(&self.summary) = self.rare.summarize(findings.clone());
        Ok(findings.indices())
    }

    fn summary_json(&self) -> PyResult<String> {
        serde_json::to_string(&*lock(&self.summary)).map_err(refuse)
    }
}

impl Shown for Progress {
    fn show(&self, link: &Link) {
        link.report(self.fraction, self.to_string());
    }
}

impl Raised for Error {
    fn raised(self) -> PyErr {
        match self {
            Self::Simulation(source) => simulation_error(source),
            other => refuse(other),
        }
    }
}

/// For each point, the exponent η of its series, as JSON.
#[pyfunction]
pub fn fit_etas(points: Vec<PyRef<'_, Rare>>) -> PyResult<String> {
    let summaries: Vec<_> = points.iter().map(|point| lock(&point.summary).clone()).collect();
    serde_json::to_string(&Series::etas(&summaries)).map_err(refuse)
}

#[pyclass(frozen, module = "headcount._native")]
pub struct ReplicaFile(OpenFile<headcount_rare::ReplicaFile>);

#[pymethods]
impl ReplicaFile {
    #[new]
    fn new(py: Python<'_>, path: PathBuf) -> PyResult<Self> {
        let file = py.detach(|| headcount_rare::ReplicaFile::open(path)).map_err(refuse)?;
        Ok(Self(OpenFile::new(file)))
    }

    fn seed(&self) -> PyResult<Option<u64>> {
        Ok(lock(&*self.0.shared()?).seed())
    }

    fn begin(&self, points: Vec<PyRef<'_, Rare>>) -> PyResult<()> {
        let points = points.iter().map(|point| &*point.rare);
        headcount_rare::Rare::begin(points, &mut lock(&*self.0.shared()?)).map_err(refuse)
    }

    fn close(&self) {
        self.0.close();
    }
}
