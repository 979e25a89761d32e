//! A protocol or network as Python holds it. States cross to Python by name.

use std::sync::Arc;

use headcount_core::Output;
use headcount_model::{AnyModel, AnyProtocol, Source, State};
use pyo3::prelude::*;

use crate::callback::call_python;
use crate::function::{Answer, Function};
use crate::refuse;
use crate::table::Table;
use crate::worker::watch;

/// A protocol or network with its input.
#[pyclass(frozen, from_py_object, module = "headcount._native")]
#[derive(Clone)]
pub struct Model {
    pub any: AnyModel,
    /// What a protocol calls, if its rule is written in Python.
    function: Option<Arc<Function>>,
}

#[pymethods]
impl Model {
    #[staticmethod]
    fn builtin(name: &str, n: u64, params: Vec<(String, String)>) -> PyResult<Self> {
        let any = Source::builtin(name).and_then(|it| it.model(Some(n), &params, None));
        Ok(Self { any: any.map_err(refuse)?, function: None })
    }

    #[staticmethod]
    #[pyo3(signature = (file_name, data, n, init, params=Vec::new()))]
    fn rules(
        py: Python<'_>,
        file_name: &str,
        data: &[u8],
        n: Option<u64>,
        init: Option<&str>,
        params: Vec<(String, String)>,
    ) -> PyResult<Self> {
        let any = py.detach(|| Source::rules(file_name, data)?.model(n, &params, init));
        Ok(Self { any: any.map_err(refuse)?, function: None })
    }

    #[staticmethod]
    fn function(
        initial: Vec<(u32, u64)>,
        rule: Py<PyAny>,
        describe: Py<PyAny>,
        listed: Option<u32>,
        output: Option<Py<PyAny>>,
        expected: Option<Answer>,
    ) -> PyResult<Self> {
        let function = Arc::new(Function::new(
            initial,
            rule,
            describe,
            listed,
            output,
            expected.map(Output::from),
        ));
        let protocol = AnyProtocol::custom("function", function.clone()).map_err(refuse)?;
        Ok(Self { any: protocol.into(), function: Some(function) })
    }

    /// See [`Table::new`].
    #[staticmethod]
    fn table(initial: Vec<(u32, u64)>, states: usize, rows: &[u8]) -> PyResult<Self> {
        let protocol = AnyProtocol::custom("table", Arc::new(Table::new(initial, states, rows)));
        Ok(Self { any: protocol.map_err(refuse)?.into(), function: None })
    }

    fn initial_counts(&self) -> Vec<(String, u64)> {
        self.named(&self.any.initial())
    }

    fn declared_states(&self) -> Option<Vec<String>> {
        Some(self.names(&self.any.declared_states()?))
    }

    fn listed_states(&self, show: &Bound<'_, PyAny>) -> PyResult<Vec<String>> {
        let model = self.clone();
        watch(show, move |_| Ok(model.names(&model.any.listed_states().unwrap_or_default())))
    }

    fn params_json(&self) -> String {
        serde_json::Value::from(self.any.params()).to_string()
    }

    fn warnings(&self) -> Vec<String> {
        self.any.warnings()
    }

    fn why_endless(&self) -> Option<&'static str> {
        self.any.why_endless()
    }

    fn is_network(&self) -> bool {
        self.any.as_network().is_some()
    }

    /// What plots call the time and the things counted.
    fn axis_labels(&self, continuous: bool) -> (&'static str, &'static str) {
        let words = self.any.clone().continuous(continuous).words();
        (words.time, words.members)
    }

    fn fields_of(&self, name: &str) -> Vec<(&'static str, String)> {
        let state = self.any.parse_state(name);
        state.map(|state| self.any.fields(&state)).unwrap_or_default()
    }
}

impl Model {
    /// The same, with a protocol in continuous time or not.
    pub fn continuous(self, continuous: bool) -> Self {
        Self { any: self.any.continuous(continuous), ..self }
    }

    /// The protocol, for `verify`.
    pub fn protocol(&self) -> PyResult<&AnyProtocol> {
        self.any.as_protocol().ok_or_else(|| {
            refuse(
                "verify checks every schedule of a fixed number of agents, and takes no rates; \
                 write a Protocol without them, or use trials or rare",
            )
        })
    }

    /// Whether a Python `test` holds for these counts.
    pub fn ask(&self, test: &Py<PyAny>, counts: &[(State, u64)]) -> PyResult<bool> {
        let named = self.named(counts);
        call_python(|py| test.call1(py, (named,))?.is_truthy(py))
    }

    fn names(&self, states: &[State]) -> Vec<String> {
        states.iter().map(|state| self.any.state_name(state)).collect()
    }

    pub fn named(&self, counts: &[(State, u64)]) -> Vec<(String, u64)> {
        counts.iter().map(|(state, count)| (self.any.state_name(state), *count)).collect()
    }

    /// The stage that a protocol with rounds is in, and how far through its rounds it is.
    pub fn stage(&self, counts: &[(State, u64)]) -> Option<String> {
        let (stage, done) = self.any.progress(counts)?;
        Some(format!("{stage}, {:.0}% of rounds", 100.0 * done))
    }

    /// Whether [`check_output`](Self::check_output) would raise.
    pub fn has_output_error(&self) -> bool {
        self.function.as_ref().is_some_and(|function| function.has_output_error())
    }

    /// Raises what a user's output function has raised since the last call.
    pub fn check_output(&self) -> PyResult<()> {
        let error = self.function.as_ref().and_then(|function| function.take_output_error());
        error.map_or(Ok(()), Err)
    }
}
