//! The slow parity protocol (Section 2.1 of the paper).

use headcount_core::{Output, Protocol, Transition};

use crate::error::check_subset;
use crate::mc::{Fallback, Input};
use crate::state::{consensus, find_named, symmetric};
use crate::{Error, ParseState};
use ParityState::{F0, F1, L0, L1};

/// Leaders merge and add their bits; the last one tells every follower. True means |X| is even.
#[derive(Clone, Debug)]
pub struct SlowParity {
    n: u64,
    x: u64,
}

/// A state of [`SlowParity`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum ParityState {
    /// A leader that stands for an even number of members of X.
    L0,
    /// A leader that stands for an odd number.
    L1,
    /// A follower that believes |X| is even.
    F0,
    /// A follower that believes |X| is odd.
    F1,
}

impl SlowParity {
    /// `n` agents, of which `x` are in X.
    pub fn new(n: u64, x: u64) -> Result<Self, Error> {
        check_subset("x", x, n)?;
        Ok(Self { n, x })
    }
}

impl Protocol for SlowParity {
    type State = ParityState;

    fn initial(&self) -> Vec<(ParityState, u64)> {
        self.starts()
    }

    #[inline]
    fn transition(&self, a: &ParityState, b: &ParityState) -> Transition<ParityState> {
        symmetric(a, b, |a, b| match (a, b) {
            // L_x + L_y → L_{(x+y) mod 2} + F_0
            (L0, L0) | (L1, L1) => Some((L0, F0)),
            (L1, L0) => Some((L1, F0)),
            // L_x + F_y → L_x + F_x
            (L0, F1) => Some((L0, F0)),
            (L1, F0) => Some((L1, F1)),
            _ => None,
        })
    }

    fn output(&self, configuration: &[(ParityState, u64)]) -> Option<Output> {
        consensus(configuration, |state| Some(Output::Bool(matches!(state, L0 | F0))))
    }

    fn expected(&self) -> Option<Output> {
        Some(Output::Bool(self.x.is_multiple_of(2)))
    }

    fn declared_states(&self) -> Option<Vec<ParityState>> {
        Some(vec![L0, L1, F0, F1])
    }
}

impl Fallback for SlowParity {
    fn inputs(&self) -> Vec<(Input, u64)> {
        Input::subset(self.n, self.x)
    }

    fn start(&self, input: Input) -> ParityState {
        if input.in_x() { L1 } else { F0 }
    }
}

impl ParseState for SlowParity {
    fn parse_state(&self, name: &str) -> Option<ParityState> {
        find_named(self, self.declared_states()?, name)
    }
}
