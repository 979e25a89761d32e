//! Taking steps with the active engine, and keeping house between them.

use headcount_process::{Clock, Grid, Moment};

use crate::chain::Chain;
use crate::cost;
use crate::engine::{Agents, Batches, Jump, Leash, MAX_ROOM, SharedPacking};
use crate::sample::{below, real};
use crate::selector::Selector;
use crate::{Engine, Error};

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
    pub work: f64,
    next_review: f64,
    /// The live states at the last review.
    states: usize,
    /// The step that a look has paused.
    paused: Option<Step>,
}

/// What a step needs to go on after a pause as if there had been none.
#[derive(Clone, Copy)]
struct Step {
    start: u128,
    /// It ends at or just after this index.
    end: u128,
    rule_calls: u64,
    event_cost: f64,
    /// The effective interactions so far.
    events: u64,
}

impl Driver {
    pub fn new(requested: Engine, interactions: u128, packing: SharedPacking) -> Self {
        Self {
            requested,
            active: Engine::Auto,
            agents: Agents::new(packing),
            jump: Jump::default(),
            batches: Batches::default(),
            selector: Selector::new(interactions),
            work: 0.0,
            next_review: 0.0,
            states: 0,
            paused: None,
        }
    }

    /// A copy that holds nothing that was drawn ahead.
    pub fn fork(&self) -> Self {
        let mut copy = Self {
            agents: self.agents.fork(self.active == Engine::Agents),
            jump: if self.active == Engine::Jump { self.jump.clone() } else { Jump::default() },
            batches: self.batches.fork(),
            selector: self.selector.clone(),
            ..*self
        };
        copy.abandon_step();
        copy
    }

    /// Whether a look has paused a step.
    pub fn is_paused(&self) -> bool {
        self.paused.is_some()
    }

    /// The moments at which batches end, if the run may have any.
    pub fn grid(&self, population: u64) -> Option<Grid> {
        let is_small = population <= cost::MAX_UNBATCHED;
        match self.requested {
            Engine::Jump => None,
            Engine::Auto | Engine::Agents if is_small => None,
            // A cell then holds a dozen batches or more, so that cutting one costs little.
            _ => Some(Grid::new(-(population.ilog2() as i32 / 3 - 5).clamp(2, 6))),
        }
    }

    /// Whether so much work is done that starting afresh from the counts would hardly show.
    pub fn restart_is_due(&self, chain: &Chain) -> bool {
        let pairs = self.states.saturating_pow(2).min(chain.table.capacity()) as u64;
        let compiling = cost::RULE_CALL * real(pairs.min(chain.table.rule_calls()));
        let afresh = self.array_size(chain) + compiling + cost::review(self.states);
        self.work > CHECKPOINT_WORK.max(100.0 * afresh)
    }

    fn array_size(&self, chain: &Chain) -> f64 {
        let has_array = self.active == Engine::Agents && !self.agents.is_lottery();
        if has_array { real(chain.population) } else { 0.0 }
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

    /// Brings the chain's counts up to date, and makes the next step start from them.
    pub fn forget_engine(&mut self, chain: &mut Chain) {
        if self.active == Engine::Agents {
            chain.counts = self.agents.census(chain);
        }
        self.active = Engine::Auto;
        self.abandon_step();
        self.review_soon();
    }

    /// Tests the stop condition on the counts, between steps.
    pub fn test_condition(&mut self, chain: &mut Chain) {
        chain.counts = self.counts(chain);
        let generation = chain.generation;
        chain.test_condition();
        if chain.generation != generation {
            // The array's slots are out of date, and the counts are not.
            self.active = Engine::Auto;
            self.forget_engine(chain);
            chain.check_silence();
        }
    }

    fn abandon_step(&mut self) {
        self.paused = None;
        self.jump.forget_wait();
    }

    /// Settles whether a run that ends here is silent, where its engine may not know yet.
    pub fn settle_silence(&mut self, chain: &mut Chain) {
        // Pairs that wait for cargo may all be null.
        let awaits_cargo = self.active == Engine::Jump && !chain.manifest.is_empty();
        if !chain.silent && (awaits_cargo || self.is_paused()) {
            self.forget_engine(chain);
            chain.check_silence();
        }
    }

    /// Advances the chain, not beyond `limit` or `look`. Returns the engine that did it.
    ///
    /// A limit ends the step. A look only pauses it, unless it cuts a batch.
    pub fn step(&mut self, chain: &mut Chain, limit: u128, look: u128) -> Result<Engine, Error> {
        let is_batching = matches!(self.active, Engine::Batch | Engine::Forest);
        if chain.watcher.tracing && (is_batching || !chain.manifest.is_empty()) {
            self.forget_engine(chain);
        }
        let mut step = match self.paused.take() {
            Some(step) => step,
            None => self.begin_step(chain)?,
        };
        step.end = step.end.min(limit);
        let engine = self.active;
        let is_done = match engine {
            Engine::Agents => self.step_agents(chain, &mut step, look)?,
            Engine::Jump => self.step_jump(chain, &mut step, limit, look)?,
            _ => self.step_batches(chain, step.end, limit.min(look)).map(|()| true)?,
        };
        match is_done {
            true => self.work += cost::RULE_CALL * real(chain.table.rule_calls() - step.rule_calls),
            false => self.paused = Some(step),
        }
        if chain.watcher.is_unsure() {
            self.test_condition(chain);
        }
        Ok(engine)
    }

    fn begin_step(&mut self, chain: &mut Chain) -> Result<Step, Error> {
        let tuned = chain.tuning.restless || chain.tuning.always_strip;
        if self.work >= self.next_review || chain.table.wants_collection() || tuned {
            self.review(chain)?;
        }
        let stride = match self.active {
            Engine::Agents if self.agents.is_lottery() => stride(chain).min(1 << 16).into(),
            Engine::Agents => stride(chain).min(1 << 20).into(),
            // Time passes as much more slowly as the rules are unlikely.
            Engine::Jump => (real(stride(chain)) / self.jump.heaviest()) as u128,
            _ => stride(chain).into(),
        };
        Ok(Step {
            start: chain.interactions,
            end: chain.interactions.saturating_add(stride),
            rule_calls: chain.table.rule_calls(),
            event_cost: cost::jump_event(self.jump.places()),
            events: 0,
        })
    }

    fn step_agents(
        &mut self,
        chain: &mut Chain,
        step: &mut Step,
        look: u128,
    ) -> Result<bool, Error> {
        if !self.agents.advance(chain, step.start..step.end, look, &mut step.events)? {
            return Ok(false);
        }
        let done = (chain.interactions - step.start) as u64;
        let tossing = chain.table.coins().is_some();
        self.work += cost::agent_interaction(chain.population, self.states, tossing) * real(done);
        if self.selector.saw_agents(step.events, done) {
            self.review_soon();
        }
        Ok(true)
    }

    fn step_jump(
        &mut self,
        chain: &mut Chain,
        step: &mut Step,
        limit: u128,
        look: u128,
    ) -> Result<bool, Error> {
        let auto = self.requested == Engine::Auto;
        let events = (STEP_WORK / step.event_cost) as u64;
        let share = if auto { self.selector.jump_ceiling() } else { f64::INFINITY };
        let leash = Leash { limit, look, pause: step.end, events, share };
        if !self.jump.advance(chain, &leash, &mut step.events)? {
            return Ok(false);
        }
        self.work += step.event_cost * real(step.events);
        if auto && self.selector.saw_jump(self.jump.share(chain)) {
            self.review_soon();
        }
        Ok(true)
    }

    fn step_batches(&mut self, chain: &mut Chain, pause: u128, limit: u128) -> Result<(), Error> {
        let (enough, anomaly) = (self.work + STEP_WORK, chain.anomaly.is_some());
        let limit = limit.min(self.next_cut(chain));
        while chain.interactions < pause.min(limit) && self.work < enough {
            let room = (limit - chain.interactions).min(MAX_ROOM.into()) as u64;
            self.work += self.batches.advance(chain, self.active == Engine::Batch, room)?;
            if chain.cargo_wanted {
                self.review_soon();
            }
            let signalled = chain.anomaly.is_some() != anomaly;
            let has_ended = chain.silent || chain.watcher.is_tripped();
            if has_ended || signalled || chain.cargo_wanted || chain.table.wants_collection() {
                break;
            }
        }
        Ok(())
    }

    /// The next moment of the grid.
    fn next_cut(&self, chain: &Chain) -> u128 {
        let is_cut = chain.tuning.degree.is_none() && !chain.tuning.uncut;
        let grid = self.grid(chain.population).filter(|_| is_cut);
        let (clock, now) = (Clock::Interactions(chain.population), chain.interactions);
        match grid.map(|grid| grid.next(clock, Moment::Interaction(now))) {
            Some(Moment::Interaction(index)) => index,
            _ => u128::MAX,
        }
    }

    /// Moves cargo, drops dead states, and chooses the engine.
    fn review(&mut self, chain: &mut Chain) -> Result<(), Error> {
        self.selector.begin_review(chain);
        self.batches.forget_plan();
        if self.active == Engine::Agents {
            chain.counts = self.agents.census(chain);
        }
        let generation = chain.generation;
        if chain.cargo_wanted || chain.watcher.keeps_cargo() || chain.tuning.never_strip {
            chain.load_all();
        } else {
            chain.strip_if_useful();
        }
        if chain.table.wants_collection() {
            chain.collect(true);
        }
        chain.test_condition();
        self.states = chain.live_states();
        let engine = self.choose(chain)?;
        if engine != self.active || chain.generation != generation {
            match engine {
                Engine::Agents => {
                    let is_large = chain.population > cost::MAX_CHOSEN_AGENTS;
                    let is_free = self.requested != Engine::Agents;
                    self.agents.fill(chain, is_large && is_free || chain.tuning.always_lottery)?;
                }
                Engine::Jump => self.jump.fill(chain),
                _ => {}
            }
        }
        self.active = engine;
        self.selector.end_review(chain);
        let extra = match engine {
            Engine::Agents => self.array_size(chain),
            Engine::Jump => 0.0,
            _ => 4.0 * (self.states as f64).powi(2),
        };
        self.next_review = self.work + REVIEW_SPACING * (cost::review(self.states) + extra);
        Ok(())
    }

    fn choose(&mut self, chain: &mut Chain) -> Result<Engine, Error> {
        chain.check_crowding(self.states)?;
        match self.requested {
            Engine::Agents => Ok(Engine::Agents),
            _ if self.states > cost::MAX_PAIRED_STATES => {
                self.selector.exclude_jump();
                Ok(Engine::Agents)
            }
            // A batch does not list its interactions.
            Engine::Batch | Engine::Forest if chain.watcher.tracing => Ok(Engine::Jump),
            Engine::Auto if chain.tuning.restless && !chain.watcher.tracing => {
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
