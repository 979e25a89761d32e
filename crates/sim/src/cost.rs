//! The cost model, in nanoseconds on one core of a current x86-64 machine.
//!
//! It reads no clock, so a seed fixes every choice. A wrong constant costs time, never exactness.

use crate::sample::real;

/// One call of a protocol's rule, with the lookup of its products.
pub(crate) const RULE_CALL: f64 = 30.0;
const DRAW: f64 = 30.0;
/// A forest batch without its draws of agents.
const BATCH_BASE: f64 = 800.0;
/// At mean degree λ, the quartets cost this times `nλ³` if all are played.
const QUARTETS: f64 = 16.0;
/// The tangle costs this times `nλ⁴`.
const TANGLE: f64 = 60.0;

/// `auto` takes the agent array up to this population, at which it has 32 MB.
pub(crate) const MAX_CHOSEN_AGENTS: u64 = 1 << 23;

/// `auto` takes no batches up to this population, so such a run can be seen at any moment.
pub(crate) const MAX_UNBATCHED: u64 = 1 << 14;

/// One interaction of the agent array. Larger arrays and tables fall out of the caches.
pub(crate) fn agent_interaction(population: u64, states: usize) -> f64 {
    let array = match population {
        0..=100_000 => 2.4,
        100_001..=2_000_000 => 3.5,
        _ => 6.0,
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

/// A forest batch at its best length, for given live states.
#[derive(Clone, Copy, Default)]
pub(crate) struct ForestBatch {
    /// The mean degree at which an interaction costs least.
    pub degree: f64,
    /// The cost that does not depend on the batch's length.
    pub fixed: f64,
    pub total: f64,
    pub per_interaction: f64,
}

impl ForestBatch {
    /// `draws` is the number for one meeting, and `busy` the share of agents that are not idle.
    pub fn new(population: u64, states: f64, draws: f64, mirrored: bool, busy: f64) -> Self {
        let meetings = if mirrored { 2.0 } else { 4.0 };
        let fixed = BATCH_BASE + DRAW * (2.0 * states + meetings * (2.0 * states + draws));
        let n = real(population);
        let (cubic, quartic) = (QUARTETS * (5.0 * busy).min(1.0) * n, TANGLE * n);
        // The optimum solves fixed = 2·cubic·λ³ + 3·quartic·λ⁴. Each term alone bounds it above.
        let mut degree =
            (fixed / (2.0 * cubic)).cbrt().min((fixed / (3.0 * quartic)).sqrt().sqrt());
        let excess = degree.powi(3) * (2.0 * cubic + 3.0 * quartic * degree) - fixed;
        degree -= excess / (degree.powi(2) * (6.0 * cubic + 12.0 * quartic * degree));
        // Small populations only meet this engine when it is forced, and then want few batches.
        degree = if population < 1024 { 1.0 } else { degree.min(0.5) };
        let total = fixed + degree.powi(3) * (cubic + quartic * degree);
        Self { degree, fixed, total, per_interaction: total / (0.5 * degree * n) }
    }

    /// About the least that an interaction can cost with this many states.
    pub fn least_per_interaction(population: u64, states: usize) -> f64 {
        let whole = Self::new(population, 0.5 * states as f64, 0.0, true, 0.0);
        whole.per_interaction.min(whole.sieved(population, 1, 0).per_interaction)
    }

    /// The costs for a whole population if this is the batch for its `core`. A *batch* is then the
    /// stretch up to the next interaction of one of the `rare` agents.
    pub fn sieved(self, population: u64, rare: u64, core: u64) -> Self {
        let n = real(population);
        let length = n / (2.0 * real(rare) + 1.0).max(2.0);
        let in_core = length * (real(core) / n).powi(2);
        // The split, the rare agent, and a last batch that is cut short.
        let total = 3.0 * self.fixed + in_core * self.per_interaction;
        Self { total, per_interaction: total / length, ..self }
    }
}
