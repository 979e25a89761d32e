//! A run in progress.

use std::sync::Arc;

use hashbrown::HashMap;
use headcount_core::Protocol;
use headcount_core::table::{Space, States};
use headcount_process::{Change, Process};
use rand::{Rng as _, SeedableRng};

use crate::cargo::deal_cargo;
use crate::chain::{Chain, ChainOver};
use crate::driver::Driver;
use crate::sample::Rng;
use crate::tripwire::{Goal, Tripwire};
use crate::{Anomaly, Checkpoint, Condition, Engine, Error, Outcome, Simulation};

/// Leaves room to count one more step.
const LAST_INTERACTION: u128 = 1 << 127;

/// A run in progress, from [`Simulation::start`].
///
/// Looking at it between steps never changes what it does next.
pub struct Run<P: Protocol> {
    pub(crate) simulation: Simulation<P>,
    checkpoint: Arc<Checkpoint<P::State>>,
    chain: ChainOver<States<P>>,
    pub(crate) driver: Box<Driver>,
    last_engine: Engine,
    engines: Vec<(Engine, u128)>,
    failure: Option<Error>,
}

impl<P: Protocol> Run<P> {
    pub(crate) fn new(simulation: Simulation<P>, checkpoint: Checkpoint<P::State>) -> Self {
        let packing = Arc::clone(&simulation.packing);
        Self {
            chain: Self::chain_from(&simulation, &checkpoint),
            driver: Box::new(Driver::new(simulation.engine, checkpoint.interactions, packing)),
            last_engine: simulation.engine,
            simulation,
            checkpoint: Arc::new(checkpoint),
            engines: Vec::new(),
            failure: None,
        }
    }

    /// An independent run from the same configuration and time, with the same settings.
    ///
    /// It shares what is compiled, so it costs microseconds and a copy of any agent array, and runs
    /// at full speed at once. Its [`checkpoint`](Self::checkpoint) is this run's until it makes one.
    pub fn fork(&self, seed: u64) -> Self {
        let mut chain = self.chain.clone();
        chain.rng = Rng::seed_from_u64(seed);
        Self {
            simulation: self.simulation.clone(),
            checkpoint: Arc::clone(&self.checkpoint),
            chain,
            driver: Box::new(self.driver.fork()),
            last_engine: self.last_engine,
            engines: self.engines.clone(),
            failure: self.failure.clone(),
        }
    }

    /// Takes one step, and returns whether the run goes on. A step takes microseconds to
    /// milliseconds, or a second if thousands of states are live.
    ///
    /// Where a step ends can depend on the states, so the counts there are no fair sample: look at
    /// moments of your own choice with [`Process::step_to`](crate::Process::step_to).
    ///
    /// After an error, the run is back at its last checkpoint, and every step repeats the error.
    pub fn step(&mut self) -> Result<bool, Error> {
        self.step_looking(u128::MAX, false)?;
        Ok(!self.has_ended())
    }

    /// A step that does not pass `look` or, if `tracing`, the next change, which it returns.
    pub(crate) fn step_looking(
        &mut self,
        look: u128,
        tracing: bool,
    ) -> Result<Option<Change<P::State>>, Error> {
        if let Some(failure) = &self.failure {
            return Err(failure.clone());
        }
        if self.has_ended() || look <= self.chain.interactions {
            return Ok(None);
        }
        self.chain.watcher.tracing = tracing;
        self.try_step(look).inspect_err(|failure| {
            self.restart();
            self.failure = Some(failure.clone());
        })
    }

    /// Steps until the configuration meets a condition or the run ends. Returns whether it is met.
    ///
    /// A function cannot be read ahead, so it is tested now, after every step, and at least once in
    /// every 1% of the interactions so far. With [`Engine::Jump`] it is tested after every change,
    /// so the run stops at the very first configuration that meets it.
    pub fn advance_until(
        &mut self,
        mut condition: impl FnMut(&[(P::State, u64)]) -> bool,
    ) -> Result<bool, Error> {
        while !condition(&self.counts()) {
            if self.has_ended() {
                return Ok(false);
            }
            match self.next_test().filter(|_| self.simulation.engine != Engine::Jump) {
                Some(moment) => _ = self.step_to(moment)?,
                None => _ = self.step_to_change(None)?,
            }
        }
        Ok(true)
    }

    /// Replaces the limit on the total number of interactions, so that a stopped run can go on.
    pub fn set_limit(&mut self, interactions: Option<u128>) {
        self.simulation.limit = interactions;
        if self.has_ended() {
            self.driver.settle_silence(&mut self.chain);
        }
    }

    pub(crate) fn set_condition(&mut self, condition: Option<&Condition>) {
        self.simulation.goal = condition.map(|condition| Goal::new(condition, self.population()));
        self.chain.watcher.tripwire = self.simulation.goal.clone().map(Tripwire::new);
        if condition.is_some() {
            self.driver.test_condition(&mut self.chain);
        }
    }

    /// Whether the condition of [`Simulation::stop_when`] holds.
    pub fn is_stopped(&self) -> bool {
        self.chain.watcher.is_tripped()
    }

    /// The number of agents.
    pub fn population(&self) -> u64 {
        self.chain.population
    }

    /// Interactions so far. In a silent run, the index of the last effective one.
    pub fn interactions(&self) -> u128 {
        if self.chain.silent { self.chain.last_change } else { self.chain.interactions }
    }

    /// Interactions per agent.
    pub fn parallel_time(&self) -> f64 {
        self.interactions() as f64 / self.population() as f64
    }

    /// Whether no interaction can change anything any more.
    pub fn is_silent(&self) -> bool {
        self.chain.silent
    }

    /// The first anomaly so far.
    pub fn anomaly(&self) -> Option<Anomaly> {
        self.chain.anomaly.clone()
    }

    /// The engine that took the last step.
    pub fn engine(&self) -> Engine {
        self.last_engine
    }

    /// The states that have agents, with how many.
    ///
    /// Cargo that is off is dealt back for this answer alone. Each answer has the exact law, but
    /// two of them need not agree on which agents hold which cargo.
    pub fn counts(&self) -> Vec<(P::State, u64)> {
        let mut rng = self.chain.rng.clone();
        rng.jump();
        self.counts_dealt_by(&mut rng)
    }

    /// The run's result so far.
    pub fn outcome(&self) -> Outcome<P::State> {
        let (protocol, counts) = (self.simulation.protocol(), self.counts());
        let output = protocol.output(&counts);
        let mut outcome = Outcome::new(self.population(), self.interactions(), counts);
        outcome.silent = self.is_silent();
        outcome.correct = protocol.expected().map(|expected| output.as_ref() == Some(&expected));
        outcome.stopped = self.is_stopped();
        outcome.output = output;
        outcome.anomaly = self.anomaly();
        outcome.engines = self.engine_totals();
        outcome
    }

    /// The latest point from which [`Simulation::resume`] repeats this run exactly.
    ///
    /// A run makes one after every second or few of work, at moments that the seed alone fixes.
    pub fn checkpoint(&self) -> &Checkpoint<P::State> {
        &self.checkpoint
    }

    pub(crate) fn has_ended(&self) -> bool {
        self.chain.silent
            || self.is_stopped()
            || self.simulation.limit.is_some_and(|limit| self.chain.interactions >= limit)
            || self.simulation.stop_at_anomaly
                && self.chain.anomaly.is_some()
                && !self.driver.is_paused()
    }

    fn try_step(&mut self, look: u128) -> Result<Option<Change<P::State>>, Error> {
        let start = self.chain.interactions;
        if start >= LAST_INTERACTION {
            return Err(Error::Endless);
        }
        let limit = self.simulation.limit.unwrap_or(u128::MAX).min(LAST_INTERACTION);
        self.last_engine = self.driver.step(&mut self.chain, limit, look)?;
        let done = self.chain.interactions - start;
        match self.engines.iter_mut().find(|(engine, _)| *engine == self.last_engine) {
            Some((_, total)) => *total += done,
            None => self.engines.push((self.last_engine, done)),
        }
        let change = self.chain.watcher.change.take().map(|sides| {
            let named = |slot| (self.chain.table.space.state(slot).clone(), 1);
            let [before, after] = sides.map(|slots| slots.map(named).to_vec());
            Change::new(before, after)
        });
        if self.has_ended() {
            self.driver.settle_silence(&mut self.chain);
        } else if self.driver.restart_is_due(&self.chain) && !self.driver.is_paused() {
            self.make_checkpoint();
        }
        Ok(change)
    }

    /// Each engine's interactions, without those that came after a silence which was noticed late.
    fn engine_totals(&self) -> Vec<(Engine, u128)> {
        let (mut totals, mut late) = (self.engines.clone(), self.chain.interactions);
        late -= self.interactions();
        let last = totals.iter().position(|(engine, _)| *engine == self.last_engine);
        for index in last.into_iter().chain(0..totals.len()) {
            let dropped = late.min(totals[index].1);
            totals[index].1 -= dropped;
            late -= dropped;
        }
        totals
    }

    /// Forgets all but the counts, so that a resumed run and this one are alike from here on.
    fn make_checkpoint(&mut self) {
        let chain: &mut Chain = &mut self.chain;
        // A silent checkpoint would lose the time at which silence began.
        self.driver.forget_engine(chain);
        if chain.check_silence().is_none() {
            return;
        }
        // Only now: the check may have dealt the cargo, and its verdict holds for that deal alone.
        let mut rng = self.chain.rng.clone();
        let counts = self.counts_dealt_by(&mut rng);
        let mut checkpoint =
            Checkpoint::new(counts, self.chain.interactions, self.anomaly(), rng.next_u64());
        checkpoint.run_seed = self.checkpoint.run_seed;
        self.checkpoint = Arc::new(checkpoint);
        self.restart();
    }

    fn restart(&mut self) {
        let packing = Arc::clone(&self.simulation.packing);
        self.chain = Self::chain_from(&self.simulation, &self.checkpoint);
        *self.driver = Driver::new(self.simulation.engine, self.checkpoint.interactions, packing);
    }

    fn chain_from(
        simulation: &Simulation<P>,
        checkpoint: &Checkpoint<P::State>,
    ) -> ChainOver<States<P>> {
        let population = checkpoint.counts.iter().map(|(_, count)| count).sum();
        let mut chain = ChainOver::new(simulation.new_table(), population, checkpoint.stream());
        chain.interactions = checkpoint.interactions;
        chain.last_change = checkpoint.interactions;
        chain.anomaly.clone_from(&checkpoint.anomaly);
        chain.tuning = simulation.tuning;
        chain.has_helper = simulation.threads > 1;
        for (state, count) in &checkpoint.counts {
            let slot = chain.table.space.slot(state.clone());
            (&mut chain as &mut Chain).add(slot, *count);
        }
        chain.watcher.tripwire = simulation.goal.clone().map(Tripwire::new);
        (&mut chain as &mut Chain).test_condition();
        (&mut chain as &mut Chain).check_silence();
        chain
    }

    fn counts_dealt_by(&self, rng: &mut Rng) -> Vec<(P::State, u64)> {
        let space = &self.chain.table.space;
        let occupied = (0..).zip(self.driver.counts(&self.chain)).filter(|(_, count)| *count > 0);
        if self.chain.manifest.is_empty() {
            return occupied.map(|(slot, count)| (space.state(slot).clone(), count)).collect();
        }
        let mut manifest = self.chain.manifest.clone();
        let mut counts: Vec<(P::State, u64)> = Vec::new();
        let mut index_of = HashMap::new();
        for (slot, count) in occupied {
            let dealt = match space.label(slot) {
                Some(label) => deal_cargo(rng, &mut manifest[label], count),
                None => vec![(0, count)],
            };
            for (owner, count) in dealt {
                let state = space.loaded_state(slot, owner);
                let index = *index_of.entry(state).or_insert_with_key(|state| {
                    counts.push((state.clone(), 0));
                    counts.len() - 1
                });
                counts[index].1 += count;
            }
        }
        counts
    }
}

#[cfg(test)]
mod tests {
    use headcount_core::Transition;

    use super::*;
    use crate::tests::chi_square::{SIGNIFICANCE, against_law, histogram};

    /// Five agents, two with a token as cargo, end as kinds 0, 1, 1, 3, 3. Two 3s with tokens react.
    struct Tokens;

    impl Protocol for Tokens {
        type State = (u8, Option<bool>);

        fn initial(&self) -> Vec<(Self::State, u64)> {
            vec![((0, Some(true)), 2), ((0, Some(false)), 3)]
        }

        fn transition(&self, a: &Self::State, b: &Self::State) -> Transition<Self::State> {
            match (a.0, b.0, a.1.zip(b.1)) {
                (0, 0, _) => Transition::To((1, a.1), (3, b.1)),
                (3, 3, None) => Transition::NeedsCargo,
                (3, 3, Some((true, true))) => Transition::To((1, a.1), (1, b.1)),
                _ => Transition::Null,
            }
        }

        fn without_cargo(&self, state: &Self::State) -> Option<Self::State> {
            Some((state.0, None))
        }

        fn with_cargo(&self, stripped: &Self::State, owner: &Self::State) -> Self::State {
            (stripped.0, owner.1)
        }
    }

    #[test]
    fn a_checkpoint_keeps_the_deal_of_cargo_that_was_not_silent() {
        let silent = histogram((0..5000).map(|seed| {
            let mut run = Simulation::new(Tokens).seed(seed).start().unwrap();
            let chain: &mut Chain = &mut run.chain;
            chain.strip_if_useful();
            let (c, d, _) = chain.interact(0, 0).unwrap();
            chain.counts[0] -= 4;
            chain.add_each(&[c, d, c, d]);
            run.make_checkpoint();
            run.is_silent()
        }));
        assert!(against_law(&silent, &[(false, 0.1), (true, 0.9)].into()) > SIGNIFICANCE);
    }
}
