//! Every kind of protocol as one type. States cross to Python by name.

use std::sync::Arc;

use headcount_core::{Output, Protocol, Transition, population};
use headcount_protocols::rules::{RuleFile, RuleProtocol, RuleState};
use headcount_protocols::{Builtin, catalog};
use headcount_trials::Params;
use pyo3::prelude::*;

use crate::callback::call_python;
use crate::function::{Answer, Function};
use crate::refuse;

#[derive(Clone)]
enum Kind {
    Builtin(Builtin),
    Rules(RuleProtocol),
    Function(Arc<Function>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum State {
    Builtin(catalog::State),
    Rules(RuleState),
    Function(u32),
}

/// A protocol with its input.
#[pyclass(frozen, from_py_object, module = "headcount._native")]
#[derive(Clone)]
pub struct Model(Kind);

#[pymethods]
impl Model {
    #[staticmethod]
    fn builtin(name: &str, n: u64, params: Vec<(String, String)>) -> PyResult<Self> {
        Ok(Self(Kind::Builtin(catalog::build(name, n, &params).map_err(refuse)?)))
    }

    #[staticmethod]
    fn rules(
        py: Python<'_>,
        file_name: &str,
        data: &[u8],
        n: Option<u64>,
        init: Option<&str>,
    ) -> PyResult<Self> {
        let protocol = py.detach(|| RuleFile::parse(data, file_name)?.protocol(n, init));
        Ok(Self(Kind::Rules(protocol.map_err(refuse)?)))
    }

    #[staticmethod]
    fn function(
        initial: Vec<(u32, u64)>,
        rule: Py<PyAny>,
        output: Option<Py<PyAny>>,
        expected: Option<Answer>,
    ) -> PyResult<Self> {
        population(&initial).map_err(refuse)?;
        let function = Function::new(initial, rule, output, expected.map(Output::from));
        Ok(Self(Kind::Function(Arc::new(function))))
    }

    fn initial_counts(&self) -> Vec<(String, u64)> {
        self.named(&self.initial())
    }

    fn params_json(&self) -> String {
        serde_json::Value::from(self.params()).to_string()
    }

    fn warnings(&self) -> Vec<String> {
        self.as_builtin().map(Builtin::warnings).unwrap_or_default()
    }

    fn may_fall_silent(&self) -> bool {
        self.as_builtin().is_none_or(Builtin::falls_silent)
    }

    fn fields_of(&self, name: &str) -> Vec<(&'static str, String)> {
        let fields = |builtin: &Builtin| Some(builtin.fields(&builtin.parse_state(name)?));
        self.as_builtin().and_then(fields).unwrap_or_default()
    }
}

impl Model {
    fn as_builtin(&self) -> Option<&Builtin> {
        match &self.0 {
            Kind::Builtin(builtin) => Some(builtin),
            _ => None,
        }
    }

    pub fn params(&self) -> Params {
        match &self.0 {
            Kind::Builtin(builtin) => builtin.params(),
            Kind::Rules(rules) => Params::from_iter([("init".into(), rules.init_text().into())]),
            Kind::Function(_) => Params::new(),
        }
    }

    pub fn canonical_rules(&self) -> Option<String> {
        match &self.0 {
            Kind::Rules(rules) => Some(rules.canonical_rules()),
            _ => None,
        }
    }

    /// Whether a Python `test` holds for these counts.
    pub fn ask(&self, test: &Py<PyAny>, counts: &[(State, u64)]) -> PyResult<bool> {
        let named = self.named(counts);
        call_python(|py| test.call1(py, (named,))?.is_truthy(py))
    }

    pub fn named(&self, counts: &[(State, u64)]) -> Vec<(String, u64)> {
        counts.iter().map(|(state, count)| (self.state_name(state), *count)).collect()
    }

    /// The stage that a protocol with rounds is in, and how far through its rounds it is.
    pub fn stage(&self, counts: &[(State, u64)]) -> Option<String> {
        let (stage, done) = self.as_builtin()?.progress(&unwrapped(counts))?;
        Some(format!("{stage}, {:.0}% of rounds", 100.0 * done))
    }

    /// Raises what a user's output function has raised since the last call.
    pub fn check_output(&self) -> PyResult<()> {
        match &self.0 {
            Kind::Function(function) => function.take_output_error().map_or(Ok(()), Err),
            _ => Ok(()),
        }
    }
}

/// The state type of one kind of protocol.
trait Inner: Copy {
    fn wrap(self) -> State;
    fn unwrap(state: &State) -> Self;
}

macro_rules! inner {
    ($($variant:ident($type:ty)),*) => {$(
        impl Inner for $type {
            fn wrap(self) -> State {
                State::$variant(self)
            }
            fn unwrap(state: &State) -> Self {
                match state {
                    State::$variant(inner) => *inner,
                    _ => unreachable!("a model meets only its own states"),
                }
            }
        }
    )*};
}

inner!(Builtin(catalog::State), Rules(RuleState), Function(u32));

fn unwrapped<S: Inner>(counts: &[(State, u64)]) -> Vec<(S, u64)> {
    counts.iter().map(|(state, count)| (S::unwrap(state), *count)).collect()
}

fn wrapped<S: Inner>(transition: Transition<S>) -> Transition<State> {
    match transition {
        Transition::Null => Transition::Null,
        Transition::To(c, d) => Transition::To(c.wrap(), d.wrap()),
        Transition::Anomaly(cause, c, d) => Transition::Anomaly(cause, c.wrap(), d.wrap()),
        Transition::Random(outcomes) => Transition::Random(
            outcomes.into_iter().map(|(p, c, d)| (p, c.wrap(), d.wrap())).collect(),
        ),
        Transition::NeedsCargo => Transition::NeedsCargo,
        Transition::Fail(message) => Transition::Fail(message),
        _ => Transition::Fail("the Python package does not know this kind of result".to_owned()),
    }
}

macro_rules! each_kind {
    ($model:expr, $protocol:ident => $body:expr) => {
        match &$model.0 {
            Kind::Builtin($protocol) => $body,
            Kind::Rules($protocol) => $body,
            Kind::Function($protocol) => $body,
        }
    };
}

impl Protocol for Model {
    type State = State;

    fn initial(&self) -> Vec<(State, u64)> {
        each_kind!(self, p => p.initial().into_iter().map(|(state, count)| (state.wrap(), count)).collect())
    }

    fn transition(&self, a: &State, b: &State) -> Transition<State> {
        each_kind!(self, p => wrapped(p.transition(&Inner::unwrap(a), &Inner::unwrap(b))))
    }

    fn output(&self, configuration: &[(State, u64)]) -> Option<Output> {
        each_kind!(self, p => p.output(&unwrapped(configuration)))
    }

    fn expected(&self) -> Option<Output> {
        each_kind!(self, p => p.expected())
    }

    fn state_name(&self, state: &State) -> String {
        each_kind!(self, p => p.state_name(&Inner::unwrap(state)))
    }

    fn without_cargo(&self, state: &State) -> Option<State> {
        each_kind!(self, p => p.without_cargo(&Inner::unwrap(state)).map(Inner::wrap))
    }

    fn with_cargo(&self, stripped: &State, owner: &State) -> State {
        each_kind!(self, p => p.with_cargo(&Inner::unwrap(stripped), &Inner::unwrap(owner)).wrap())
    }
}
