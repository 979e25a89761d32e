//! Leader election with two states.

use headcount_core::{Output, Protocol, Transition};

use crate::error::check_population;
use crate::mc::{Fallback, Input};
use crate::state::find_named;
use crate::{Error, ParseState};
use Rank::{F, L};

/// `L + L → L + F`, from `n` leaders. The output is the number of leaders.
#[derive(Clone, Debug)]
pub struct SlowLeader {
    n: u64,
}

/// A state of [`SlowLeader`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Rank {
    /// A leader.
    L,
    /// A follower.
    F,
}

impl SlowLeader {
    /// `n` agents, all leaders.
    pub fn new(n: u64) -> Result<Self, Error> {
        check_population(n)?;
        Ok(Self { n })
    }
}

impl Protocol for SlowLeader {
    type State = Rank;

    fn initial(&self) -> Vec<(Rank, u64)> {
        vec![(L, self.n)]
    }

    fn transition(&self, a: &Rank, b: &Rank) -> Transition<Rank> {
        match (a, b) {
            (L, L) => Transition::To(L, F),
            _ => Transition::Null,
        }
    }

    fn output(&self, configuration: &[(Rank, u64)]) -> Option<Output> {
        let leaders = configuration.iter().filter(|(state, _)| *state == L);
        Some(Output::Number(leaders.map(|(_, count)| count).sum()))
    }

    fn expected(&self) -> Option<Output> {
        Some(Output::Number(1))
    }

    fn declared_states(&self) -> Option<Vec<Rank>> {
        Some(vec![L, F])
    }
}

impl Fallback for SlowLeader {
    fn inputs(&self) -> Vec<(Input, u64)> {
        vec![(Input::Neither, self.n)]
    }

    fn start(&self, _: Input) -> Rank {
        L
    }
}

impl ParseState for SlowLeader {
    fn parse_state(&self, name: &str) -> Option<Rank> {
        find_named(self, self.declared_states()?, name)
    }
}
