//! Splitting for any process: a weighted ensemble (Huber and Kim, 1996) that steers itself.
//!
//! Copies of a run advance side by side, each with a weight. At each of a series of times, a copy
//! that is rare in some respect is split, and its weight shared out, while common copies are merged:
//! one of them, drawn by weight, goes on with the weight of all. Neither changes the expected weight
//! of any set of futures, so
//!
//! ```text
//! E[Σ weights of the copies that meet the event] = P(event)
//! ```
//!
//! however they are chosen. The choice decides the variance alone. It rests on a copy's *tail* under
//! each of several scores: the weight of all copies that score at least as high. Pilots give each
//! halving of each tail the same number of copies, and so try every route. A [`guide::Guide`] then
//! keeps the scores, tails and times that mattered.
//!
//! Tested by `even_tiny_replicas_are_unbiased` and `tuned_replicas_that_drop_weights_are_rejected`.

mod detours;
mod ensemble;
mod guide;
mod judge;
mod lesson;
mod lineage;
mod pace;
mod pilots;
mod resample;
mod scores;
mod tails;
#[cfg(test)]
mod tests;

use std::sync::{Mutex, PoisonError};
use std::time::Duration;

use headcount_condition::{Condition, Sum};
use headcount_process::{Outcome, Plan, Settings};

use crate::{Cancel, Event, FailingRun, Halt, Method, Pilots, Replica, Sampler};
use ensemble::{Ensemble, Steering};

type SuccessTest<S> = dyn Fn(&Outcome<S>) -> Option<bool> + Send + Sync;

/// The weighted ensemble for one event.
pub(crate) struct Splitting<'a, P: Plan> {
    pub plan: P,
    pub event: Event,
    /// Where the plan stops a run.
    pub stop_when: Option<Condition>,
    /// Takes the place of the expected answer.
    pub success: Option<&'a SuccessTest<P::State>>,
    /// Takes the place of the event's own scores.
    pub score: Option<Sum>,
    /// How long to look for an event that no pilot has met yet.
    pub patience: Option<Duration>,
    pub memory: Option<&'a Memory<P::State>>,
    #[cfg(test)]
    pub fault: Option<Fault>,
}

/// The last tuning, with its seed, so that a cluster's worker tunes once for all of its tasks.
pub(crate) struct Memory<S>(Mutex<Option<(u64, Steering<S>, Pilots)>>);

impl<S> Default for Memory<S> {
    fn default() -> Self {
        Self(Mutex::new(None))
    }
}

/// Deliberately biased variants, which the tests must reject.
#[cfg(test)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    /// The survivor of a merge keeps only its own weight.
    DropsWeights,
}

impl<P: Plan> Splitting<'_, P> {
    /// With the default scores, for a plan that has these settings.
    pub fn new(plan: P, event: Event, settings: &Settings) -> Self {
        Self {
            plan,
            event,
            stop_when: settings.stop_when.clone(),
            success: None,
            score: None,
            patience: None,
            memory: None,
            #[cfg(test)]
            fault: None,
        }
    }
}

struct Tuned<'a, P: Plan> {
    splitting: &'a Splitting<'a, P>,
    steering: Steering<P::State>,
    pilots: Pilots,
}

impl<P: Plan> Method for Splitting<'_, P> {
    type State = P::State;

    fn tune(&self, seed: u64, cancel: &Cancel) -> Result<Box<dyn Sampler<P::State> + '_>, Halt> {
        let unshared = Memory::default();
        let memory = self.memory.unwrap_or(&unshared);
        let mut last = memory.0.lock().unwrap_or_else(PoisonError::into_inner);
        let (steering, pilots) = match last.take() {
            Some((old_seed, steering, pilots)) if old_seed == seed => (steering, pilots),
            _ => pilots::tune(self, seed, cancel)?,
        };
        *last = Some((seed, steering.clone(), pilots.clone()));
        Ok(Box::new(Tuned { splitting: self, steering, pilots }))
    }
}

impl<P: Plan> Sampler<P::State> for Tuned<'_, P> {
    fn pilots(&self) -> Pilots {
        self.pilots.clone()
    }

    fn replica(&self, seed: u64, cancel: &Cancel) -> Result<Replica, Halt> {
        let mut ensemble = Ensemble::new(self.splitting, &self.steering, seed)?;
        while ensemble.advance(cancel)? {
            ensemble.resample();
        }
        Ok(ensemble.replica())
    }

    fn failing_run(
        &self,
        seed: u64,
        cancel: &Cancel,
    ) -> Result<Option<FailingRun<P::State>>, Halt> {
        lineage::failing_run(self.splitting, &self.steering, seed, cancel)
    }
}
