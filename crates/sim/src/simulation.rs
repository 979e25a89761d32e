//! The plan of a run.

use std::sync::{Arc, OnceLock};

use headcount_core::table::{States, Table};
use headcount_core::{Protocol, population};

use crate::engine::SharedPacking;
use crate::tripwire::Goal;
use crate::tuning::Tuned;
use crate::{Checkpoint, Condition, Engine, Error, MAX_AGENT_ARRAY, Outcome, Run};

/// A protocol with at most this many reachable states is compiled whole, once for all its runs.
const MAX_WHOLE_STATES: usize = 256;
/// So is one with up to this many, if it lists a rule for a good part of their pairs.
const MAX_LISTED_STATES: usize = 2048;

/// The settings of a run. Clones are cheap and share the compiled table, so build one and clone it
/// for each trial.
pub struct Simulation<P: Protocol> {
    protocol: Arc<P>,
    whole_table: Arc<OnceLock<Option<Table<States<P>>>>>,
    pub(crate) packing: SharedPacking,
    seed: Option<u64>,
    pub(crate) engine: Engine,
    pub(crate) limit: Option<u128>,
    pub(crate) stop_at_anomaly: bool,
    pub(crate) threads: usize,
    pub(crate) goal: Option<Arc<Goal>>,
    pub(crate) tuning: Tuned,
}

impl<P: Protocol> Clone for Simulation<P> {
    fn clone(&self) -> Self {
        Self {
            protocol: Arc::clone(&self.protocol),
            whole_table: Arc::clone(&self.whole_table),
            packing: Arc::clone(&self.packing),
            goal: self.goal.clone(),
            ..*self
        }
    }
}

impl<P: Protocol> Simulation<P> {
    /// A run to silence with seed 0 and [`Engine::Auto`].
    pub fn new(protocol: P) -> Self {
        Self {
            protocol: Arc::new(protocol),
            whole_table: Arc::default(),
            packing: Arc::default(),
            seed: None,
            engine: Engine::Auto,
            limit: None,
            stop_at_anomaly: false,
            threads: 1,
            goal: None,
            tuning: Tuned::default(),
        }
    }

    /// The protocol being simulated.
    pub fn protocol(&self) -> &P {
        &self.protocol
    }

    /// Sets the seed. With the other settings it fixes the run, within one version.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed: Some(seed), ..self }
    }

    /// Sets the engine.
    #[must_use]
    pub fn engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// Lets a run use up to this many threads, in place of 1. Batches among about 40 live states or
    /// more then use two. The result does not depend on it.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self { threads, ..self }
    }

    /// Stops after exactly this many interactions, unless silence comes first.
    #[must_use]
    pub fn until_interactions(self, limit: u128) -> Self {
        Self { limit: Some(limit), ..self }
    }

    /// Ends the run with the step in which the first anomaly falls. The anomaly's time is exact.
    #[must_use]
    pub fn stop_at_anomaly(self, stop_at_anomaly: bool) -> Self {
        Self { stop_at_anomaly, ..self }
    }

    /// Ends the run at the first interaction after which the condition holds, under every engine.
    ///
    /// It reads states by [`Protocol::state_name`] and [`Protocol::fields`]. A name that no state
    /// has counts 0.
    #[must_use]
    pub fn stop_when(self, condition: &Condition) -> Self {
        Self { goal: Some(Goal::new(condition, self.population())), ..self }
    }

    pub(crate) fn population(&self) -> u64 {
        self.protocol.initial().into_iter().map(|(_, count)| count).fold(0, u64::saturating_add)
    }

    /// Runs to the end. Without a limit, that never comes for a protocol that never falls silent.
    pub fn run(&self) -> Result<Outcome<P::State>, Error> {
        let mut run = self.start()?;
        while run.step()? {}
        Ok(run.outcome())
    }

    /// Begins a run, to be advanced step by step.
    pub fn start(&self) -> Result<Run<P>, Error> {
        self.start_with(self.seed.unwrap_or(0))
    }

    pub(crate) fn start_with(&self, seed: u64) -> Result<Run<P>, Error> {
        let mut counts = self.protocol.initial();
        counts.retain(|(_, count)| *count > 0);
        let mut checkpoint = Checkpoint::new(counts, 0, None, seed);
        checkpoint.run_seed = Some(seed);
        self.begin(checkpoint)
    }

    /// Goes on from [`Run::checkpoint`]. With the same settings, it does what that run did.
    ///
    /// A [`seed`](Self::seed) other than that run's gives an independent way on from there.
    pub fn resume(&self, mut checkpoint: Checkpoint<P::State>) -> Result<Run<P>, Error> {
        let (found, expected) =
            (population(&checkpoint.counts)?, population(&self.protocol.initial())?);
        if found != expected {
            return Err(Error::foreign_checkpoint(found, expected));
        }
        checkpoint.run_seed = self.seed.or(checkpoint.run_seed);
        self.begin(checkpoint)
    }

    fn begin(&self, checkpoint: Checkpoint<P::State>) -> Result<Run<P>, Error> {
        let n = population(&checkpoint.counts)?;
        if !Engine::ALL.contains(&self.engine) {
            return Err(Error::Setting(format!(
                "the engine {} is for reaction networks; use auto, agents, jump, batch or forest",
                self.engine
            )));
        }
        if self.engine == Engine::Agents && n > MAX_AGENT_ARRAY {
            return Err(Error::AgentArrayTooLarge(n));
        }
        Ok(Run::new(self.clone(), checkpoint))
    }

    pub(crate) fn new_table(&self) -> Table<States<P>> {
        let whole = self.whole_table.get_or_init(|| {
            let mut initial = self.protocol.initial();
            initial.retain(|(_, count)| *count > 0);
            let listed = (4 * self.protocol.listed_rules()).isqrt();
            let limit = listed.clamp(MAX_WHOLE_STATES, MAX_LISTED_STATES);
            Table::whole(Arc::clone(&self.protocol), &initial, limit)
        });
        whole.clone().unwrap_or_else(|| Table::new(Arc::clone(&self.protocol)))
    }
}
