//! Writing a protocol as a rule file.

use std::collections::{HashMap, HashSet};
use std::hash::Hash;

use headcount_core::{Error, Output, Protocol, Transition, reachable_states};

use super::alike::{look, plain};
use super::side::leading_number;
use super::sign::is_quote;
use super::token::{Kind, tokens};

/// The protocol as a rule file, with its initial counts, unless it has over `max_states` states.
///
/// Rule files signal no anomalies, so those become comments. Outputs are written only if the
/// protocol's output is, on one or two states, the one that all agents agree on.
pub fn write<P: Protocol>(protocol: &P, max_states: usize) -> Result<String, Error> {
    let states = reachable_states(protocol, max_states)?;
    let mut text = Text::new(protocol, &states, safe_spelling);
    text.init();
    match agreed_outputs(protocol, &states) {
        Some(outputs) => text.outputs(|state| outputs[state].clone()),
        None => text.line(
            "# The protocol's output is not a value that all agents share, so it is left out.",
        ),
    }
    for a in &states {
        for b in &states {
            text.rule(a, b, without_repeats(protocol.transition(a, b)).simplified(a, b));
        }
    }
    Ok(text.finish())
}

/// Merges equal outcomes if two have one probability, which would read as a line typed twice.
fn without_repeats<S: Clone + Eq + Hash>(transition: Transition<S>) -> Transition<S> {
    let Transition::Random(outcomes) = transition else {
        return transition;
    };
    let mut lines = HashSet::new();
    if outcomes.iter().all(|(p, c, d)| lines.insert((p.to_bits(), c.clone(), d.clone()))) {
        return Transition::Random(outcomes);
    }
    let mut merged: Vec<(f64, S, S)> = Vec::new();
    let mut places = HashMap::new();
    for (p, c, d) in outcomes {
        let place = *places.entry((c.clone(), d.clone())).or_insert(merged.len());
        match merged.get_mut(place) {
            Some((total, ..)) => *total = (*total + p).min(1.0),
            None => merged.push((p, c, d)),
        }
    }
    Transition::Random(merged)
}

fn agreed_outputs<'a, P: Protocol>(
    protocol: &P,
    states: &'a [P::State],
) -> Option<HashMap<&'a P::State, Option<Output>>> {
    let alone = |state: &P::State, count| protocol.output(&[(state.clone(), count)]);
    let outputs: HashMap<_, _> = states.iter().map(|state| (state, alone(state, 2))).collect();
    let agrees = states.iter().enumerate().all(|(index, a)| {
        alone(a, 3) == outputs[a]
            && states[..index].iter().all(|b| {
                let shared = outputs[a].clone().filter(|_| outputs[a] == outputs[b]);
                protocol.output(&[(a.clone(), 1), (b.clone(), 1)]) == shared
            })
    });
    agrees.then_some(outputs)
}

/// A rule file being written.
pub(super) struct Text<'a, P: Protocol> {
    protocol: &'a P,
    states: &'a [P::State],
    spellings: HashMap<&'a P::State, String>,
    in_no_rule: HashSet<&'a P::State>,
    text: String,
}

impl<'a, P: Protocol> Text<'a, P> {
    pub fn new(protocol: &'a P, states: &'a [P::State], spelling: fn(&str) -> String) -> Self {
        Self {
            protocol,
            states,
            spellings: states
                .iter()
                .map(|state| (state, spelling(&protocol.state_name(state))))
                .collect(),
            in_no_rule: states.iter().collect(),
            text: "order asymmetric\n".to_owned(),
        }
    }

    pub fn init(&mut self) {
        let mut initial = self.protocol.initial();
        initial.retain(|(_, count)| *count > 0);
        let mut totals = HashMap::new();
        for (state, count) in &initial {
            *totals.entry(state).or_insert(0) += count;
        }
        for (state, _) in &initial {
            if let Some(total) = totals.remove(state) {
                self.line(&format!("init {}={total}", self.spellings[state]));
            }
        }
    }

    fn line(&mut self, line: &str) {
        self.text.push_str(line);
        self.text.push('\n');
    }

    pub fn outputs(&mut self, output: impl Fn(&P::State) -> Option<Output>) {
        let expected = self.protocol.expected();
        let mut can_be_right = false;
        for state in self.states {
            if let Some(value) = output(state) {
                self.line(&format!("output {}: {}", value_spelling(&value), self.spellings[state]));
                can_be_right |= Some(value) == expected;
            }
        }
        if let Some(value) = expected {
            let start = if can_be_right { "" } else { "# " };
            self.line(&format!("{start}expect {}", value_spelling(&value)));
        }
    }

    pub fn rule(&mut self, a: &P::State, b: &P::State, transition: Transition<P::State>) {
        let outcomes = match transition {
            Transition::To(c, d) => vec![(c, d, String::new())],
            Transition::Anomaly(cause, c, d) => vec![(c, d, format!("  # anomaly: {cause}"))],
            Transition::Random(outcomes) => {
                outcomes.into_iter().map(|(p, c, d)| (c, d, format!(" @ {p:?}"))).collect()
            }
            _ => return,
        };
        for (c, d, suffix) in outcomes {
            let [a, b, c, d] = [a, b, &c, &d].map(|state| {
                self.in_no_rule.remove(state);
                &self.spellings[state]
            });
            self.line(&format!("{a} + {b} -> {c} + {d}{suffix}"));
        }
    }

    pub fn finish(mut self) -> String {
        for state in self.states {
            if self.in_no_rule.contains(state) {
                self.line(&format!("states {}", self.spellings[state]));
            }
        }
        self.text
    }
}

/// The name's [`spelling`], in quotes also if it could be taken for pasted text.
pub(super) fn safe_spelling(name: &str) -> String {
    let is_dressed = name.ends_with('.') || name.contains(['$', '`', '&', '\\', '~', '⟼']);
    if is_dressed || plain(name) != name { quoted(name) } else { spelling(name) }
}

/// The name as it is if it is one token, or else in quotes. Stored fingerprints depend on this.
pub(super) fn spelling(name: &str) -> String {
    let reads_back = matches!(tokens(name, 1).as_deref(), Ok([word])
        if word.kind == Kind::Word && word.text == name && leading_number(word).is_none());
    if reads_back && !name.starts_with('+') && !name.ends_with(['+', '!']) && look(name) == name {
        name.to_owned()
    } else {
        quoted(name)
    }
}

pub(super) fn value_spelling(value: &Output) -> String {
    match value {
        Output::Text(text) => quoted(text),
        other => other.to_string(),
    }
}

pub(super) fn quoted(name: &str) -> String {
    let mut text = String::from('"');
    for c in name.chars() {
        if c == '\\' || is_quote(c) {
            text.push('\\');
        }
        text.push(c);
    }
    text + "\""
}
