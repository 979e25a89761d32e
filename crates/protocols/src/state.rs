//! Helpers for rules, outputs and state names.

use std::str::FromStr;

use headcount_core::{Output, Protocol, Transition};

/// A protocol with more states than this does not list them.
pub(crate) const MAX_DECLARED: usize = 2000;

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
    states.into_iter().find(|state| protocol.state_name(state) == name)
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
    opinions.all(|other| other.as_ref() == Some(&first)).then_some(first)
}

/// The sum of the powers of two that agents show, 0 being none, if no two show the same.
pub(crate) fn binary_number<S>(
    configuration: &[(S, u64)],
    shown: impl Fn(&S) -> Option<u64>,
) -> Option<Output> {
    let mut number = 0;
    for (state, count) in configuration {
        let bit = shown(state)?;
        if bit > 0 && (*count > 1 || number & bit > 0) {
            return None;
        }
        number |= bit;
    }
    Some(Output::Number(number))
}

/// The first `N` runs of digits in a name, and zeros where it has fewer.
pub(crate) fn numbers_in<T: FromStr + Default + Copy, const N: usize>(
    name: &str,
) -> Option<[T; N]> {
    let runs = name.split(|c: char| !c.is_ascii_digit());
    let mut numbers = [T::default(); N];
    for (number, run) in numbers.iter_mut().zip(runs.filter(|run| !run.is_empty())) {
        *number = run.parse().ok()?;
    }
    Some(numbers)
}
