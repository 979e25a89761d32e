//! Slow counting in binary.

use headcount_core::{Output, Protocol, Transition};

use crate::error::check_subset;
use crate::mc::{Fallback, Input};
use crate::number::ceil_log2;
use crate::state::{binary_number, find_named};
use crate::{Error, ParseState};

/// Two equal powers of two merge, until |X| stands in binary, each 1 held by one agent.
///
/// A state is the position of the agent's 1, if it holds one.
#[derive(Clone, Debug)]
pub struct SlowCount {
    n: u64,
    x: u64,
}

impl SlowCount {
    /// `n` agents, of which `x` are in X.
    pub fn new(n: u64, x: u64) -> Result<Self, Error> {
        check_subset("x", x, n)?;
        Ok(Self { n, x })
    }
}

impl Protocol for SlowCount {
    type State = Option<u8>;

    fn initial(&self) -> Vec<(Option<u8>, u64)> {
        self.starts()
    }

    fn transition(&self, a: &Option<u8>, b: &Option<u8>) -> Transition<Option<u8>> {
        match *a {
            // No two agents hold 2^⌈log₂ n⌉. The bound only keeps the set of states finite.
            Some(position) if a == b && position < ceil_log2(self.n) => {
                Transition::To(Some(position + 1), None)
            }
            _ => Transition::Null,
        }
    }

    fn output(&self, configuration: &[(Option<u8>, u64)]) -> Option<Output> {
        binary_number(configuration, |state| {
            state.map_or(Some(0), |position| 1u64.checked_shl(position.into()))
        })
    }

    fn expected(&self) -> Option<Output> {
        Some(Output::Number(self.x))
    }

    fn state_name(&self, state: &Option<u8>) -> String {
        state.map_or("empty".to_owned(), |position| format!("bit{position}"))
    }

    fn declared_states(&self) -> Option<Vec<Option<u8>>> {
        Some((0..=ceil_log2(self.n)).map(Some).chain([None]).collect())
    }
}

impl Fallback for SlowCount {
    fn inputs(&self) -> Vec<(Input, u64)> {
        Input::subset(self.n, self.x)
    }

    fn start(&self, input: Input) -> Option<u8> {
        input.in_x().then_some(0)
    }
}

impl ParseState for SlowCount {
    fn parse_state(&self, name: &str) -> Option<Option<u8>> {
        find_named(self, self.declared_states()?, name)
    }
}
