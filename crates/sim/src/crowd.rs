//! A population that agents can leave and join, so that a caller can schedule a few of them itself.
//!
//! Between two interactions of those few, all pairs are uniform pairs of the others: the same chain
//! on a smaller population, which the engines run as they would any other.

use std::sync::Arc;

use headcount_core::table::{Slot, States};
use headcount_core::{Protocol, Transition};
use rand::SeedableRng;

use crate::chain::{Chain, ChainOver};
use crate::driver::Driver;
use crate::mark::Mark;
use crate::sample::Rng;
use crate::{Anomaly, Error, Simulation};

/// The agents that the engines schedule.
pub struct Crowd<P: Protocol> {
    simulation: Simulation<P>,
    chain: ChainOver<States<P>>,
    driver: Box<Driver>,
    /// Whether agents were moved since the engines last ran.
    disturbed: bool,
    /// The population for which the driver may have drawn pairs ahead.
    scheduled: u64,
}

/// Agents of a [`Crowd`] that are alike. It is valid until the crowd next runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Kind(Slot);

impl<P: Protocol> Crowd<P> {
    /// These agents, under the simulation's protocol and engine.
    pub fn new(simulation: &Simulation<P>, counts: &[(P::State, u64)], seed: u64) -> Self {
        let mut chain = ChainOver::new(simulation.new_table(), 0, seed);
        chain.tuning = simulation.tuning;
        let driver = Box::new(Driver::new(simulation.engine, 0, Arc::clone(&simulation.packing)));
        let mut crowd =
            Self { simulation: simulation.clone(), chain, driver, disturbed: true, scheduled: 0 };
        counts.iter().for_each(|(state, count)| crowd.join(state.clone(), *count));
        crowd
    }

    /// An independent copy.
    pub fn fork(&self, seed: u64) -> Self {
        let mut chain = self.chain.clone();
        chain.rng = Rng::seed_from_u64(seed);
        let driver = Box::new(self.driver.fork());
        Self { simulation: self.simulation.clone(), chain, driver, ..*self }
    }

    /// The number of agents.
    pub fn population(&self) -> u64 {
        self.chain.population
    }

    /// The kinds that have agents, with their states, which may lack cargo, and their counts.
    pub fn kinds(&self) -> impl Iterator<Item = (Kind, &P::State, u64)> {
        let live = (0..).zip(&self.chain.counts).filter(|(_, count)| **count > 0);
        live.map(|(slot, &count)| (Kind(slot), self.chain.table.space.state(slot), count))
    }

    /// The states with their cargo, which `seed` deals for this answer alone.
    pub fn counts(&self, seed: u64) -> Vec<(P::State, u64)> {
        let mut copy = self.fork(seed);
        (&mut copy.chain as &mut Chain).load_all();
        copy.kinds().map(|(_, state, count)| (state.clone(), count)).collect()
    }

    /// Adds agents, which must have their cargo.
    pub fn join(&mut self, state: P::State, count: u64) {
        let slot = self.chain.table.space.slot(state);
        let chain = self.disturb();
        chain.add(slot, count);
        chain.population += count;
    }

    /// Removes a uniform agent of this kind, and returns it with its cargo.
    pub fn leave(&mut self, kind: Kind) -> P::State {
        let chain = self.disturb();
        chain.counts[kind.0 as usize] -= 1;
        chain.population -= 1;
        let slot = chain.load_one(kind.0);
        self.chain.table.space.state(slot).clone()
    }

    /// Lets an outside `agent` meet one of this kind. Returns the cause of an anomaly, if any.
    pub fn meet(
        &mut self,
        agent: &mut P::State,
        kind: Kind,
        initiates: bool,
    ) -> Result<Option<&'static str>, Error> {
        fn in_order<T>(keep: bool, a: T, b: T) -> (T, T) {
            if keep { (a, b) } else { (b, a) }
        }
        // Most meetings leave the crowd as it is, and then its engine need not start afresh.
        let partner = self.chain.table.space.state(kind.0);
        let (a, b) = in_order(initiates, &*agent, partner);
        match self.simulation.protocol().transition(a, b) {
            Transition::Null => return Ok(None),
            Transition::To(c, d) => {
                let (own, other) = in_order(initiates, c, d);
                if other == *partner {
                    *agent = own;
                    return Ok(None);
                }
            }
            _ => {}
        }
        let own = self.chain.table.space.slot(agent.clone());
        let chain = self.disturb();
        let (a, b) = in_order(initiates, own, kind.0);
        let (c, d, mark) = chain.interact(a, b)?;
        let (own, other) = in_order(initiates, c, d);
        chain.counts[kind.0 as usize] -= 1;
        chain.add(other, 1);
        *agent = self.chain.table.space.state(own).clone();
        Ok(if let Mark::Signal(cause) = mark { Some(cause) } else { None })
    }

    /// Runs this many interactions, or up to the step with the first anomaly. That is returned,
    /// with its index among them.
    pub fn run(&mut self, interactions: u128) -> Result<Option<Anomaly>, Error> {
        let chain: &mut Chain = &mut self.chain;
        if interactions > 0 && std::mem::take(&mut self.disturbed) {
            chain.check_silence();
            if std::mem::replace(&mut self.scheduled, chain.population) != chain.population {
                *self.driver = self.driver.fork();
            }
        }
        let start = chain.interactions;
        let end = start + interactions;
        while chain.interactions < end && !chain.silent && chain.anomaly.is_none() {
            self.driver.step(chain, end, u128::MAX)?;
        }
        if chain.interactions > start {
            chain.counts = self.driver.counts(chain);
        }
        Ok(chain.anomaly.take().map(|first| Anomaly::new(first.cause, first.interaction - start)))
    }

    /// Whether the engines have noticed that nothing can change any more.
    pub fn is_silent(&self) -> bool {
        self.chain.silent && !self.disturbed
    }

    fn disturb(&mut self) -> &mut Chain<'_> {
        if !std::mem::replace(&mut self.disturbed, true) {
            self.driver.forget_engine(&mut self.chain);
        }
        &mut self.chain
    }
}
