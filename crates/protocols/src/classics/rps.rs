//! The rock-paper-scissors oscillator.

use headcount_core::{Protocol, Transition};

use crate::error::check_disjoint;
use crate::state::{find_named, symmetric};
use crate::{Error, ParseState};
use Species::{A, B, C};

/// `A + B → A + A`, `B + C → B + B`, `C + A → C + C`, in either order. It has no output.
#[derive(Clone, Debug)]
pub struct RockPaperScissors {
    n: u64,
    x: u64,
    y: u64,
}

/// A state of [`RockPaperScissors`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Species {
    /// Beats B.
    A,
    /// Beats C.
    B,
    /// Beats A.
    C,
}

impl RockPaperScissors {
    /// `n` agents: `x` in A, `y` in B, and the rest in C.
    pub fn new(n: u64, x: u64, y: u64) -> Result<Self, Error> {
        check_disjoint(x, y, n)?;
        Ok(Self { n, x, y })
    }
}

impl Protocol for RockPaperScissors {
    type State = Species;

    fn initial(&self) -> Vec<(Species, u64)> {
        vec![(A, self.x), (B, self.y), (C, self.n - self.x - self.y)]
    }

    fn transition(&self, a: &Species, b: &Species) -> Transition<Species> {
        symmetric(a, b, |a, b| matches!((a, b), (A, B) | (B, C) | (C, A)).then_some((a, a)))
    }

    fn declared_states(&self) -> Option<Vec<Species>> {
        Some(vec![A, B, C])
    }
}

impl ParseState for RockPaperScissors {
    fn parse_state(&self, name: &str) -> Option<Species> {
        find_named(self, self.declared_states()?, name)
    }
}
