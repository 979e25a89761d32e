//! What trials can be run of.

use std::fmt::Debug;
use std::hash::Hash;

use headcount_core::Protocol;
use headcount_process::{Clock, Error, Plan, Settings};
use headcount_reactions::{self as reactions, Network};
use headcount_sim::{Continuous, Simulation};

use crate::Trials;

/// Something to simulate, with its input. Every [`Protocol`] is one.
pub trait Subject: Send + Sync {
    /// A state of an agent, or a species.
    type State: Clone + Eq + Hash + Debug + Send + Sync;
    /// Its simulation.
    type Plan<'a>: Plan<State = Self::State>
    where
        Self: 'a;

    /// The initial number of agents or molecules.
    fn size(&self) -> u64;

    /// How its runs tell the time.
    fn clock(&self) -> Clock;

    /// A simulation that shares nothing compiled with earlier ones.
    fn prepare(&self, settings: &Settings) -> Result<Self::Plan<'_>, Error>;
}

impl<P: Protocol> Subject for P {
    type State = P::State;
    type Plan<'a>
        = Simulation<&'a P>
    where
        P: 'a;

    fn size(&self) -> u64 {
        self.initial().into_iter().map(|(_, count)| count).fold(0, u64::saturating_add)
    }

    fn clock(&self) -> Clock {
        Clock::Interactions(self.size())
    }

    fn prepare(&self, settings: &Settings) -> Result<Simulation<&P>, Error> {
        Ok(Simulation::new(self).with(settings))
    }
}

/// The subject of [`Trials::in_continuous_time`].
pub struct InContinuousTime<P>(P);

impl<P: Protocol> Trials<InContinuousTime<P>> {
    /// Like [`new`](Self::new), with interactions at the times of a Poisson process of rate `n`.
    pub fn in_continuous_time(name: impl Into<String>, protocol: P) -> Self {
        Self::new(name, InContinuousTime(protocol))
    }
}

impl<P: Protocol> Subject for InContinuousTime<P> {
    type State = P::State;
    type Plan<'a>
        = Continuous<Simulation<&'a P>>
    where
        P: 'a;

    fn size(&self) -> u64 {
        self.0.size()
    }

    fn clock(&self) -> Clock {
        Clock::Continuous
    }

    fn prepare(&self, settings: &Settings) -> Result<Self::Plan<'_>, Error> {
        Ok(Continuous::new(self.0.prepare(settings)?).ending(settings.end))
    }
}

/// The subject of [`Trials::of_network`].
pub struct Reactions(Network);

impl Trials<Reactions> {
    /// Like [`new`](Self::new), for a reaction network. A state is a species' index.
    ///
    /// ```
    /// use headcount_reactions::Network;
    /// use headcount_trials::Trials;
    ///
    /// let mut decay = Network::builder();
    /// decay.species("A", 1)?.reaction(&[("A", 1)], &[], 1.0)?;
    /// let summary = Trials::of_network("decay", decay.build()?).until(2f64.ln()).run()?;
    /// assert!(summary.unfinished.abs_diff(500) < 80);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn of_network(name: impl Into<String>, network: Network) -> Self {
        Self::new(name, Reactions(network))
    }
}

impl Subject for Reactions {
    type State = usize;
    type Plan<'a> = reactions::Simulation;

    fn size(&self) -> u64 {
        self.0.population()
    }

    fn clock(&self) -> Clock {
        Clock::Continuous
    }

    fn prepare(&self, settings: &Settings) -> Result<reactions::Simulation, Error> {
        reactions::Simulation::new(self.0.clone()).with(settings)
    }
}
