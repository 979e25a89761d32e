//! The cost model, in nanoseconds on one core of a current x86-64 machine.
//!
//! It reads no clock, so a seed fixes every choice. A wrong constant costs time, never exactness.

use crate::sample::real;

/// One call of a protocol's rule, with the lookup of its products.
pub(crate) const RULE_CALL: f64 = 30.0;
/// One hypergeometric draw: alone, in the lanes of one sample, and in those of a wide table.
const DRAW: f64 = 38.0;
const DEALT_DRAW: f64 = 25.0;
const LANE_DRAW: f64 = 10.0;
/// What each row of a square table adds, since the steps of its lanes wait for each other.
const LANE_STEP: f64 = 220.0;
/// Draws with a mean below 100 cost this much more.
const SMALL_MEANS: f64 = 1.5;
/// Pooling must promise to be this much cheaper, since its many small meetings are hard to price.
const POOLING_MARGIN: f64 = 1.15;
/// One pair of a meeting that goes agent by agent.
const LINED_PAIR: f64 = 3.5;
/// A forest batch without its agents, and a meeting without its draws.
const BATCH_BASE: f64 = 700.0;
const MEETING_BASE: f64 = 80.0;
/// At mean degree λ, the quartets cost this times `nλ³` if all are played.
const QUARTETS: f64 = 10.0;
/// The tangle costs this times `nλ⁴`.
const TANGLE: f64 = 28.0;
/// Among more states than this, both cost so much more, as the table misses the inner caches.
const CACHED_STATES: f64 = 512.0;
const UNCACHED: f64 = 1.5;
/// The greatest mean degree that is planned. A batch may take a third more, which keeps it
/// below the 1 that the witness needs.
pub(crate) const MAX_DEGREE: f64 = 0.5;
/// A batch spends at most about this on single edges, which keeps its lists below 300 MB.
const MAX_LISTED: f64 = 5e7;

/// The engines that look at all pairs of live states take this many, in some 500 MB.
pub(crate) const MAX_PAIRED_STATES: usize = 4096;

/// `auto` takes the agent array up to this population, at which it has 32 MB, and then the lottery.
pub(crate) const MAX_CHOSEN_AGENTS: u64 = 1 << 23;

/// `auto` takes no batches up to this population, so such a run can be seen at any moment.
pub(crate) const MAX_UNBATCHED: u64 = 1 << 14;

/// An engine that takes this long for an interaction is surely beaten by `agents`.
pub(crate) const SLOWEST_INTERACTION: f64 = 50.0;

/// One interaction of the agent array or the lottery. Large arrays and tables miss the caches.
pub(crate) fn agent_interaction(population: u64, states: usize, tossing: bool) -> f64 {
    let array = match population {
        0..=100_000 => 2.4,
        100_001..=2_000_000 => 3.5,
        2_000_001..=MAX_CHOSEN_AGENTS => 6.0,
        _ => 30.0,
    };
    array + if states > 512 { 3.0 } else { 0.0 } + if tossing { 4.0 } else { 0.0 }
}

/// One effective interaction of the jump engine.
pub(crate) fn jump_event(states: usize) -> f64 {
    40.0 + 1.5 * states as f64
}

/// Adding `new` states to the views, once their pairs are compiled.
pub(crate) fn views_update(states: usize, new: usize, views: usize) -> f64 {
    1000.0 + 5.0 * (states * (new + views)) as f64
}

/// Looking over the live states to tidy up and choose an engine.
pub(crate) fn review(states: usize) -> f64 {
    500.0 + 80.0 * states as f64
}

/// How long a batch is to be.
#[derive(Clone, Copy, Default)]
pub(crate) struct Length {
    pub degree: f64,
    /// Whether its quartets are to be pooled, if they may be.
    pub pooled: bool,
}

/// What the live states ask of a forest batch.
#[derive(Clone, Copy)]
pub(crate) struct Load {
    /// The draws for one sample of agents, and for one meeting.
    pub states: f64,
    pub draws: f64,
    /// Whether it matters who initiates.
    pub is_ordered: bool,
    /// The share of agents that are not idle.
    pub busy: f64,
    pub may_pool: bool,
}

impl Load {
    /// A meeting of so many `pairs`, with the samples for it.
    fn meeting(self, pairs: f64) -> f64 {
        let cell = (LANE_DRAW + LANE_STEP / self.draws.sqrt()).min(DRAW);
        let cell = if pairs < 100.0 * self.draws { SMALL_MEANS * cell } else { cell };
        let sample = if self.states > 20.0 { DEALT_DRAW } else { DRAW } * (self.states - 0.5);
        MEETING_BASE + 2.0 * sample + (cell * self.draws).min(LINED_PAIR * pairs + sample)
    }

    /// All meetings of a batch with this mean degree.
    fn meetings(self, n: f64, Length { degree, pooled }: Length) -> f64 {
        let (singles, stars) = (0.5 * n * degree, 0.5 * n * degree * degree);
        let ways = if self.is_ordered { 2.0 } else { 1.0 };
        let of_one_kind = stars * degree / 3.0;
        let between = 2.0 * (self.meeting(of_one_kind) + ways * self.meeting(of_one_kind / ways));
        let with_hubs = (2.0 * ways - 1.0) * self.meeting(stars / ways);
        BATCH_BASE + self.meeting(singles) + with_hubs + if pooled { between } else { 0.0 }
    }
}

/// A forest batch at its best length, for given live states.
#[derive(Clone, Copy, Default)]
pub(crate) struct ForestBatch {
    pub length: Length,
    /// The cost of its meetings, which hardly depends on its length.
    pub fixed: f64,
    pub total: f64,
    pub per_interaction: f64,
}

impl ForestBatch {
    pub fn new(population: u64, load: Load) -> Self {
        let apart = Self::best(population, load, false);
        let pooled = load.may_pool.then(|| Self::best(population, load, true));
        pooled
            .filter(|pooled| POOLING_MARGIN * pooled.per_interaction < apart.per_interaction)
            .unwrap_or(apart)
    }

    fn best(population: u64, load: Load, pooled: bool) -> Self {
        let n = real(population);
        let played = if pooled { 0.0 } else { (0.01 + 6.0 * load.busy).min(1.0) };
        let lookups = if load.states > CACHED_STATES { UNCACHED * n } else { n };
        let (cubic, quartic) = (QUARTETS * played * lookups, TANGLE * lookups);
        let at = |degree: f64| {
            let length = Length { degree, pooled };
            let fixed = load.meetings(n, length);
            let total = fixed + degree.powi(3) * (cubic + quartic * degree);
            Self { length, fixed, total, per_interaction: total / (0.5 * degree * n) }
        };
        // Small populations only meet this engine when it is forced, and then want few batches.
        if population < 1024 {
            return at(1.0);
        }
        // If no meeting went agent by agent, the optimum would solve fixed = 2·cubic·λ³ +
        // 3·quartic·λ⁴. Each term alone bounds it above.
        let fixed = at(1.0).fixed.min(2.0 * MAX_LISTED);
        let mut degree = (fixed / (3.0 * quartic)).sqrt().sqrt();
        if !pooled {
            degree = degree.min((fixed / (2.0 * cubic)).cbrt());
        }
        let mut best = at(degree.min(MAX_DEGREE));
        loop {
            let shorter = at(0.87 * best.length.degree);
            if shorter.per_interaction >= best.per_interaction {
                return best;
            }
            best = shorter;
        }
    }

    /// About the least that an interaction can cost with this many states.
    pub fn least_per_interaction(population: u64, states: usize) -> f64 {
        let states = (0.5 * states as f64).max(1.0);
        let load = Load { states, draws: 0.0, is_ordered: false, busy: 0.0, may_pool: false };
        let whole = Self::new(population, load);
        whole.per_interaction.min(whole.sieved(population, 1, 0).per_interaction)
    }

    /// The costs for a whole population if this is the batch for its `core`. A *batch* is then the
    /// stretch up to the next interaction of one of the `scarce` agents.
    pub fn sieved(self, population: u64, scarce: u64, core: u64) -> Self {
        let n = real(population);
        let length = n / (2.0 * real(scarce) + 1.0).max(2.0);
        let in_core = length * (real(core) / n).powi(2);
        // The split, the scarce agent, and a last batch that is cut short.
        let total = 3.0 * self.fixed + in_core * self.per_interaction;
        Self { total, per_interaction: total / length, ..self }
    }
}
