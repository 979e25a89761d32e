//! A run that Python takes from one time to the next, with counts in a fixed order of states.
//!
//! Its model must never call Python, since it works on the caller's thread.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use hashbrown::HashMap;
use headcount_model::{Session, State};
use headcount_process::{Clock, Engine, Error, Moment, Process};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict, PyList};

use crate::model::Model;
use crate::run::with;
use crate::{refuse, simulation_error};

/// How soon Python gets to draw and to hear Ctrl-C.
const SLICE: Duration = Duration::from_millis(50);
/// A run can be looked at very often between two checkpoints.
const MAX_REMEMBERED_CALLS: usize = 1 << 18;

#[pyclass(frozen, module = "headcount._native")]
pub struct Stepper {
    states: Vec<State>,
    places: HashMap<State, usize>,
    inner: Mutex<Inner>,
}

struct Inner {
    session: Session,
    /// The counts, once they have been asked for. The agent array takes a while to count.
    counts: Option<Vec<(State, u64)>>,
    /// The latest counts that were found not to be silent. A slow run keeps them for long.
    lively: Vec<(State, u64)>,
}

#[pymethods]
impl Stepper {
    #[new]
    fn new(model: Model, names: Vec<String>, seed: u64, continuous: bool) -> PyResult<Self> {
        let session = Session::new(model.any.continuous(continuous), Engine::Auto, 1, seed);
        Self::of(session.map_err(simulation_error)?, names)
    }

    /// The stepper that gave `saved`, and whether it will go on just as that one.
    #[staticmethod]
    fn load(
        py: Python<'_>,
        model: Model,
        names: Vec<String>,
        saved: &str,
        continuous: bool,
    ) -> PyResult<(Self, bool)> {
        let saved = serde_json::from_str(saved).map_err(refuse)?;
        let model = model.any.continuous(continuous);
        let loaded = py.detach(|| Session::load(&model, &saved, 1, || false));
        let (session, is_same) = loaded.map_err(simulation_error)?;
        Ok((Self::of(session, names)?, is_same))
    }

    fn save(&self) -> PyResult<String> {
        with(&self.inner, |inner| serde_json::to_string(&inner.session.save()))?.map_err(refuse)
    }

    /// Begins an independent run at time 0.
    fn start_over(&self, counts: Vec<u64>) -> PyResult<()> {
        let counts = self.states.iter().copied().zip(counts).collect();
        let start = |inner: &mut Inner| {
            inner.counts = None;
            inner.session.start_over(counts)
        };
        with(&self.inner, start)?.map_err(simulation_error)
    }

    /// Works for a moment towards `time`. Returns whether the run is there, or silent.
    fn advance(&self, py: Python<'_>, time: f64) -> PyResult<bool> {
        py.detach(|| with(&self.inner, |inner| inner.advance(time)))?.map_err(simulation_error)
    }

    /// In a silent run, the time of the last change.
    fn time(&self) -> PyResult<f64> {
        with(&self.inner, |inner| inner.session.run().time())
    }

    fn is_silent(&self) -> PyResult<bool> {
        with(&self.inner, |Inner { session, counts, lively }| {
            let counts = counts.get_or_insert_with(|| session.run().counts());
            let is_silent =
                counts.is_empty() || counts != lively && session.original().is_silent(counts);
            if !is_silent {
                lively.clone_from(counts);
            }
            is_silent
        })
    }

    /// The counts as 64-bit numbers.
    fn array<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyBytes>> {
        let occupied = self.occupied()?;
        PyBytes::new_with(py, 8 * self.states.len(), |bytes| {
            for (place, count) in occupied {
                bytes.as_chunks_mut().0[place] = count.to_ne_bytes();
            }
            Ok(())
        })
    }

    /// The counts above 0, by the `keys` that stand for the states.
    fn dict<'py>(&self, keys: &Bound<'py, PyList>) -> PyResult<Bound<'py, PyDict>> {
        let (dict, mut occupied) = (PyDict::new(keys.py()), self.occupied()?);
        occupied.sort_unstable();
        for (place, count) in occupied {
            dict.set_item(keys.get_item(place)?, count)?;
        }
        Ok(dict)
    }
}

impl Stepper {
    fn of(session: Session, names: Vec<String>) -> PyResult<Self> {
        let named: Vec<_> = names.into_iter().map(|name| (name, 0)).collect();
        let parsed = session.original().parse_counts(&named).map_err(refuse)?;
        let states: Vec<State> = parsed.into_iter().map(|(state, _)| state).collect();
        let places = states.iter().copied().zip(0..).collect();
        Ok(Self {
            states,
            places,
            inner: Mutex::new(Inner { session, counts: None, lively: Vec::new() }),
        })
    }

    fn occupied(&self) -> PyResult<Vec<(usize, u64)>> {
        with(&self.inner, |Inner { session, counts, .. }| {
            let counts = counts.get_or_insert_with(|| session.run().counts());
            counts.iter().map(|(state, count)| (self.places[state], *count)).collect()
        })
    }
}

impl Inner {
    fn advance(&mut self, time: f64) -> Result<bool, Error> {
        let (session, started) = (&mut self.session, Instant::now());
        let moment = time.is_finite().then(|| match session.run().clock() {
            Clock::Interactions(n) => Moment::Interaction((time * n as f64) as u128),
            Clock::Continuous => Moment::Time(time),
        });
        let is_done = |session: &Session| {
            session.run().has_ended() || moment.is_some_and(|it| session.run().now() >= it)
        };
        if session.remembered_calls() > MAX_REMEMBERED_CALLS {
            session.set_counts(session.run().counts(), 0)?;
        }
        while !is_done(session) {
            self.counts = None;
            session.step(moment)?;
            if started.elapsed() > SLICE {
                break;
            }
        }
        Ok(is_done(session))
    }
}
