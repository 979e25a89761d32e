//! A verdict as JSON.

use headcount_core::Protocol;
use serde_json::{Map, Value, json};

use crate::{Ending, Exact, Step, Verdict};

impl<S> Verdict<S> {
    /// The fields of `headcount verify --json`, with states under the names that `protocol` gives.
    pub fn to_json<P: Protocol<State = S>>(&self, protocol: &P) -> Map<String, Value> {
        let name = |state: &S| protocol.state_name(state);
        let found = self.counterexample.as_ref();
        let schedule = found.map(|found| {
            let steps = found.schedule.iter().map(|step| step_json(step.map(name)));
            steps.collect::<Value>()
        });
        let fault = found.map(|found| {
            let counts = found.configuration.iter();
            let counts: Value = counts.map(|(state, count)| (name(state), *count)).collect();
            json!({"kind": found.fault.name(), "output": found.output, "counts": counts})
        });
        let fields = [
            ("n", json!(self.population)),
            ("configurations", json!(self.configurations)),
            ("states", json!(self.states)),
            ("bottom_components", json!(self.bottom_components)),
            ("stable", json!(self.stable)),
            ("correct", json!(self.correct)),
            ("silent", json!(self.silent)),
            ("output", json!(self.output)),
            ("expected", json!(self.expected)),
            ("anomaly_causes", json!(self.anomaly_causes)),
            ("counterexample", schedule.into()),
            ("fault", fault.into()),
        ];
        fields
            .into_iter()
            .chain(self.exact.iter().flat_map(exact_fields))
            .map(|(key, value)| (key.to_owned(), value))
            .collect()
    }
}

fn step_json(step: Step<String>) -> Value {
    json!({"before": step.before, "after": step.after, "anomaly": step.anomaly})
}

fn exact_fields(exact: &Exact) -> [(&'static str, Value); 5] {
    let endings = exact.endings.iter().map(|(ending, probability)| {
        let output = match ending {
            Ending::Output(output) => Some(output),
            Ending::NoOutput | Ending::Unsettled => None,
        };
        let settled = *ending != Ending::Unsettled;
        json!({"output": output, "settled": settled, "probability": probability})
    });
    [
        ("expected_interactions", json!(exact.expected_interactions)),
        ("anomaly_probability", json!(exact.anomaly_probability)),
        ("wrong_probability", json!(exact.wrong_probability)),
        ("failure_probability", json!(exact.failure_probability)),
        ("endings", endings.collect()),
    ]
}
