//! A protocol's run in continuous time.

use std::sync::Arc;

use headcount_condition::Condition;
use headcount_process::{
    Anomaly, Change, Checkpoint, Clock, Engine, Error, Grid, Moment, Outcome, Process,
};

use super::arrivals::{Arrival, Arrivals};

/// A run of [`Continuous`](super::Continuous). [`Process`] has its methods.
///
/// A fork keeps the checkpoint that it was forked with, since no seed would give its times.
pub struct ContinuousRun<R: Process> {
    discrete: R,
    arrivals: Arrivals,
    /// The arrivals before each fork. Silence may be noticed late, and dated back into them.
    past: Option<Arc<Past>>,
    time: f64,
    /// A step that ends short of its horizon betrays that the next interaction comes by then. So a
    /// fork must keep the time of the interaction with this index.
    pub(super) foreseen: Option<u128>,
    end: f64,
    anomaly: Option<Anomaly>,
    checkpoint: Arc<Checkpoint<R::State>>,
    failure: Option<Error>,
}

struct Past {
    arrivals: Arrivals,
    earlier: Option<Arc<Past>>,
}

impl Drop for Past {
    /// A loop, since a long line of forks would overflow the stack.
    fn drop(&mut self) {
        while let Some(mut earlier) = self.earlier.take().and_then(Arc::into_inner) {
            self.earlier = earlier.earlier.take();
        }
    }
}

pub(super) fn time_of(moment: Moment) -> Result<f64, Error> {
    match moment {
        Moment::Time(time) if time >= 0.0 => Ok(time),
        _ => Err(Error::Setting("this runs in continuous time; give a time from 0 up".into())),
    }
}

impl<R: Process> ContinuousRun<R> {
    pub(super) fn new(discrete: R, arrivals: Arrivals, time: f64, end: Option<Moment>) -> Self {
        let mut run = Self {
            checkpoint: dated(discrete.checkpoint(), time),
            discrete,
            arrivals,
            past: None,
            time,
            foreseen: None,
            end: f64::INFINITY,
            anomaly: None,
            failure: None,
        };
        run.set_end(end);
        run.date_anomaly();
        run
    }

    /// Lets `step` move the chain on towards the last interaction by `moment`.
    fn advance(
        &mut self,
        moment: Option<Moment>,
        step: impl FnOnce(&mut R, Option<Moment>) -> Result<Option<Change<R::State>>, Error>,
    ) -> Result<Option<Change<R::State>>, Error> {
        if let Some(failure) = &self.failure {
            return Err(failure.clone());
        }
        let mut horizon = moment.map_or(Ok(f64::INFINITY), time_of)?.min(self.end);
        if self.has_ended() || self.time >= horizon {
            return Ok(None);
        }
        // Batches end at the grid's times whether or not anyone looks.
        if let Some(grid) = self.grid() {
            horizon = horizon.min(time_of(grid.next(Clock::Continuous, self.now()))?);
        }
        let last = self.last_interaction(horizon);
        let change = step(&mut self.discrete, last)?;
        let is_event = change.is_some() || self.is_silent() || self.is_stopped();
        let has_arrived = last.filter(|_| !is_event).map(|last| self.discrete.now() >= last);
        self.time = match has_arrived {
            Some(true) => horizon,
            _ => self.time_of_last_interaction(),
        };
        if has_arrived == Some(false) {
            self.foreseen = Some(self.interactions() + 1);
        }
        self.date_anomaly();
        let latest = self.discrete.checkpoint();
        if latest.interactions != self.checkpoint.interactions && self.past.is_none() {
            self.checkpoint = dated(latest, self.time);
        }
        Ok(change)
    }

    fn last_interaction(&mut self, time: f64) -> Option<Moment> {
        if time < self.arrivals.origin.time {
            return Some(self.discrete.now());
        }
        time.is_finite().then(|| Moment::Interaction(self.arrivals.count_at(time)))
    }

    /// Only silence takes the time back.
    fn time_of_last_interaction(&mut self) -> f64 {
        let time = self.time_of_interaction(self.interactions());
        if self.is_silent() { time } else { time.max(self.time) }
    }

    fn time_of_interaction(&mut self, index: u128) -> f64 {
        let (mut arrivals, mut past) = (&self.arrivals, self.past.as_deref());
        if index > arrivals.origin.index {
            return self.arrivals.time_of(index);
        }
        while let Some(earlier) = past.filter(|_| index <= arrivals.origin.index) {
            (arrivals, past) = (&earlier.arrivals, earlier.earlier.as_deref());
        }
        arrivals.clone().time_of(index)
    }

    fn date_anomaly(&mut self) {
        if self.anomaly.is_none()
            && let Some(anomaly) = self.discrete.anomaly()
        {
            let time = self.time_of_interaction(anomaly.interaction);
            self.anomaly = Some(anomaly.at(time));
        }
    }

    fn date_silence(&mut self) {
        if self.is_silent() {
            self.time = self.time_of_last_interaction();
        }
    }
}

fn dated<S: Clone>(checkpoint: &Checkpoint<S>, time: f64) -> Arc<Checkpoint<S>> {
    let mut checkpoint = checkpoint.clone();
    checkpoint.continuous_time = Some(time);
    Arc::new(checkpoint)
}

fn plain_step<R: Process>(
    run: &mut R,
    last: Option<Moment>,
) -> Result<Option<Change<R::State>>, Error> {
    match last {
        Some(last) => run.step_to(last),
        None => run.step(),
    }
    .map(|_| None)
}

impl<R: Process> Process for ContinuousRun<R> {
    type State = R::State;

    fn step(&mut self) -> Result<bool, Error> {
        self.advance(None, plain_step).map(|_| !self.has_ended())
    }

    fn step_to(&mut self, moment: Moment) -> Result<bool, Error> {
        self.advance(Some(moment), plain_step).map(|_| !self.has_ended())
    }

    fn step_to_change(
        &mut self,
        moment: Option<Moment>,
    ) -> Result<Option<Change<R::State>>, Error> {
        self.advance(moment, R::step_to_change)
    }

    fn fork(&self, seed: u64) -> Self {
        let origin = match self.foreseen.filter(|index| *index == self.interactions() + 1) {
            Some(index) => Arrival { index, time: self.arrivals.clone().time_of(index) },
            None => Arrival { index: self.interactions(), time: self.time },
        };
        let past = Past { arrivals: self.arrivals.clone(), earlier: self.past.clone() };
        let mut fork = Self {
            discrete: self.discrete.fork(seed),
            arrivals: self.arrivals.renewed(origin, seed),
            past: Some(Arc::new(past)),
            anomaly: self.anomaly.clone(),
            checkpoint: Arc::clone(&self.checkpoint),
            failure: self.failure.clone(),
            ..*self
        };
        fork.set_end(self.end());
        fork
    }

    fn fork_after(&self, change: &Change<R::State>, seed: u64) -> Self {
        let mut fork = self.fork(seed);
        // The original's, since a fork would deal its cargo otherwise.
        fork.discrete = self.discrete.fork_after(change, seed);
        fork.set_end(self.end());
        fork
    }

    fn end(&self) -> Option<Moment> {
        self.end.is_finite().then_some(Moment::Time(self.end))
    }

    fn set_end(&mut self, end: Option<Moment>) {
        match end.map_or(Ok(f64::INFINITY), time_of) {
            Ok(end) => self.end = end,
            Err(failure) => self.failure = Some(failure),
        }
        let last = match self.end > self.time {
            true => self.last_interaction(self.end),
            false => Some(self.discrete.now()),
        };
        self.discrete.set_end(last);
        self.date_silence();
    }

    fn stop_when(&mut self, condition: Option<&Condition>) {
        self.discrete.stop_when(condition);
        self.date_silence();
    }

    fn clock(&self) -> Clock {
        Clock::Continuous
    }

    fn grid(&self) -> Option<Grid> {
        self.discrete.grid()
    }

    fn now(&self) -> Moment {
        Moment::Time(self.time)
    }

    fn interactions(&self) -> u128 {
        self.discrete.interactions()
    }

    fn work(&self) -> f64 {
        self.discrete.work()
    }

    fn has_ended(&self) -> bool {
        // After its last interaction before the end, the run still has to wait for that end.
        let only_waits = self.discrete.end().is_some_and(|last| self.discrete.now() >= last)
            && !self.is_silent()
            && !self.is_stopped();
        self.time >= self.end || self.discrete.has_ended() && !only_waits
    }

    fn is_silent(&self) -> bool {
        self.discrete.is_silent()
    }

    fn is_stopped(&self) -> bool {
        self.discrete.is_stopped()
    }

    fn anomaly(&self) -> Option<Anomaly> {
        self.anomaly.clone()
    }

    fn engine(&self) -> Engine {
        self.discrete.engine()
    }

    fn counts(&self) -> Vec<(R::State, u64)> {
        self.discrete.counts()
    }

    fn outcome(&self) -> Outcome<R::State> {
        let mut outcome = self.discrete.outcome();
        (outcome.continuous_time, outcome.anomaly) = (Some(self.time), self.anomaly());
        outcome
    }

    fn checkpoint(&self) -> &Checkpoint<R::State> {
        &self.checkpoint
    }
}
