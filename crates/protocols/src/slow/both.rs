//! Two fallbacks side by side, for a predicate that depends on both of their answers.

use std::collections::HashMap;
use std::hash::Hash;

use headcount_core::{Output, Protocol, Transition};

use crate::mc::{Fallback, Input};
use crate::{Error, ParseState};

/// Every agent runs two deterministic protocols at once. It is stable and silent if both are.
#[derive(Clone, Debug)]
pub struct Both<A, B> {
    first: A,
    second: B,
    predicate: fn(Output, Output) -> bool,
}

/// Adds up the counts of equal states, and drops the zeros.
fn tally<S: Eq + Hash>(counts: impl IntoIterator<Item = (S, u64)>) -> HashMap<S, u64> {
    let mut totals = HashMap::new();
    for (state, count) in counts.into_iter().filter(|(_, count)| *count > 0) {
        *totals.entry(state).or_default() += count;
    }
    totals
}

fn output_of<P: Protocol>(
    protocol: &P,
    counts: impl Iterator<Item = (P::State, u64)>,
) -> Option<Output> {
    protocol.output(&Vec::from_iter(tally(counts)))
}

fn result_of<P: Protocol>(p: &P, a: &P::State, b: &P::State) -> Option<(P::State, P::State)> {
    match p.transition(a, b) {
        Transition::Null => Some((a.clone(), b.clone())),
        Transition::To(a, b) => Some((a, b)),
        _ => None,
    }
}

impl<A: Fallback, B: Fallback> Both<A, B> {
    /// The output is `predicate` of their outputs. The input is that of `first`, and `second` must
    /// agree with it on the sets that it reads.
    pub fn new(first: A, second: B, predicate: fn(Output, Output) -> bool) -> Result<Self, Error> {
        let inputs = first.inputs().into_iter();
        let starts = inputs.map(|(input, count)| (second.start(input), count));
        if tally(starts) != tally(second.starts()) {
            let problem = "its two fallbacks have different inputs; give both the same n and x, \
                           and put the one that reads Y first";
            return Err(Error::Program(problem.to_owned()));
        }
        Ok(Self { first, second, predicate })
    }
}

impl<A: Fallback, B: Fallback> Protocol for Both<A, B> {
    type State = (A::State, B::State);

    fn initial(&self) -> Vec<(Self::State, u64)> {
        self.starts()
    }

    fn transition(&self, a: &Self::State, b: &Self::State) -> Transition<Self::State> {
        let first = result_of(&self.first, &a.0, &b.0);
        let second = result_of(&self.second, &a.1, &b.1);
        match first.zip(second) {
            Some(((a0, b0), (a1, b1))) => Transition::To((a0, a1), (b0, b1)).simplified(a, b),
            None => Transition::Fail("Both takes only protocols that return Null or To".to_owned()),
        }
    }

    fn output(&self, configuration: &[(Self::State, u64)]) -> Option<Output> {
        let counts = configuration.iter();
        let first = output_of(&self.first, counts.clone().map(|(s, n)| (s.0.clone(), *n)))?;
        let second = output_of(&self.second, counts.map(|(s, n)| (s.1.clone(), *n)))?;
        Some(Output::Bool((self.predicate)(first, second)))
    }

    fn expected(&self) -> Option<Output> {
        let (first, second) = (self.first.expected()?, self.second.expected()?);
        Some(Output::Bool((self.predicate)(first, second)))
    }

    fn state_name(&self, (first, second): &Self::State) -> String {
        self.first.state_name(first) + "&" + &self.second.state_name(second)
    }
}

impl<A: Fallback, B: Fallback> Fallback for Both<A, B> {
    fn inputs(&self) -> Vec<(Input, u64)> {
        self.first.inputs()
    }

    fn start(&self, input: Input) -> Self::State {
        (self.first.start(input), self.second.start(input))
    }
}

impl<A: Fallback + ParseState, B: Fallback + ParseState> ParseState for Both<A, B> {
    fn parse_state(&self, name: &str) -> Option<Self::State> {
        // Either name may hold an ampersand itself.
        name.match_indices('&').find_map(|(at, _)| {
            let first = self.first.parse_state(&name[..at])?;
            Some((first, self.second.parse_state(&name[at + 1..])?))
        })
    }
}
