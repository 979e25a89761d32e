//! Taking steps with the active engine, and keeping house between them.

use crate::chain::Chain;
use crate::cost::{self, ForestBatch};
use crate::engine::{Agents, Batch, Forest, Jump, Leash};
use crate::pairing::Pairing;
use crate::sample::{below, real};
use crate::{Engine, Error, MAX_AGENT_ARRAY, MAX_LIVE_STATES};

/// Work between two reviews, as a multiple of what one costs.
const REVIEW_SPACING: f64 = 24.0;
/// A step has at most about this much work, unless one batch has more.
const STEP_WORK: f64 = 200_000.0;
/// Another engine must be this much cheaper to be worth the switch.
const HYSTERESIS: f64 = 1.15;

pub(crate) struct Driver {
    requested: Engine,
    /// `Auto` until the first review.
    active: Engine,
    agents: Agents,
    jump: Jump,
    batch: Batch,
    forest: Forest,
    pairing: Pairing,
    /// The cost model's total so far, without calls of the rule.
    work: f64,
    next_review: f64,
    /// The work at which `auto` last looked at the views while it ran the agent array.
    views_priced_at: f64,
    /// The live states at the last review.
    states: usize,
    /// The latest estimate of the share of effective pairs.
    share: f64,
    /// Beyond this share of effective pairs, some engine beats `jump`.
    jump_share: f64,
    births: Births,
    /// The forest's batch since the last review, and whether it was priced as a careful one.
    forest_batch: Option<(bool, ForestBatch)>,
    /// Makes every step of `jump` a single event, and leaves cargo on.
    pub fine_steps: bool,
}

/// How fast new states appear. The engines that compile all live pairs pay for each.
#[derive(Default)]
struct Births {
    slots: usize,
    interactions: u128,
    per_interaction: f64,
}

impl Driver {
    pub fn new(requested: Engine, interactions: u128) -> Self {
        Self {
            requested,
            active: Engine::Auto,
            agents: Agents::default(),
            jump: Jump::default(),
            batch: Batch::default(),
            forest: Forest::default(),
            pairing: Pairing::default(),
            work: 0.0,
            next_review: 0.0,
            views_priced_at: 0.0,
            states: 0,
            share: 1.0,
            jump_share: f64::INFINITY,
            births: Births { interactions, ..Births::default() },
            forest_batch: None,
            fine_steps: false,
        }
    }

    /// Whether so much work is done that starting afresh from the counts would hardly show.
    pub fn restart_is_due(&self, chain: &Chain) -> bool {
        let array = if self.active == Engine::Agents { real(chain.population) } else { 0.0 };
        let pairs = (self.states as f64).powi(2).min(real(chain.table.rule_calls()));
        self.work + cost::RULE_CALL * real(chain.table.rule_calls())
            > 1e9f64.max(100.0 * (array + cost::RULE_CALL * pairs))
    }

    /// The agents by slot, wherever they are kept.
    pub fn counts(&self, chain: &Chain) -> Vec<u64> {
        match self.active {
            Engine::Agents => self.agents.census(chain),
            _ => chain.counts.clone(),
        }
    }

    /// Makes the next step begin with a review.
    pub fn review_soon(&mut self) {
        self.next_review = 0.0;
    }

    /// Advances the chain by at least one interaction, and not beyond `limit`. Returns the engine
    /// that did it.
    pub fn step(&mut self, chain: &mut Chain, limit: u128) -> Result<Engine, Error> {
        let tuned = chain.tuning.restless || chain.tuning.always_strip;
        if self.work >= self.next_review || chain.table.wants_collection() || tuned {
            self.review(chain)?;
        }
        let stride = if chain.tuning.restless {
            1 + below(&mut chain.rng, 6)
        } else {
            (chain.population / 4).max(1024)
        };
        let pause = limit.min(chain.interactions.saturating_add(stride.into()));
        match self.active {
            Engine::Agents => self.step_agents(chain, pause),
            Engine::Jump => self.step_jump(chain, pause, limit),
            _ => self.step_batches(chain, pause, limit),
        }?;
        let engine = self.active;
        if chain.interactions == limit && engine == Engine::Jump && !chain.manifest.is_empty() {
            // Pairs that wait for cargo may all be null.
            chain.check_silence();
            self.forget_engine();
        }
        Ok(engine)
    }

    /// Makes the next step start from the chain's counts, which must be up to date.
    pub fn forget_engine(&mut self) {
        self.active = Engine::Auto;
        self.review_soon();
    }

    fn step_agents(&mut self, chain: &mut Chain, pause: u128) -> Result<(), Error> {
        let start = chain.interactions;
        let effective = self.agents.advance(chain, (pause - start).min(1 << 20) as u64)?;
        let each = cost::agent_interaction(chain.population, self.states);
        self.work += each * (chain.interactions - start) as f64;
        self.share = real(effective) / (chain.interactions - start) as f64;
        if self.share * HYSTERESIS.powi(2) < self.jump_share && self.requested == Engine::Auto {
            self.review_soon();
        }
        Ok(())
    }

    fn step_jump(&mut self, chain: &mut Chain, pause: u128, limit: u128) -> Result<(), Error> {
        let each = cost::jump_event(self.jump.places());
        let events = if self.fine_steps { 1 } else { (STEP_WORK / each) as u64 };
        let share = if self.requested == Engine::Auto { self.jump_share * HYSTERESIS } else { 1.0 };
        let calls = chain.table.rule_calls();
        let events = self.jump.advance(chain, &Leash { limit, pause, events, share })?;
        self.work += each * real(events) + cost::RULE_CALL * real(chain.table.rule_calls() - calls);
        self.share = self.jump.share(chain);
        if self.share > share {
            self.review_soon();
        }
        Ok(())
    }

    fn step_batches(&mut self, chain: &mut Chain, pause: u128, limit: u128) -> Result<(), Error> {
        let n = chain.population;
        let (enough, anomaly) = (self.work + STEP_WORK, chain.anomaly.is_some());
        let builds = self.pairing.views.builds();
        let sparse = chain.tuning.degree.is_none_or(|degree| degree <= 1.0);
        while chain.interactions < pause && self.work < enough {
            let room = (limit - chain.interactions).min(1 << 60) as u64;
            self.pairing.prepare(chain, sparse);
            let batch = match self.forest_batch {
                Some((careful, batch)) if careful == self.pairing.is_careful() => batch,
                _ => self.price_forest(chain),
            };
            if self.active == Engine::Batch {
                self.batch.advance(chain, &mut self.pairing, room)?;
                self.work += batch.fixed / 3.0;
            } else {
                let degree = chain.tuning.degree.unwrap_or(batch.degree);
                let degree = degree.min(2.0 * (real(room) + 1.0) / real(n));
                self.forest.advance(chain, &mut self.pairing, degree, room)?;
                self.work += batch.total;
            }
            if chain.cargo_wanted {
                self.review_soon();
            }
            let signalled = chain.anomaly.is_some() != anomaly;
            if chain.silent || signalled || chain.cargo_wanted || chain.table.wants_collection() {
                break;
            }
        }
        self.work += real(self.pairing.views.builds() - builds) * cost::views_build(self.states);
        Ok(())
    }

    /// The next forest batch, once the pairing is prepared.
    fn price_forest(&mut self, chain: &Chain) -> ForestBatch {
        let (n, q) = (chain.population, self.states as f64);
        let careful = self.pairing.is_careful();
        let batch = if careful {
            ForestBatch::new(n, q, 1.5 * q * q, false, 1.0)
        } else {
            let views = &mut self.pairing.views;
            views.choose_idle(chain);
            let (states, draws) = views.draws(chain);
            ForestBatch::new(n, states, draws, views.is_mirrored(), views.busy_share(chain))
        };
        self.forest_batch = Some((careful, batch));
        batch
    }

    /// Moves cargo, drops dead states, and chooses the engine.
    fn review(&mut self, chain: &mut Chain) -> Result<(), Error> {
        self.count_births(chain);
        self.forest_batch = None;
        if self.active == Engine::Agents {
            chain.counts = self.agents.census(chain);
        }
        let generation = chain.generation;
        if chain.cargo_wanted || self.fine_steps || chain.tuning.never_strip {
            chain.load_all();
        } else {
            chain.strip_if_useful();
        }
        if chain.table.wants_collection() {
            chain.collect(true);
        }
        self.states = chain.counts.iter().filter(|&&count| count > 0).count();
        let engine = self.choose(chain)?;
        if engine != self.active || chain.generation != generation {
            match engine {
                Engine::Agents => self.agents.fill(chain)?,
                Engine::Jump => self.jump.fill(chain),
                _ => {}
            }
        }
        self.active = engine;
        self.births.slots = chain.table.len();
        let extra = match engine {
            Engine::Agents => 0.5 * real(chain.population),
            Engine::Jump => 0.0,
            _ => 4.0 * (self.states as f64).powi(2),
        };
        self.next_review = self.work + REVIEW_SPACING * (cost::review(self.states) + extra);
        Ok(())
    }

    fn count_births(&mut self, chain: &Chain) {
        let births = &mut self.births;
        let elapsed = (chain.interactions - births.interactions) as f64;
        // A running mean over about four units of parallel time.
        let weight = elapsed + 4.0 * real(chain.population);
        let born = if elapsed > 0.0 { chain.table.len().saturating_sub(births.slots) } else { 0 };
        births.per_interaction += (born as f64 - births.per_interaction * elapsed) / weight;
        births.interactions = chain.interactions;
    }

    fn choose(&mut self, chain: &mut Chain) -> Result<Engine, Error> {
        let crowded = self.states > MAX_LIVE_STATES;
        match self.requested {
            Engine::Agents => Ok(Engine::Agents),
            Engine::Auto if crowded && chain.population <= MAX_AGENT_ARRAY => {
                self.jump_share = 0.0;
                Ok(Engine::Agents)
            }
            _ if crowded => Err(Error::TooManyLiveStates(self.states)),
            Engine::Auto if chain.tuning.restless => {
                Ok(Engine::ALL[1 + below(&mut chain.rng, 4) as usize])
            }
            Engine::Auto => Ok(self.cheapest(chain)),
            forced => Ok(forced),
        }
    }

    fn cheapest(&mut self, chain: &mut Chain) -> Engine {
        let (n, q) = (chain.population, self.states);
        let agents = if n <= cost::MAX_CHOSEN_AGENTS {
            cost::agent_interaction(n, q)
        } else {
            f64::INFINITY
        };
        let compiling = self.births.per_interaction * 2.0 * q as f64 * cost::RULE_CALL;
        let rebuilding = compiling + self.births.per_interaction * cost::views_build(q);
        let jump = |share: f64| share * cost::jump_event(q) + compiling;
        // The forest's true price needs the views, so first see whether it could win at all.
        let mut forest =
            ForestBatch::new(n, 0.5 * q as f64, 0.0, true, 0.0).per_interaction + rebuilding;
        let has_table =
            !matches!(self.active, Engine::Agents | Engine::Auto) || agents.is_infinite();
        let all_pairs = (q * q) as f64 * cost::RULE_CALL;
        let affordable = has_table || 8.0 * all_pairs < self.work - self.views_priced_at + real(n);
        if self.active == Engine::Forest || forest < agents.min(jump(self.share)) && affordable {
            self.views_priced_at = self.work;
            self.pairing.prepare(chain, true);
            self.pairing.views.cover_live(chain);
            self.share = self.pairing.views.share(chain);
            forest = self.price_forest(chain).per_interaction + rebuilding;
        } else if !affordable {
            forest = f64::INFINITY;
        }
        self.jump_share = (agents.min(forest) - compiling) / cost::jump_event(q);
        let prices =
            [(Engine::Agents, agents), (Engine::Jump, jump(self.share)), (Engine::Forest, forest)];
        let price = |&(engine, price): &(Engine, f64)| {
            if engine == self.active { price / HYSTERESIS } else { price }
        };
        prices
            .into_iter()
            .min_by(|a, b| price(a).total_cmp(&price(b)))
            .map_or(Engine::Jump, |best| best.0)
    }
}
