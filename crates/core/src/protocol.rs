//! The trait that defines a protocol, and the values it returns.

use std::fmt::{self, Debug, Display};
use std::hash::Hash;
use std::sync::Arc;

use crate::Error;

/// The largest population: every count up to it is exact in an `f64`.
pub const MAX_POPULATION: u64 = 1_000_000_000_000_000;

/// Probabilities may pass 1 in sum by this much, which covers the rounding of decimals.
const PROBABILITY_SLACK: f64 = 1e-12;

/// A population protocol together with its input.
///
/// ```
/// use headcount_core::{Protocol, Transition};
///
/// struct SlowLeader(u64);
///
/// impl Protocol for SlowLeader {
///     type State = char;
///
///     fn initial(&self) -> Vec<(char, u64)> {
///         vec![('L', self.0)]
///     }
///
///     fn transition(&self, a: &char, b: &char) -> Transition<char> {
///         match (a, b) {
///             ('L', 'L') => Transition::To('L', 'F'),
///             _ => Transition::Null,
///         }
///     }
/// }
///
/// assert_eq!(headcount_core::reachable_states(&SlowLeader(9), 100), Ok(vec!['L', 'F']));
/// ```
pub trait Protocol: Send + Sync {
    /// What one agent remembers.
    type State: Clone + Eq + Hash + Debug + Send + Sync;

    /// How many agents start in each state. A state may repeat, and a count may be zero.
    fn initial(&self) -> Vec<(Self::State, u64)>;

    /// What happens when two agents meet. Results are cached, so it must be a pure function.
    fn transition(
        &self,
        initiator: &Self::State,
        responder: &Self::State,
    ) -> Transition<Self::State>;

    /// What a configuration says, if anything. It lists each state once, with a positive count.
    fn output(&self, _configuration: &[(Self::State, u64)]) -> Option<Output> {
        None
    }

    /// The right output for this input, if there is one. No engine reads it.
    fn expected(&self) -> Option<Output> {
        None
    }

    /// The state's name in reports. Different states need different names.
    fn state_name(&self, state: &Self::State) -> String {
        format!("{state:?}")
    }

    /// Named parts of a state, such as `stage` or `round`, by which histories can be grouped.
    fn fields(&self, _state: &Self::State) -> Vec<(&'static str, String)> {
        Vec::new()
    }

    /// All states in the order that reports give them, if the protocol can list them.
    fn declared_states(&self) -> Option<Vec<Self::State>> {
        None
    }

    /// This state without its *cargo*, the data that most rules carry along unread; or `None` if
    /// it has none.
    ///
    /// Engines may then pass the stripped state to [`transition`](Self::transition), as either
    /// agent or both. That must return [`Transition::NeedsCargo`], or else the true result with
    /// the same agents stripped. [`check_cargo`](crate::check_cargo) tests this.
    fn without_cargo(&self, _state: &Self::State) -> Option<Self::State> {
        None
    }

    /// The `stripped` state with the cargo that the full state `owner` has.
    fn with_cargo(&self, stripped: &Self::State, _owner: &Self::State) -> Self::State {
        stripped.clone()
    }

    /// How many rules it looks up in a list, which makes compiling as many pairs cheap.
    #[doc(hidden)]
    fn listed_rules(&self) -> usize {
        0
    }
}

/// The result of one interaction. States come in the order initiator, responder.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Transition<S> {
    /// Neither agent changes.
    Null,
    /// The agents move to these states.
    To(S, S),
    /// Each outcome happens with its probability. What is left of 1 changes nothing.
    Random(Vec<(f64, S, S)>),
    /// The agents move to these states and signal an anomaly with this cause.
    Anomaly(&'static str, S, S),
    /// The rule reads cargo that was stripped: see [`Protocol::without_cargo`].
    NeedsCargo,
    /// The rule has no answer. A run that reaches this pair ends with the message as its error.
    Fail(String),
}

impl<S> Transition<S> {
    /// The same result over another type of state.
    #[inline]
    pub fn map<T>(self, convert: impl Fn(S) -> T) -> Transition<T> {
        match self {
            Self::Null => Transition::Null,
            Self::To(c, d) => Transition::To(convert(c), convert(d)),
            Self::Random(outcomes) => Transition::Random(
                outcomes.into_iter().map(|(p, c, d)| (p, convert(c), convert(d))).collect(),
            ),
            Self::Anomaly(cause, c, d) => Transition::Anomaly(cause, convert(c), convert(d)),
            Self::NeedsCargo => Transition::NeedsCargo,
            Self::Fail(message) => Transition::Fail(message),
        }
    }
}

impl<S: PartialEq + Clone> Transition<S> {
    /// The plainest form of this result for the pair `(a, b)`.
    ///
    /// Outcomes that change nothing or have probability zero are dropped, a certain outcome
    /// becomes `To`, and invalid probabilities become `Fail`.
    #[inline]
    pub fn simplified(self, a: &S, b: &S) -> Self {
        match self {
            Self::To(c, d) if c == *a && d == *b => Self::Null,
            Self::Random(outcomes) => Self::simplified_outcomes(outcomes, a, b),
            other => other,
        }
    }

    fn simplified_outcomes(mut outcomes: Vec<(f64, S, S)>, a: &S, b: &S) -> Self {
        if let Some((p, ..)) = outcomes.iter().find(|(p, ..)| !(0.0..=1.0).contains(p)) {
            return Self::Fail(format!("{p} is no probability; use a number from 0 to 1"));
        }
        let total: f64 = outcomes.iter().map(|(p, ..)| p).sum();
        if total > 1.0 + PROBABILITY_SLACK {
            return Self::Fail(format!(
                "its probabilities add up to {total}; make them add up to at most 1"
            ));
        }
        outcomes.retain(|(p, c, d)| *p > 0.0 && (c != a || d != b));
        match outcomes.as_slice() {
            [] => Self::Null,
            [(1.0, c, d)] => Self::To(c.clone(), d.clone()),
            _ => Self::Random(outcomes),
        }
    }
}

/// What a configuration says. In JSON it is a bare boolean, number or string.
#[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Output {
    /// The value of a predicate.
    Bool(bool),
    /// A count or a remainder.
    Number(u64),
    /// Any other verdict, such as the name of a winner.
    Text(String),
}

impl Display for Output {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool(value) => Display::fmt(value, f),
            Self::Number(value) => Display::fmt(value, f),
            Self::Text(value) => Display::fmt(value, f),
        }
    }
}

/// The number of agents in a configuration, which must be from 2 to [`MAX_POPULATION`].
pub fn population<S>(configuration: &[(S, u64)]) -> Result<u64, Error> {
    let total: u128 = configuration.iter().map(|(_, count)| u128::from(*count)).sum();
    u64::try_from(total)
        .ok()
        .filter(|n| (2..=MAX_POPULATION).contains(n))
        .ok_or(Error::Population(total))
}

macro_rules! forward_protocol {
    ($($pointer:ty),*) => {$(
        impl<P: Protocol + ?Sized> Protocol for $pointer {
            type State = P::State;

            fn initial(&self) -> Vec<(P::State, u64)> {
                (**self).initial()
            }
            #[inline]
            fn transition(&self, a: &P::State, b: &P::State) -> Transition<P::State> {
                (**self).transition(a, b)
            }
            fn output(&self, configuration: &[(P::State, u64)]) -> Option<Output> {
                (**self).output(configuration)
            }
            fn expected(&self) -> Option<Output> {
                (**self).expected()
            }
            fn state_name(&self, state: &P::State) -> String {
                (**self).state_name(state)
            }
            fn fields(&self, state: &P::State) -> Vec<(&'static str, String)> {
                (**self).fields(state)
            }
            fn declared_states(&self) -> Option<Vec<P::State>> {
                (**self).declared_states()
            }
            fn without_cargo(&self, state: &P::State) -> Option<P::State> {
                (**self).without_cargo(state)
            }
            fn with_cargo(&self, stripped: &P::State, owner: &P::State) -> P::State {
                (**self).with_cargo(stripped, owner)
            }
            fn listed_rules(&self) -> usize {
                (**self).listed_rules()
            }
        }
    )*};
}

forward_protocol!(&P, Box<P>, Arc<P>);
