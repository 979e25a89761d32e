//! Warnings about a dict of rules, from the check that rule files get.

use headcount_protocols::rules::{Step, Survey};
use pyo3::prelude::*;

type Pair = [usize; 2];

/// States are indices into `names`. Each rule is its pair with the pairs that it can give.
#[pyfunction]
pub fn survey_rules(
    names: Vec<String>,
    initial: Vec<(usize, u64)>,
    rules: Vec<(Pair, Vec<Pair>)>,
) -> Vec<String> {
    let agents = |pair: &Pair| pair.map(|state| (state, 1));
    let mut steps = Vec::new();
    for (number, (pair, outcomes)) in rules.iter().enumerate() {
        let step = |outcome| Step { takes: agents(pair), gives: agents(outcome), number };
        steps.extend(outcomes.iter().map(step));
    }
    // A count of 0, or a rule that changes nothing, shows that a state is meant.
    let empty = initial.iter().filter(|(_, count)| *count == 0).map(|(state, _)| *state);
    let idle = rules.iter().filter(|(_, outcomes)| outcomes.is_empty()).flat_map(|(pair, _)| *pair);
    let listed = empty.chain(idle).collect();
    let label = |number: usize| {
        let [a, b] = rules[number].0.map(|state| &names[state]);
        format!("the rule for ({a}, {b})")
    };
    Survey { names: &names, initial, listed, label: &label }.warnings(&steps)
}
