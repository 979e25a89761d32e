//! Taking steps with the active engine, and keeping house between them.

use crate::chain::Chain;
use crate::cost;
use crate::engine::{Agents, Batches, Jump, Leash};
use crate::sample::{below, real};
use crate::selector::Selector;
use crate::{Engine, Error, MAX_AGENT_ARRAY, MAX_LIVE_STATES};

/// Work between two reviews, as a multiple of what one costs.
const REVIEW_SPACING: f64 = 24.0;
/// A step has at most about this much work, unless one batch has more.
const STEP_WORK: f64 = 200_000.0;
/// The least work between two checkpoints.
const CHECKPOINT_WORK: f64 = 1e9;

pub(crate) struct Driver {
    requested: Engine,
    /// `Auto` until the first review.
    active: Engine,
    agents: Agents,
    jump: Jump,
    batches: Batches,
    selector: Selector,
    /// The cost model's total so far.
    work: f64,
    next_review: f64,
    /// The live states at the last review.
    states: usize,
    /// Makes every step of `jump` a single event, and leaves cargo on.
    pub fine_steps: bool,
}

impl Driver {
    pub fn new(requested: Engine, interactions: u128) -> Self {
        Self {
            requested,
            active: Engine::Auto,
            agents: Agents::default(),
            jump: Jump::default(),
            batches: Batches::default(),
            selector: Selector::new(interactions),
            work: 0.0,
            next_review: 0.0,
            states: 0,
            fine_steps: false,
        }
    }

    /// Whether so much work is done that starting afresh from the counts would hardly show.
    pub fn restart_is_due(&self, chain: &Chain) -> bool {
        let array = if self.active == Engine::Agents { real(chain.population) } else { 0.0 };
        let pairs = (self.states as f64).powi(2).min(real(chain.table.rule_calls()));
        self.work > CHECKPOINT_WORK.max(100.0 * (array + cost::RULE_CALL * pairs))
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

    /// Makes the next step start from the chain's counts, which must be up to date.
    pub fn forget_engine(&mut self) {
        self.active = Engine::Auto;
        self.review_soon();
    }

    /// Advances the chain, not beyond `limit`. Returns the engine that did it.
    pub fn step(&mut self, chain: &mut Chain, limit: u128) -> Result<Engine, Error> {
        let tuned = chain.tuning.restless || chain.tuning.always_strip;
        if self.work >= self.next_review || chain.table.wants_collection() || tuned {
            self.review(chain)?;
        }
        let pause = limit.min(chain.interactions + u128::from(stride(chain)));
        let (engine, calls) = (self.active, chain.table.rule_calls());
        match engine {
            Engine::Agents => self.step_agents(chain, pause),
            Engine::Jump => self.step_jump(chain, pause, limit),
            _ => self.step_batches(chain, pause, limit),
        }?;
        self.work += cost::RULE_CALL * real(chain.table.rule_calls() - calls);
        if chain.interactions == limit && engine == Engine::Jump && !chain.manifest.is_empty() {
            // Pairs that wait for cargo may all be null.
            chain.check_silence();
            self.forget_engine();
        }
        Ok(engine)
    }

    fn step_agents(&mut self, chain: &mut Chain, pause: u128) -> Result<(), Error> {
        let start = chain.interactions;
        let effective = self.agents.advance(chain, (pause - start).min(1 << 20) as u64)?;
        let done = (chain.interactions - start) as u64;
        self.work += cost::agent_interaction(chain.population, self.states) * real(done);
        if self.selector.saw_agents(effective, done) {
            self.review_soon();
        }
        Ok(())
    }

    fn step_jump(&mut self, chain: &mut Chain, pause: u128, limit: u128) -> Result<(), Error> {
        let auto = self.requested == Engine::Auto;
        let each = cost::jump_event(self.jump.places());
        let events = if self.fine_steps { 1 } else { (STEP_WORK / each) as u64 };
        let share = if auto { self.selector.jump_ceiling() } else { f64::INFINITY };
        let events = self.jump.advance(chain, &Leash { limit, pause, events, share })?;
        self.work += each * real(events);
        if auto && self.selector.saw_jump(self.jump.share(chain)) {
            self.review_soon();
        }
        Ok(())
    }

    fn step_batches(&mut self, chain: &mut Chain, pause: u128, limit: u128) -> Result<(), Error> {
        let (enough, anomaly) = (self.work + STEP_WORK, chain.anomaly.is_some());
        while chain.interactions < pause && self.work < enough {
            let room = (limit - chain.interactions).min(1 << 60) as u64;
            self.work += self.batches.advance(chain, self.active == Engine::Batch, room)?;
            if chain.cargo_wanted {
                self.review_soon();
            }
            let signalled = chain.anomaly.is_some() != anomaly;
            if chain.silent || signalled || chain.cargo_wanted || chain.table.wants_collection() {
                break;
            }
        }
        Ok(())
    }

    /// Moves cargo, drops dead states, and chooses the engine.
    fn review(&mut self, chain: &mut Chain) -> Result<(), Error> {
        self.selector.begin_review(chain);
        self.batches.forget_plan();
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
        self.states = chain.live_states();
        let engine = self.choose(chain)?;
        if engine != self.active || chain.generation != generation {
            match engine {
                Engine::Agents => self.agents.fill(chain)?,
                Engine::Jump => self.jump.fill(chain),
                _ => {}
            }
        }
        self.active = engine;
        self.selector.end_review(chain);
        let extra = match engine {
            Engine::Agents => real(chain.population),
            Engine::Jump => 0.0,
            _ => 4.0 * (self.states as f64).powi(2),
        };
        self.next_review = self.work + REVIEW_SPACING * (cost::review(self.states) + extra);
        Ok(())
    }

    fn choose(&mut self, chain: &mut Chain) -> Result<Engine, Error> {
        let crowded = self.states > MAX_LIVE_STATES;
        match self.requested {
            Engine::Agents => Ok(Engine::Agents),
            Engine::Auto if crowded && chain.population <= MAX_AGENT_ARRAY => {
                self.selector.exclude_jump();
                Ok(Engine::Agents)
            }
            _ if crowded => Err(Error::TooManyLiveStates(self.states)),
            Engine::Auto if chain.tuning.restless => {
                Ok(Engine::ALL[1 + below(&mut chain.rng, 4) as usize])
            }
            Engine::Auto => Ok(self.selector.cheapest(
                chain,
                &mut self.batches,
                self.active,
                self.states,
                self.work,
            )),
            forced => Ok(forced),
        }
    }
}

/// The interactions after which a step ends: a quarter of a unit of parallel time. A small
/// population takes longer strides once they are a small part of its run.
fn stride(chain: &mut Chain) -> u64 {
    if chain.tuning.restless {
        return 1 + below(&mut chain.rng, 6);
    }
    (chain.population / 4).max((chain.interactions / 64).clamp(8, 1024) as u64)
}
