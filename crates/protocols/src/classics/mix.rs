//! A benchmark in which nearly every interaction changes both agents.

use headcount_core::{Protocol, Transition};

use crate::error::{check_population, check_range};
use crate::state::MAX_DECLARED;
use crate::{Error, ParseState};

const MAX_STATES: u64 = 65_536;

/// `(i, j) → (i + j, i + 2j + 1) mod q`. It has no output and never falls silent.
#[derive(Clone, Debug)]
pub struct Mix {
    n: u64,
    q: u32,
}

impl Mix {
    /// `n` agents spread evenly over `q` states, from 2 to 65,536; the lowest states get the spare.
    pub fn new(n: u64, q: u64) -> Result<Self, Error> {
        check_population(n)?;
        check_range("q", q, 2..=MAX_STATES)?;
        Ok(Self { n, q: q as u32 })
    }
}

impl Protocol for Mix {
    type State = u32;

    fn initial(&self) -> Vec<(u32, u64)> {
        let (each, spare) = (self.n / u64::from(self.q), self.n % u64::from(self.q));
        (0..self.q).map(|i| (i, each + u64::from(u64::from(i) < spare))).collect()
    }

    fn transition(&self, &i: &u32, &j: &u32) -> Transition<u32> {
        Transition::To((i + j) % self.q, (i + 2 * j + 1) % self.q).simplified(&i, &j)
    }

    fn declared_states(&self) -> Option<Vec<u32>> {
        (self.q as usize <= MAX_DECLARED).then(|| (0..self.q).collect())
    }
}

impl ParseState for Mix {
    fn parse_state(&self, name: &str) -> Option<u32> {
        let state = name.parse().ok()?;
        (state < self.q && self.state_name(&state) == name).then_some(state)
    }
}
