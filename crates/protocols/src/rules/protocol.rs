//! The protocol that a rule file makes with initial counts.

use std::collections::BTreeSet;

use headcount_core::{Output, Protocol, Transition};
use serde_json::{Map, Value};

use super::RuleFile;
use super::unused::Step;
use super::write::{Text, spelling};
use crate::state::ParseState;

/// A state of a [`RuleProtocol`], which knows its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct RuleState(pub(super) u32);

impl RuleState {
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// A rule file with its initial counts. Cloning is cheap.
#[derive(Clone, Debug)]
pub struct RuleProtocol {
    pub(super) file: RuleFile,
    pub(super) initial: Vec<(RuleState, u64)>,
    pub(super) expected: Option<Output>,
}

impl RuleProtocol {
    /// The file that it was made from.
    pub fn file(&self) -> &RuleFile {
        &self.file
    }

    /// The absolute initial counts, such as `A=510,B=490`, as [`RuleFile::protocol`] reads them.
    pub fn init_text(&self) -> String {
        self.file.init_text(&self.initial)
    }

    /// The value of each `param`, and the [`init_text`](Self::init_text) under `init`.
    pub fn params(&self) -> Map<String, Value> {
        self.file.recorded_params(&self.initial)
    }

    /// What looks like a slip, such as a rule that can never fire from the initial states.
    pub fn warnings(&self) -> Vec<String> {
        let rules = self.file.contents.table.rules().iter();
        let steps: Vec<_> = rules
            .map(|rule| Step {
                takes: rule.before.map(|state| (state.index(), 1)),
                gives: rule.after.map(|state| (state.index(), 1)),
                number: rule.place.line,
            })
            .collect();
        self.file.warnings(&self.initial, &steps)
    }

    /// This protocol as a rule file that is the same however the original was laid out or saved.
    ///
    /// It keeps the order of the initial counts and of a pair's outcomes, which a seed's run
    /// depends on.
    pub fn canonical_text(&self) -> String {
        self.canonical(true)
    }

    /// The [`canonical_text`](Self::canonical_text) without the initial counts, or for a file with
    /// a `param`, a text that is the same for all values of it.
    pub fn canonical_rules(&self) -> String {
        self.file.contents.template.clone().unwrap_or_else(|| self.canonical(false))
    }

    fn canonical(&self, with_init: bool) -> String {
        let names = &self.file.contents.names;
        let mut states: Vec<_> = names.all().collect();
        states.sort_by_key(|state| names.name(*state));
        let mut rank = vec![0; states.len()];
        for (place, state) in states.iter().enumerate() {
            rank[state.index()] = place;
        }
        let pairs: BTreeSet<_> = (self.file.contents.table.rules().iter())
            .map(|rule| rule.before.map(|state| rank[state.index()]))
            .flat_map(|[a, b]| [(a, b), (b, a)])
            .collect();
        let mut text = Text::new(self, &states, spelling);
        if with_init {
            text.init();
        }
        text.outputs(|state| self.file.contents.outputs.of(*state).cloned());
        for (a, b) in pairs {
            text.rule(&states[a], &states[b], self.transition(&states[a], &states[b]));
        }
        text.finish()
    }
}

impl ParseState for RuleProtocol {
    fn parse_state(&self, name: &str) -> Option<RuleState> {
        self.file.contents.names.get(name)
    }
}

impl Protocol for RuleProtocol {
    type State = RuleState;

    fn initial(&self) -> Vec<(RuleState, u64)> {
        self.initial.clone()
    }

    fn transition(&self, a: &RuleState, b: &RuleState) -> Transition<RuleState> {
        let contents = &self.file.contents;
        let outcomes = match contents.table.outcomes([*a, *b]) {
            [] if contents.symmetric == Some(false) => return Transition::Null,
            [rule] if rule.probability == 1.0 => {
                return Transition::To(rule.after[0], rule.after[1]).simplified(a, b);
            }
            [] => {
                let mirror = contents.table.outcomes([*b, *a]).iter();
                mirror.map(|rule| (rule.probability, rule.after[1], rule.after[0])).collect()
            }
            own => {
                own.iter().map(|rule| (rule.probability, rule.after[0], rule.after[1])).collect()
            }
        };
        Transition::Random(outcomes).simplified(a, b)
    }

    fn output(&self, configuration: &[(RuleState, u64)]) -> Option<Output> {
        self.file.contents.outputs.agreed(configuration, |state| *state)
    }

    fn expected(&self) -> Option<Output> {
        self.expected.clone()
    }

    fn state_name(&self, state: &RuleState) -> String {
        self.file.contents.names.name(*state).to_owned()
    }

    fn declared_states(&self) -> Option<Vec<RuleState>> {
        Some(self.file.contents.names.all().collect())
    }

    fn listed_rules(&self) -> usize {
        self.file.contents.table.rules().len()
    }
}
