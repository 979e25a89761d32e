//! One type for all built-in protocols, so that each engine is compiled once for them.

use headcount_core::{Output, Protocol, Transition};
use serde_json::{Map, Value};

use super::Entry;
use crate::{ParseState, classics, slow};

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
pub struct State(AnyState);

impl Builtin {
    pub(super) fn new(
        entry: &'static Entry,
        params: Map<String, Value>,
        warnings: Vec<String>,
        kind: Kind,
    ) -> Self {
        Self {
            entry,
            params,
            warnings,
            kind,
        }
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
    pub fn progress(&self, _configuration: &[(State, u64)]) -> Option<(String, f64)> {
        None
    }
}

#[inline]
fn map_states<S>(transition: Transition<S>, wrap: impl Fn(S) -> State) -> Transition<State> {
    match transition {
        Transition::Null => Transition::Null,
        Transition::To(a, b) => Transition::To(wrap(a), wrap(b)),
        Transition::Anomaly(cause, a, b) => Transition::Anomaly(cause, wrap(a), wrap(b)),
        Transition::NeedsCargo => Transition::NeedsCargo,
        _ => unreachable!("built-in rules are deterministic and total"),
    }
}

macro_rules! builtins {
    ($($kind:ident($protocol:ty)),* $(,)?) => {
        #[derive(Clone, Debug)]
        pub(super) enum Kind {
            $($kind($protocol)),*
        }

        $(impl From<$protocol> for Kind {
            fn from(protocol: $protocol) -> Self {
                Self::$kind(protocol)
            }
        })*

        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        enum AnyState {
            $($kind(<$protocol as Protocol>::State)),*
        }

        impl Builtin {
            /// The inverse of [`Protocol::state_name`].
            pub fn parse_state(&self, name: &str) -> Option<State> {
                match &self.kind {
                    $(Kind::$kind(p) => p.parse_state(name).map(AnyState::$kind).map(State)),*
                }
            }
        }

        impl Protocol for Builtin {
            type State = State;

            fn initial(&self) -> Vec<(State, u64)> {
                match &self.kind {
                    $(Kind::$kind(p) => p
                        .initial()
                        .into_iter()
                        .map(|(state, count)| (State(AnyState::$kind(state)), count))
                        .collect()),*
                }
            }

            fn transition(&self, a: &State, b: &State) -> Transition<State> {
                match (&self.kind, &a.0, &b.0) {
                    $((Kind::$kind(p), AnyState::$kind(a), AnyState::$kind(b)) => {
                        map_states(p.transition(a, b), |state| State(AnyState::$kind(state)))
                    })*
                    _ => Transition::Fail("a state comes from another protocol".to_owned()),
                }
            }

            fn output(&self, configuration: &[(State, u64)]) -> Option<Output> {
                match &self.kind {
                    $(Kind::$kind(p) => {
                        let own = configuration.iter().map(|(state, count)| match state.0 {
                            AnyState::$kind(state) => Some((state, *count)),
                            _ => None,
                        });
                        p.output(&own.collect::<Option<Vec<_>>>()?)
                    })*
                }
            }

            fn expected(&self) -> Option<Output> {
                match &self.kind {
                    $(Kind::$kind(p) => p.expected()),*
                }
            }

            fn state_name(&self, state: &State) -> String {
                match (&self.kind, &state.0) {
                    $((Kind::$kind(p), AnyState::$kind(state)) => p.state_name(state),)*
                    _ => format!("{state:?}"),
                }
            }

            fn fields(&self, state: &State) -> Vec<(&'static str, String)> {
                match (&self.kind, &state.0) {
                    $((Kind::$kind(p), AnyState::$kind(state)) => p.fields(state),)*
                    _ => Vec::new(),
                }
            }

            fn without_cargo(&self, state: &State) -> Option<State> {
                match (&self.kind, &state.0) {
                    $((Kind::$kind(p), AnyState::$kind(state)) => {
                        p.without_cargo(state).map(AnyState::$kind).map(State)
                    })*
                    _ => None,
                }
            }

            fn with_cargo(&self, stripped: &State, owner: &State) -> State {
                match (&self.kind, &stripped.0, &owner.0) {
                    $((Kind::$kind(p), AnyState::$kind(stripped), AnyState::$kind(owner)) => {
                        State(AnyState::$kind(p.with_cargo(stripped, owner)))
                    })*
                    _ => *stripped,
                }
            }
        }
    };
}

builtins! {
    SlowParity(slow::SlowParity),
    SlowLeader(classics::SlowLeader),
    Epidemic(classics::Epidemic),
    ApproxMajority(classics::ApproxMajority),
    FourStateMajority(classics::FourStateMajority),
    RockPaperScissors(classics::RockPaperScissors),
    Mix(classics::Mix),
}

impl ParseState for Builtin {
    fn parse_state(&self, name: &str) -> Option<State> {
        Builtin::parse_state(self, name)
    }
}
