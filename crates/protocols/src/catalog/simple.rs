//! One type for the built-in protocols that have no stages, which also serve as fallbacks.

use headcount_core::{Output, Protocol, Transition};

use crate::mc::McPlus;
use crate::{ParseState, classics, slow};

/// Both kinds share one type of state: that of a simple protocol is always `Slow`.
#[derive(Clone, Debug)]
pub(super) enum Kind {
    Simple(Simple),
    Staged(McPlus<Simple>),
}

macro_rules! simple_protocols {
    ($($kind:ident($protocol:ty)),* $(,)?) => {
        #[derive(Clone, Debug)]
        pub(super) enum Simple {
            $($kind($protocol)),*
        }

        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub(super) enum SimpleState {
            $($kind(<$protocol as Protocol>::State)),*
        }

        $(
            impl From<$protocol> for Kind {
                fn from(protocol: $protocol) -> Self {
                    Self::Simple(Simple::$kind(protocol))
                }
            }

            impl From<McPlus<$protocol>> for Kind {
                fn from(protocol: McPlus<$protocol>) -> Self {
                    Self::Staged(protocol.wrap_fallback(Simple::$kind, SimpleState::$kind))
                }
            }
        )*

        impl Protocol for Simple {
            type State = SimpleState;

            fn initial(&self) -> Vec<(SimpleState, u64)> {
                match self {
                    $(Self::$kind(p) => (p.initial().into_iter())
                        .map(|(state, count)| (SimpleState::$kind(state), count))
                        .collect()),*
                }
            }

            fn transition(&self, a: &SimpleState, b: &SimpleState) -> Transition<SimpleState> {
                match (self, a, b) {
                    $((Self::$kind(p), SimpleState::$kind(a), SimpleState::$kind(b)) => {
                        p.transition(a, b).map(SimpleState::$kind)
                    })*
                    _ => foreign_state(),
                }
            }

            fn output(&self, configuration: &[(SimpleState, u64)]) -> Option<Output> {
                match self {
                    $(Self::$kind(p) => {
                        let own = configuration.iter().map(|&(state, count)| match state {
                            SimpleState::$kind(state) => Some((state, count)),
                            _ => None,
                        });
                        p.output(&own.collect::<Option<Vec<_>>>()?)
                    })*
                }
            }

            fn expected(&self) -> Option<Output> {
                match self {
                    $(Self::$kind(p) => p.expected()),*
                }
            }

            fn declared_states(&self) -> Option<Vec<SimpleState>> {
                Some(match self {
                    $(Self::$kind(p) => {
                        p.declared_states()?.into_iter().map(SimpleState::$kind).collect()
                    })*
                })
            }

            fn state_name(&self, state: &SimpleState) -> String {
                match (self, state) {
                    $((Self::$kind(p), SimpleState::$kind(state)) => p.state_name(state),)*
                    _ => format!("{state:?}"),
                }
            }
        }

        impl ParseState for Simple {
            fn parse_state(&self, name: &str) -> Option<SimpleState> {
                match self {
                    $(Self::$kind(p) => p.parse_state(name).map(SimpleState::$kind)),*
                }
            }
        }
    };
}

simple_protocols! {
    SlowParity(slow::SlowParity),
    SlowCongruence(slow::SlowCongruence),
    SlowCount(slow::SlowCount),
    SlowRemainder(slow::SlowRemainder),
    SlowMajority(slow::SlowMajority),
    GiveUp(slow::GiveUp),
    SlowLeader(classics::SlowLeader),
    Epidemic(classics::Epidemic),
    ApproxMajority(classics::ApproxMajority),
    FourStateMajority(classics::FourStateMajority),
    RockPaperScissors(classics::RockPaperScissors),
    Mix(classics::Mix),
}

#[cold]
pub(super) fn foreign_state<S>() -> Transition<S> {
    Transition::Fail("a state comes from another protocol".to_owned())
}
