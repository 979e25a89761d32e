//! Helpers for rules, outputs and state names.

use headcount_core::{Protocol, Transition};

/// A protocol whose state names can be read back, as checkpoints need.
pub trait ParseState: Protocol {
    /// The inverse of [`Protocol::state_name`]: `None` if no state of this protocol has the name.
    fn parse_state(&self, name: &str) -> Option<Self::State>;
}

/// The one of `states` that has this name.
pub(crate) fn find_named<P: Protocol>(
    protocol: &P,
    states: impl IntoIterator<Item = P::State>,
    name: &str,
) -> Option<P::State> {
    states
        .into_iter()
        .find(|state| protocol.state_name(state) == name)
}

/// Applies `rule` in whichever order of the two agents it matches, the given order first.
#[inline]
pub(crate) fn either_order<S: Copy>(
    a: S,
    b: S,
    rule: impl Fn(S, S) -> Option<(S, S)>,
) -> Option<(S, S)> {
    rule(a, b).or_else(|| rule(b, a).map(|(b, a)| (a, b)))
}

/// The transition of a `rule` that does not care who initiates.
#[inline]
pub(crate) fn symmetric<S: Copy>(
    a: &S,
    b: &S,
    rule: impl Fn(S, S) -> Option<(S, S)>,
) -> Transition<S> {
    either_order(*a, *b, rule).map_or(Transition::Null, |(a, b)| Transition::To(a, b))
}

/// The opinion that every agent holds, if there is one.
pub(crate) fn consensus<S, T: PartialEq>(
    configuration: &[(S, u64)],
    opinion: impl Fn(&S) -> Option<T>,
) -> Option<T> {
    let mut opinions = configuration.iter().map(|(state, _)| opinion(state));
    let first = opinions.next()??;
    opinions
        .all(|other| other.as_ref() == Some(&first))
        .then_some(first)
}
