//! One type for all built-in protocols, so that each engine is compiled once for them.

use headcount_core::{Output, Protocol, Transition};
use serde_json::{Map, Value};

use super::Entry;
use super::simple::{Kind, Simple, SimpleState, foreign_state};
use crate::ParseState;
use crate::mc::{self, McPlus, State::Slow};

/// Any built-in protocol, with its input. [`build`](super::build) makes one.
#[derive(Clone, Debug)]
pub struct Builtin {
    entry: &'static Entry,
    params: Map<String, Value>,
    warnings: Vec<String>,
    kind: Kind,
}

/// A state of a [`Builtin`]. It means something only to the protocol that made it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct State(mc::State<SimpleState>);

fn unwrap_all(configuration: &[(State, u64)]) -> Vec<(mc::State<SimpleState>, u64)> {
    configuration.iter().map(|&(s, n)| (s.0, n)).collect()
}

impl Builtin {
    pub(super) fn new(
        entry: &'static Entry,
        params: Map<String, Value>,
        warnings: Vec<String>,
        kind: Kind,
    ) -> Self {
        Self { entry, params, warnings, kind }
    }

    /// Its name in the catalog.
    pub fn name(&self) -> &'static str {
        self.entry.name
    }

    /// False if a run needs a time limit: see [`Entry::falls_silent`].
    pub fn falls_silent(&self) -> bool {
        self.entry.falls_silent
    }

    /// Every parameter's value, defaults included. Building with them gives the same protocol.
    pub fn params(&self) -> Map<String, Value> {
        self.params.clone()
    }

    /// What a user should know before running it with these parameters.
    pub fn warnings(&self) -> Vec<String> {
        self.warnings.clone()
    }

    /// For an MC+ protocol, the current stage and the share of its rounds that are done.
    pub fn progress(&self, configuration: &[(State, u64)]) -> Option<(String, f64)> {
        let (stage, share) = self.staged()?.progress(&unwrap_all(configuration));
        Some((stage.to_owned(), share))
    }

    /// For an MC+ protocol, the number of its rounds.
    pub fn rounds(&self) -> Option<usize> {
        self.staged().map(McPlus::rounds)
    }

    #[doc(hidden)]
    pub fn stages(&self) -> Option<mc::risk::Stages> {
        self.staged().map(McPlus::stages)
    }

    /// For an MC+ protocol, all values of one of its [`Protocol::fields`], if they can be listed.
    #[doc(hidden)]
    pub fn field_values(&self, field: &str) -> Option<Vec<String>> {
        self.staged()?.field_values(field)
    }

    /// The inverse of [`Protocol::state_name`].
    pub fn parse_state(&self, name: &str) -> Option<State> {
        match &self.kind {
            Kind::Simple(p) => p.parse_state(name).map(Slow),
            Kind::Staged(p) => p.parse_state(name),
        }
        .map(State)
    }

    #[inline]
    fn staged(&self) -> Option<&McPlus<Simple>> {
        match &self.kind {
            Kind::Simple(_) => None,
            Kind::Staged(p) => Some(p),
        }
    }
}

impl Protocol for Builtin {
    type State = State;

    fn initial(&self) -> Vec<(State, u64)> {
        match &self.kind {
            Kind::Simple(p) => {
                Vec::from_iter(p.initial().iter().map(|&(s, n)| (State(Slow(s)), n)))
            }
            Kind::Staged(p) => Vec::from_iter(p.initial().iter().map(|&(s, n)| (State(s), n))),
        }
    }

    #[inline]
    fn transition(&self, a: &State, b: &State) -> Transition<State> {
        match (&self.kind, &a.0, &b.0) {
            (Kind::Staged(p), a, b) => p.transition(a, b).map(State),
            (Kind::Simple(p), Slow(a), Slow(b)) => {
                p.transition(a, b).map(|state| State(Slow(state)))
            }
            _ => foreign_state(),
        }
    }

    fn output(&self, configuration: &[(State, u64)]) -> Option<Output> {
        match &self.kind {
            Kind::Staged(p) => p.output(&unwrap_all(configuration)),
            Kind::Simple(p) => {
                let own = configuration.iter().map(|&(state, count)| match state.0 {
                    Slow(state) => Some((state, count)),
                    _ => None,
                });
                p.output(&own.collect::<Option<Vec<_>>>()?)
            }
        }
    }

    fn expected(&self) -> Option<Output> {
        match &self.kind {
            Kind::Simple(p) => p.expected(),
            Kind::Staged(p) => p.expected(),
        }
    }

    fn state_name(&self, state: &State) -> String {
        match (&self.kind, &state.0) {
            (Kind::Staged(p), state) => p.state_name(state),
            (Kind::Simple(p), Slow(state)) => p.state_name(state),
            _ => format!("{state:?}"),
        }
    }

    fn declared_states(&self) -> Option<Vec<State>> {
        let Kind::Simple(p) = &self.kind else {
            return None;
        };
        Some(p.declared_states()?.into_iter().map(|state| State(Slow(state))).collect())
    }

    fn fields(&self, state: &State) -> Vec<(&'static str, String)> {
        self.staged().map_or(Vec::new(), |p| p.fields(&state.0))
    }

    #[inline]
    fn without_cargo(&self, state: &State) -> Option<State> {
        self.staged()?.without_cargo(&state.0).map(State)
    }

    #[inline]
    fn with_cargo(&self, stripped: &State, owner: &State) -> State {
        self.staged().map_or(*stripped, |p| State(p.with_cargo(&stripped.0, &owner.0)))
    }
}

impl ParseState for Builtin {
    fn parse_state(&self, name: &str) -> Option<State> {
        Builtin::parse_state(self, name)
    }
}
