//! A protocol whose rule is a Python function. Python numbers its states as they appear.

use std::collections::BTreeSet;
use std::sync::{Mutex, RwLock};

use hashbrown::HashMap;
use headcount_core::{Output, Protocol, Transition};
use headcount_protocols::ParseState;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::callback::{call_python, is_cut_off};
use crate::lock;

/// The engines ask again for a pair whose table slot they have reused, so results are kept here
/// too. This many outcomes take at most about 400 MB.
const MAX_REMEMBERED_OUTCOMES: usize = 1 << 22;

/// What comes with a pair of new states.
#[derive(FromPyObject)]
enum Mark {
    Probability(f64),
    Anomaly(String),
}

type Outcomes = Vec<(Mark, u32, u32)>;

#[derive(FromPyObject)]
pub enum Answer {
    Bool(bool),
    Number(u64),
    Text(String),
}

impl From<Answer> for Output {
    fn from(answer: Answer) -> Self {
        match answer {
            Answer::Bool(value) => Self::Bool(value),
            Answer::Number(value) => Self::Number(value),
            Answer::Text(value) => Self::Text(value),
        }
    }
}

#[derive(Default)]
struct Memo {
    results: HashMap<(u32, u32), Transition<u32>>,
    outcomes: usize,
}

pub struct Function {
    initial: Vec<(u32, u64)>,
    rule: Py<PyAny>,
    /// Gives a state's fields as text, with its name among them.
    describe: Py<PyAny>,
    /// How many states a dict of rules lists.
    listed: Option<u32>,
    output: Option<Py<PyAny>>,
    expected: Option<Output>,
    memo: RwLock<Memo>,
    /// [`Protocol::output`] and `fields` cannot fail, so an exception waits here for the end of the work.
    output_error: Mutex<Option<PyErr>>,
}

impl Function {
    pub fn new(
        initial: Vec<(u32, u64)>,
        rule: Py<PyAny>,
        describe: Py<PyAny>,
        listed: Option<u32>,
        output: Option<Py<PyAny>>,
        expected: Option<Output>,
    ) -> Self {
        Self {
            initial,
            rule,
            describe,
            listed,
            output,
            expected,
            memo: RwLock::default(),
            output_error: Mutex::default(),
        }
    }

    pub fn take_output_error(&self) -> Option<PyErr> {
        lock(&self.output_error).take()
    }

    pub fn has_output_error(&self) -> bool {
        lock(&self.output_error).is_some()
    }

    fn call_rule(&self, a: u32, b: u32) -> Transition<u32> {
        let mut message = "it was interrupted; make a new Simulation".to_owned();
        // Describing an exception runs Python too, so it is part of the call.
        let outcomes = call_python(|py| {
            let result = self.rule.call1(py, (a, b));
            let outcomes = result.and_then(|result| result.extract::<Outcomes>(py));
            outcomes.inspect_err(|error| message = error.to_string())
        });
        let Ok(outcomes) = outcomes else { return Transition::Fail(message) };
        let mut weighted = Vec::with_capacity(outcomes.len());
        for (mark, c, d) in outcomes {
            match mark {
                Mark::Probability(p) => weighted.push((p, c, d)),
                Mark::Anomaly(cause) => return Transition::Anomaly(interned(cause), c, d),
            }
        }
        Transition::Random(weighted).simplified(&a, &b)
    }
}

impl Protocol for Function {
    type State = u32;

    fn initial(&self) -> Vec<(u32, u64)> {
        self.initial.clone()
    }

    fn transition(&self, &a: &u32, &b: &u32) -> Transition<u32> {
        if let Ok(memo) = self.memo.read()
            && let Some(known) = memo.results.get(&(a, b))
        {
            return known.clone();
        }
        // No lock is held while Python runs, since its holder might be waiting for the GIL.
        let result = self.call_rule(a, b);
        if !is_cut_off()
            && let Ok(mut memo) = self.memo.write()
        {
            if memo.outcomes >= MAX_REMEMBERED_OUTCOMES {
                *memo = Memo::default();
            }
            memo.outcomes += match &result {
                Transition::Random(outcomes) => 1 + outcomes.len(),
                _ => 1,
            };
            memo.results.insert((a, b), result.clone());
        }
        result
    }

    fn output(&self, configuration: &[(u32, u64)]) -> Option<Output> {
        let output = self.output.as_ref()?;
        let answer =
            call_python(|py| output.call1(py, (configuration,))?.extract::<Option<Answer>>(py));
        answer
            .unwrap_or_else(|error| {
                *lock(&self.output_error) = Some(error);
                None
            })
            .map(Output::from)
    }

    fn fields(&self, &state: &u32) -> Vec<(&'static str, String)> {
        let fields: PyResult<Vec<(String, String)>> =
            call_python(|py| self.describe.call1(py, (state,))?.extract(py));
        let fields = fields.map_err(|error| *lock(&self.output_error) = Some(error));
        fields.into_iter().flatten().map(|(name, value)| (interned(name), value)).collect()
    }

    fn declared_states(&self) -> Option<Vec<u32>> {
        Some((0..self.listed?).collect())
    }

    fn expected(&self) -> Option<Output> {
        self.expected.clone()
    }
}

/// Field names and the causes of anomalies are few, so each is kept for good.
fn interned(name: String) -> &'static str {
    static NAMES: Mutex<BTreeSet<&str>> = Mutex::new(BTreeSet::new());
    let mut names = lock(&NAMES);
    let kept = names.get(name.as_str()).copied().unwrap_or_else(|| name.leak());
    names.insert(kept);
    kept
}

/// A state's name is its number.
impl ParseState for Function {
    fn parse_state(&self, name: &str) -> Option<u32> {
        name.parse().ok()
    }
}

/// Raises `ValueError` unless these can be the probabilities of one pair's outcomes.
#[pyfunction]
pub fn check_probabilities(probabilities: Vec<f64>) -> PyResult<()> {
    let outcomes = probabilities.into_iter().map(|p| (p, (), ())).collect();
    match Transition::Random(outcomes).simplified(&(), &()) {
        Transition::Fail(message) => Err(PyValueError::new_err(message)),
        _ => Ok(()),
    }
}
