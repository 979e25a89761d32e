//! What trials can be run of.

use std::fmt::Debug;
use std::hash::Hash;

use headcount_core::Protocol;
use headcount_process::{Error, Plan, Settings};
use headcount_sim::Simulation;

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

    fn prepare(&self, settings: &Settings) -> Result<Simulation<&P>, Error> {
        Ok(Simulation::new(self).with(settings))
    }
}
