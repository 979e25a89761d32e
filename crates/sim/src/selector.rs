//! How `auto` chooses an engine.

use crate::Engine;
use crate::chain::Chain;
use crate::cost::{self, ForestBatch};
use crate::engine::Batches;
use crate::sample::real;

/// Another engine must be this much cheaper to be worth the switch.
const HYSTERESIS: f64 = 1.15;
/// Interactions of the agent array from which to estimate the share of effective pairs.
const SHARE_SAMPLE: u64 = 512;
/// The most work that a run is expected to have ahead, beyond as much as it has done.
const MAX_CREDIT: f64 = 1e8;

#[derive(Clone)]
pub(crate) struct Selector {
    /// The latest estimate of the share of effective pairs.
    share: f64,
    /// The agent array's effective interactions, and all of them, since that estimate.
    sample: (u64, u64),
    /// Beyond this share, some engine beats `jump`.
    jump_share: f64,
    /// New states for each interaction. The engines that compile all live pairs pay for each.
    birth_rate: f64,
    /// The table's slots and the chain's interactions after the last review.
    reviewed: (usize, u128),
    /// The work at which the forest was last priced.
    quoted_at: f64,
}

impl Selector {
    pub fn new(interactions: u128) -> Self {
        Self {
            share: 1.0,
            sample: (0, 0),
            jump_share: 0.0,
            birth_rate: 0.0,
            reviewed: (usize::MAX, interactions),
            quoted_at: 0.0,
        }
    }

    /// The share of effective pairs at which `jump` should hand over.
    pub fn jump_ceiling(&self) -> f64 {
        self.jump_share * HYSTERESIS
    }

    /// Takes note of `jump`'s exact share. Says whether it is time to choose again.
    pub fn saw_jump(&mut self, share: f64) -> bool {
        self.share = share;
        share > self.jump_ceiling()
    }

    /// Takes note of a stretch of the agent array. Says whether it is time to choose again.
    pub fn saw_agents(&mut self, effective: u64, interactions: u64) -> bool {
        self.sample = (self.sample.0 + effective, self.sample.1 + interactions);
        if self.sample.1 < SHARE_SAMPLE {
            return false;
        }
        let (effective, all) = std::mem::take(&mut self.sample);
        self.share = real(effective) / real(all);
        self.share * HYSTERESIS.powi(2) < self.jump_share
    }

    /// Updates the birth rate, a running mean over about four units of parallel time.
    pub fn begin_review(&mut self, chain: &Chain) {
        let elapsed = (chain.interactions - self.reviewed.1) as f64;
        let born = chain.table.len().saturating_sub(self.reviewed.0) as f64;
        self.birth_rate +=
            (born - self.birth_rate * elapsed) / (elapsed + 4.0 * real(chain.population));
    }

    pub fn end_review(&mut self, chain: &Chain) {
        self.reviewed = (chain.table.len(), chain.interactions);
    }

    /// The cheapest engine for `q` live states, after `work` in all.
    pub fn cheapest(
        &mut self,
        chain: &mut Chain,
        batches: &mut Batches,
        active: Engine,
        q: usize,
        work: f64,
    ) -> Engine {
        let n = chain.population;
        let agents = cost::agent_interaction(n, q, chain.table.coins().is_some());
        let compiling = self.birth_rate * 2.0 * q as f64 * cost::RULE_CALL;
        // Batches need not learn the states of the loners that they hold out.
        let births = (self.birth_rate - 4.0 * real(batches.loners(chain)) / real(n)).max(0.0);
        let rebuilding = births * (2.0 * q as f64 * cost::RULE_CALL + cost::views_update(q, 1, q));
        let jump = |share: f64| share * cost::jump_event(q) + compiling;
        let has_table = matches!(active, Engine::Jump | Engine::Forest);
        // Pricing it takes all pairs, so that waits until as much has been spent without it.
        let calls = if chain.table.is_whole() { 0.0 } else { (q * q) as f64 * cost::RULE_CALL };
        let patience = if n <= cost::MAX_CHOSEN_AGENTS { 8.0 } else { 4.0 };
        let credit = work - self.quoted_at + real(n).min(MAX_CREDIT);
        let is_watched = n <= cost::MAX_UNBATCHED || chain.watcher.tracing;
        let is_affordable = has_table || patience * (calls + cost::views_update(q, q, q)) <= credit;
        let mut forest = f64::INFINITY;
        if is_affordable && !is_watched {
            // The forest's true price needs the views, so first see whether it could win at all.
            forest = ForestBatch::least_per_interaction(n, q) * batches.pace(chain) + rebuilding;
            if active == Engine::Forest || forest < agents.min(jump(self.share)) {
                self.quoted_at = work;
                (self.share, forest) = batches.quote(chain);
                forest += rebuilding;
            }
        }
        self.jump_share = (agents.min(forest) - compiling) / cost::jump_event(q);
        let price = |engine, price: f64| {
            (engine, if engine == active { price / HYSTERESIS } else { price })
        };
        [
            price(Engine::Agents, agents),
            price(Engine::Jump, jump(self.share)),
            price(Engine::Forest, forest),
        ]
        .into_iter()
        .min_by(|a, b| a.1.total_cmp(&b.1))
        .map_or(Engine::Jump, |(engine, _)| engine)
    }

    /// Rules `jump` out until the next choice.
    pub fn exclude_jump(&mut self) {
        self.jump_share = 0.0;
    }
}
