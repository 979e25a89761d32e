//! The kinds of protocol, and the conversion of each one's states to the common type.

use std::sync::Arc;

use headcount_process::Change;
use headcount_protocols::rules::{RuleProtocol, RuleState};
use headcount_protocols::{Builtin, ParseState, catalog};

#[derive(Clone)]
pub(crate) enum Kind {
    Builtin(Builtin),
    Rules(RuleProtocol),
    Custom(Arc<dyn ParseState<State = u32>>),
}

/// Evaluates `body` with `protocol` bound to whichever protocol the kind holds.
macro_rules! each_kind {
    ($kind:expr, $protocol:ident => $body:expr) => {
        match &$kind {
            Kind::Builtin($protocol) => $body,
            Kind::Rules($protocol) => $body,
            Kind::Custom($protocol) => $body,
        }
    };
}
pub(crate) use each_kind;

/// A state of an [`AnyModel`](crate::AnyModel), or a species. Give it only to the model that made it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct State(Tagged);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Tagged {
    Builtin(catalog::State),
    Rules(RuleState),
    Custom(u32),
    Species(usize),
}

/// The state type of one kind of protocol.
pub(crate) trait Own: Copy {
    fn wrap(self) -> State;
    fn of(state: &State) -> Self;
}

macro_rules! own_states {
    ($($kind:ident($type:ty)),*) => {$(
        impl Own for $type {
            #[inline]
            fn wrap(self) -> State {
                State(Tagged::$kind(self))
            }

            #[inline]
            fn of(state: &State) -> Self {
                match state.0 {
                    Tagged::$kind(own) => own,
                    _ => panic!("a state was given to a protocol that did not make it"),
                }
            }
        }
    )*};
}

own_states!(Builtin(catalog::State), Rules(RuleState), Custom(u32), Species(usize));

impl Own for State {
    fn wrap(self) -> State {
        self
    }

    fn of(state: &State) -> Self {
        *state
    }
}

pub(crate) fn wrapped_counts<S: Own>(counts: Vec<(S, u64)>) -> Vec<(State, u64)> {
    counts.into_iter().map(|(state, count)| (state.wrap(), count)).collect()
}

pub(crate) fn own_counts<S: Own>(counts: &[(State, u64)]) -> Vec<(S, u64)> {
    counts.iter().map(|(state, count)| (S::of(state), *count)).collect()
}

pub(crate) fn wrapped_change<S: Own>(change: Change<S>) -> Change<State> {
    Change::new(wrapped_counts(change.before), wrapped_counts(change.after))
}
