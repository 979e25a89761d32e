//! Majority with three states and with four. Both output true for A and false for B.

use headcount_core::{Output, Protocol, Transition};

use crate::error::{check_disjoint, check_subset};
use crate::state::{consensus, find_named, symmetric};
use crate::{Error, ParseState};

/// Neither protocol detects a tie, so a tie has no right answer.
fn winner(a: u64, b: u64) -> Option<Output> {
    (a != b).then_some(Output::Bool(a > b))
}

/// `A + B → U + U`, `A + U → A + A`, `B + U → B + B`: fast, but wrong at times on a close vote.
#[derive(Clone, Debug)]
pub struct ApproxMajority {
    n: u64,
    x: u64,
    y: u64,
}

/// A state of [`ApproxMajority`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Opinion {
    /// For A.
    A,
    /// For B.
    B,
    /// Undecided.
    U,
}

impl ApproxMajority {
    /// `n` agents: `x` for A, `y` for B, and the rest undecided.
    pub fn new(n: u64, x: u64, y: u64) -> Result<Self, Error> {
        check_disjoint(x, y, n)?;
        Ok(Self { n, x, y })
    }
}

impl Protocol for ApproxMajority {
    type State = Opinion;

    fn initial(&self) -> Vec<(Opinion, u64)> {
        use Opinion::{A, B, U};
        vec![(A, self.x), (B, self.y), (U, self.n - self.x - self.y)]
    }

    fn transition(&self, a: &Opinion, b: &Opinion) -> Transition<Opinion> {
        use Opinion::{A, B, U};
        symmetric(a, b, |a, b| match (a, b) {
            (A, B) => Some((U, U)),
            (A, U) => Some((A, A)),
            (B, U) => Some((B, B)),
            _ => None,
        })
    }

    fn output(&self, configuration: &[(Opinion, u64)]) -> Option<Output> {
        consensus(configuration, |state| {
            (*state != Opinion::U).then_some(Output::Bool(*state == Opinion::A))
        })
    }

    fn expected(&self) -> Option<Output> {
        winner(self.x, self.y)
    }

    fn declared_states(&self) -> Option<Vec<Opinion>> {
        Some(vec![Opinion::A, Opinion::B, Opinion::U])
    }
}

impl ParseState for ApproxMajority {
    fn parse_state(&self, name: &str) -> Option<Opinion> {
        find_named(self, self.declared_states()?, name)
    }
}

/// `A + B → a + b`, `A + b → A + a`, `B + a → B + b`: always right, but slow on a close vote.
#[derive(Clone, Debug)]
pub struct FourStateMajority {
    n: u64,
    x: u64,
}

/// A state of [`FourStateMajority`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Vote {
    /// `A`: an uncancelled vote for A.
    StrongA,
    /// `B`: an uncancelled vote for B.
    StrongB,
    /// `a`: believes that A wins.
    WeakA,
    /// `b`: believes that B wins.
    WeakB,
}

use Vote::{StrongA, StrongB, WeakA, WeakB};

impl FourStateMajority {
    /// `n` agents: `x` for A, and the rest for B.
    pub fn new(n: u64, x: u64) -> Result<Self, Error> {
        check_subset("x", x, n)?;
        Ok(Self { n, x })
    }
}

impl Protocol for FourStateMajority {
    type State = Vote;

    fn initial(&self) -> Vec<(Vote, u64)> {
        vec![(StrongA, self.x), (StrongB, self.n - self.x)]
    }

    fn transition(&self, a: &Vote, b: &Vote) -> Transition<Vote> {
        symmetric(a, b, |a, b| match (a, b) {
            (StrongA, StrongB) => Some((WeakA, WeakB)),
            (StrongA, WeakB) => Some((StrongA, WeakA)),
            (StrongB, WeakA) => Some((StrongB, WeakB)),
            _ => None,
        })
    }

    fn output(&self, configuration: &[(Vote, u64)]) -> Option<Output> {
        consensus(configuration, |state| Some(Output::Bool(matches!(state, StrongA | WeakA))))
    }

    fn expected(&self) -> Option<Output> {
        winner(self.x, self.n - self.x)
    }

    fn state_name(&self, state: &Vote) -> String {
        match state {
            StrongA => "A",
            StrongB => "B",
            WeakA => "a",
            WeakB => "b",
        }
        .to_owned()
    }

    fn declared_states(&self) -> Option<Vec<Vote>> {
        Some(vec![StrongA, StrongB, WeakA, WeakB])
    }
}

impl ParseState for FourStateMajority {
    fn parse_state(&self, name: &str) -> Option<Vote> {
        find_named(self, self.declared_states()?, name)
    }
}
