//! A proof as JSON.

use headcount_core::Protocol;
use headcount_verify::Step;
use serde_json::{Map, Value, json};

use crate::{Finding, Proof};

impl<S> Proof<S> {
    /// The fields of `headcount verify --all-n --json`, under the names that `protocol` gives.
    pub fn to_json<P: Protocol<State = S>>(&self, protocol: &P) -> Map<String, Value> {
        let name = |state: &S| protocol.state_name(state);
        let names = |states: &[S]| states.iter().map(name).collect::<Value>();
        let by_name = |list: &[(S, u64)]| {
            list.iter().map(|(s, number)| (name(s), *number)).collect::<Value>()
        };
        let rules = |rules: &[Step<S>]| {
            let pair = |(a, b): &(S, S)| [name(a), name(b)];
            let rule = |r: &Step<S>| json!({"before": pair(&r.before), "after": pair(&r.after)});
            rules.iter().map(rule).collect::<Value>()
        };
        let mut record = Map::new();
        let mut add = |key: &str, value: Value| record.insert(key.to_owned(), value);
        add("all_n", json!(self.finding.name()));
        add("inputs", names(&self.inputs));
        add("given", json!(self.given));
        add("claim", json!(self.claim));
        match &self.finding {
            Finding::Proved(certificate) => {
                let layers = certificate.layers.iter().map(|layer| {
                    json!({"rules": rules(&layer.rules), "weights": by_name(&layer.weights)})
                });
                let invariants = certificate.invariants.iter().map(|set| {
                    let (states, unless) = (names(&set.states), rules(&set.unless));
                    json!({"kind": set.kind.name(), "states": states, "unless": unless})
                });
                add("layers", layers.collect());
                add("invariants", invariants.collect());
                add("explored", certificate.explored.iter().map(|input| by_name(input)).collect());
            }
            Finding::Refuted(refutation) => {
                add("input", by_name(&refutation.input));
                record.extend(refutation.verdict.to_json(protocol));
            }
            Finding::Unknown(obstacle) => {
                add("stage", json!(obstacle.stage.name()));
                add("reason", json!(obstacle.reason));
                add("out_of_time", json!(obstacle.out_of_time));
                add("explored_up_to", json!(obstacle.explored_up_to));
            }
        }
        record
    }
}
