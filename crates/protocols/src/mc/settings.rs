//! The constants that are built into an MC+ protocol's rules.

use super::Weight;
use crate::Error;
use crate::number::{ceil_log2, ceil_product};

// Together these keep a leader's counter, and the rounds of every built-in, within 16 bits.
const MAX_LOG: u64 = 100;
const MAX_C: f64 = 500.0;
const MAX_D: f64 = 100.0;

/// LOG, the constants c and d, and whether the scale is wide.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Settings {
    pub(crate) log: u8,
    pub(crate) c: f64,
    pub(crate) d: f64,
    pub(crate) wide: bool,
}

impl Settings {
    /// The defaults for `n` agents: LOG = ⌈log₂ n⌉, c = 6, d = 3, not wide.
    pub fn new(n: u64) -> Self {
        Self { log: ceil_log2(n), c: 6.0, d: 3.0, wide: false }
    }

    /// Sets LOG, at most 100. [`Program::or_else`](super::Program::or_else) refuses one below
    /// ⌈log₂ n⌉.
    pub fn log(self, log: u64) -> Result<Self, Error> {
        if !(1..=MAX_LOG).contains(&log) {
            let problem = format!("{log} is out of range; use a number from log2(n) to {MAX_LOG}");
            return Err(Error::parameter("log", problem));
        }
        let log = log as u8;
        Ok(Self { log, ..self })
    }

    /// A leader starts a new round after ⌈c·LOG⌉ of its own interactions; 0 < c ≤ 500.
    pub fn c(self, c: f64) -> Result<Self, Error> {
        if c > 0.0 && c <= MAX_C {
            return Ok(Self { c, ..self });
        }
        let problem = format!("{c:?} is out of range; use a number above 0 and at most {MAX_C}");
        Err(Error::parameter("c", problem))
    }

    /// Leader election has ⌈d·LOG⌉ + 1 rounds; 0 ≤ d ≤ 100.
    pub fn d(self, d: f64) -> Result<Self, Error> {
        if (0.0..=MAX_D).contains(&d) {
            return Ok(Self { d, ..self });
        }
        let problem = format!("{d:?} is out of range; use a number from 0 to {MAX_D}");
        Err(Error::parameter("d", problem))
    }

    /// A wide scale has the further weights U and 2U, so it can balance any X, not only n/6 agents.
    pub fn wide(self, wide: bool) -> Self {
        Self { wide, ..self }
    }

    /// The scale's weights from the heaviest down to W_`lowest`.
    pub fn weights_down_to(&self, lowest: u8) -> Vec<Weight> {
        let further: &[_] = if self.wide { &[Weight::TwiceU, Weight::U] } else { &[] };
        let created = (lowest..=self.log).rev().map(Weight::W);
        further.iter().copied().chain(created).collect()
    }

    pub(super) fn interactions_per_round(&self) -> u16 {
        ceil_product(self.c, self.log) as u16
    }

    pub(super) fn election_rounds(&self) -> u16 {
        ceil_product(self.d, self.log) as u16 + 1
    }
}
