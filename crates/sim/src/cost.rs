//! The cost model, in nanoseconds on one core of a current x86-64 machine.
//!
//! It reads no clock, so a seed fixes every choice. A wrong constant costs time, never exactness.

use crate::sample::real;

/// One call of a protocol's rule, with the lookup of its products.
pub(crate) const RULE_CALL: f64 = 30.0;
const DRAW: f64 = 30.0;
/// A forest batch without its draws of agents.
const BATCH_BASE: f64 = 600.0;
/// The tangle of a batch of mean degree λ costs this times `nλ³`.
const TANGLE: f64 = 24.0;

/// `auto` takes the agent array up to this population, at which it has 32 MB.
pub(crate) const MAX_CHOSEN_AGENTS: u64 = 1 << 23;

/// One interaction of the agent array. Larger arrays and tables fall out of the caches.
pub(crate) fn agent_interaction(population: u64, states: usize) -> f64 {
    let array = match population {
        0..=100_000 => 2.2,
        100_001..=2_000_000 => 3.0,
        _ => 7.0,
    };
    array + if states > 512 { 3.0 } else { 0.0 }
}

/// One effective interaction of the jump engine.
pub(crate) fn jump_event(states: usize) -> f64 {
    40.0 + 1.5 * states as f64
}

/// Working out the views of this many states, once their pairs are compiled.
pub(crate) fn views_build(states: usize) -> f64 {
    1500.0 + 8.0 * (states * states) as f64
}

/// Looking over the live states to tidy up and choose an engine.
pub(crate) fn review(states: usize) -> f64 {
    500.0 + 80.0 * states as f64
}

/// A forest batch, for given live states.
#[derive(Clone, Copy)]
pub(crate) struct ForestBatch {
    /// The cost that does not depend on the batch's length.
    pub fixed: f64,
}

impl ForestBatch {
    /// `draws` is the number for one meeting.
    pub fn new(states: usize, draws: usize, mirrored: bool) -> Self {
        let meetings = if mirrored { 3.0 } else { 5.0 };
        Self {
            fixed: BATCH_BASE + DRAW * meetings * (2 * states + draws) as f64,
        }
    }

    /// The mean degree at which an interaction costs least.
    pub fn degree(self, population: u64) -> f64 {
        let longest = if population < 4096 { 1.0 } else { 0.5 };
        (self.fixed / (2.0 * TANGLE * real(population)))
            .cbrt()
            .min(longest)
    }

    pub fn total(self, population: u64, degree: f64) -> f64 {
        self.fixed + TANGLE * real(population) * degree.powi(3)
    }

    pub fn per_interaction(self, population: u64) -> f64 {
        let degree = self.degree(population);
        self.total(population, degree) / (0.5 * degree * real(population))
    }
}
