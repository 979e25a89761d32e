//! A run in progress.

use hashbrown::HashMap;
use headcount_core::Protocol;
use headcount_core::table::{Space, States};
use rand::{Rng as _, SeedableRng};

use crate::cargo::deal_cargo;
use crate::chain::{Chain, ChainOver};
use crate::driver::Driver;
use crate::sample::Rng;
use crate::{Anomaly, Checkpoint, Engine, Error, Outcome, Simulation};

/// Leaves room to count one more step.
const LAST_INTERACTION: u128 = 1 << 127;

/// A run in progress, from [`Simulation::start`].
///
/// Looking at it between steps never changes what it does next.
pub struct Run<P: Protocol> {
    simulation: Simulation<P>,
    checkpoint: Checkpoint<P::State>,
    chain: ChainOver<States<P>>,
    driver: Box<Driver>,
    last_engine: Engine,
    engines: Vec<(Engine, u128)>,
    failure: Option<Error>,
}

impl<P: Protocol> Run<P> {
    pub(crate) fn new(simulation: Simulation<P>, checkpoint: Checkpoint<P::State>) -> Self {
        Self {
            chain: Self::chain_from(&simulation, &checkpoint),
            driver: Box::new(Driver::new(simulation.engine, checkpoint.interactions)),
            last_engine: simulation.engine,
            simulation,
            checkpoint,
            engines: Vec::new(),
            failure: None,
        }
    }

    /// Takes one step, and returns whether the run goes on. A step takes microseconds to
    /// milliseconds, or seconds if thousands of states are live.
    ///
    /// After an error, the run is back at its last checkpoint, and every step repeats the error.
    pub fn step(&mut self) -> Result<bool, Error> {
        if let Some(failure) = &self.failure {
            return Err(failure.clone());
        }
        if !self.has_ended()
            && let Err(failure) = self.try_step()
        {
            self.restart();
            self.failure = Some(failure.clone());
            return Err(failure);
        }
        Ok(!self.has_ended())
    }

    /// Steps until the configuration meets a condition or the run ends. Returns whether it is met.
    ///
    /// The condition is tested now and after every step. With [`Engine::Jump`] a step is then one
    /// effective interaction, so the run stops at the very first configuration that meets it.
    pub fn advance_until(
        &mut self,
        mut condition: impl FnMut(&[(P::State, u64)]) -> bool,
    ) -> Result<bool, Error> {
        let result = loop {
            if condition(&self.counts()) {
                break Ok(true);
            }
            if self.has_ended() {
                break Ok(false);
            }
            if !self.driver.fine_steps {
                self.driver.fine_steps = true;
                self.driver.review_soon();
            }
            if let Err(failure) = self.step() {
                break Err(failure);
            }
        };
        self.driver.fine_steps = false;
        result
    }

    /// Replaces the limit on the total number of interactions, so that a stopped run can go on.
    pub fn set_limit(&mut self, interactions: Option<u128>) {
        self.simulation.limit = interactions;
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
        Outcome {
            population: self.population(),
            interactions: self.interactions(),
            silent: self.is_silent(),
            correct: protocol.expected().map(|expected| output.as_ref() == Some(&expected)),
            output,
            anomaly: self.anomaly(),
            counts,
            engines: self.engines.clone(),
        }
    }

    /// The latest point from which [`Simulation::resume`] repeats this run exactly.
    ///
    /// A run makes one after every second or few of work, at moments that the seed alone fixes.
    pub fn checkpoint(&self) -> &Checkpoint<P::State> {
        &self.checkpoint
    }

    fn has_ended(&self) -> bool {
        self.chain.silent
            || self.simulation.limit.is_some_and(|limit| self.chain.interactions >= limit)
            || self.simulation.stop_at_anomaly && self.chain.anomaly.is_some()
    }

    fn try_step(&mut self) -> Result<(), Error> {
        let start = self.chain.interactions;
        if start >= LAST_INTERACTION {
            return Err(Error::Endless);
        }
        let limit = self.simulation.limit.unwrap_or(u128::MAX).min(LAST_INTERACTION);
        self.last_engine = self.driver.step(&mut self.chain, limit)?;
        let done = self.interactions().saturating_sub(start);
        match self.engines.iter_mut().find(|(engine, _)| *engine == self.last_engine) {
            Some((_, total)) => *total += done,
            None => self.engines.push((self.last_engine, done)),
        }
        if self.driver.restart_is_due(&self.chain) && !self.has_ended() {
            self.make_checkpoint();
        }
        Ok(())
    }

    /// Forgets all but the counts, so that a resumed run and this one are alike from here on.
    fn make_checkpoint(&mut self) {
        let chain: &mut Chain = &mut self.chain;
        // A silent checkpoint would lose the time at which silence began.
        chain.counts = self.driver.counts(chain);
        self.driver.forget_engine();
        if chain.check_silence().is_none() {
            return;
        }
        // Only now: the check may have dealt the cargo, and its verdict holds for that deal alone.
        let mut rng = self.chain.rng.clone();
        let counts = self.counts_dealt_by(&mut rng);
        self.checkpoint =
            Checkpoint::new(counts, self.chain.interactions, self.anomaly(), rng.next_u64());
        self.restart();
    }

    fn restart(&mut self) {
        self.chain = Self::chain_from(&self.simulation, &self.checkpoint);
        *self.driver = Driver::new(self.simulation.engine, self.checkpoint.interactions);
    }

    fn chain_from(
        simulation: &Simulation<P>,
        checkpoint: &Checkpoint<P::State>,
    ) -> ChainOver<States<P>> {
        let mut chain = ChainOver {
            rng: Rng::seed_from_u64(checkpoint.seed),
            population: checkpoint.counts.iter().map(|(_, count)| count).sum(),
            counts: Vec::new(),
            interactions: checkpoint.interactions,
            last_change: checkpoint.interactions,
            silent: false,
            anomaly: checkpoint.anomaly.clone(),
            manifest: Vec::new(),
            cargo_wanted: false,
            generation: 0,
            tuning: simulation.tuning,
            table: simulation.new_table(),
        };
        for (state, count) in &checkpoint.counts {
            let slot = chain.table.space.slot(state.clone());
            (&mut chain as &mut Chain).add(slot, *count);
        }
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
