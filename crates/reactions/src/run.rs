//! A run in progress.

use std::sync::Arc;

use headcount_condition::Condition;
use headcount_process::{
    Anomaly, Change, Checkpoint, Clock, Engine, Error, Grid, Moment, Outcome, Process,
};
use headcount_sample::Rng;
use rand::{Rng as _, SeedableRng};

use crate::Simulation;
use crate::driver::Driver;
use crate::mixture::Mixture;
use crate::stop::Stop;

/// About a second. The tests make checkpoints more often, which changes no law.
const WORK_PER_CHECKPOINT: f64 = if cfg!(test) { 1e6 } else { 1e9 };

/// The direct method would take months to reach the limit on counts. So if it is forced, it gives
/// up once it has fired this many reactions and a count has grown by as much.
const MAX_DIRECT_GROWTH: u64 = 1_000_000_000;

/// A run in progress, from [`Simulation::start`]. [`Process`] has its methods.
pub struct Run {
    simulation: Simulation,
    checkpoint: Arc<Checkpoint<usize>>,
    mixture: Mixture,
    driver: Driver,
    stopped: bool,
    by_engine: [(Engine, u128); 2],
    failure: Option<Error>,
}

impl Run {
    pub(crate) fn new(simulation: Simulation, checkpoint: Checkpoint<usize>) -> Self {
        let mut run = Self {
            mixture: Mixture::new(&simulation.compiled, &checkpoint),
            simulation,
            checkpoint: Arc::new(checkpoint),
            driver: Driver::default(),
            stopped: false,
            by_engine: [(Engine::Direct, 0), (Engine::Tube, 0)],
            failure: None,
        };
        run.test_stop();
        run
    }

    fn test_stop(&mut self) {
        let holds = |stop: &Arc<Stop>| stop.reactions_needed(&self.mixture.counts) == 0;
        self.stopped = self.simulation.stop.as_ref().is_some_and(holds);
    }

    /// Lets `work` move the run on towards `moment`, unless it is there or has ended.
    fn advance(
        &mut self,
        moment: Option<Moment>,
        work: impl FnOnce(&mut Self, f64),
    ) -> Result<(), Error> {
        if let Some(failure) = &self.failure {
            return Err(failure.clone());
        }
        let horizon = time_of(moment)?.min(self.simulation.end);
        if self.has_ended() || self.time() >= horizon {
            return Ok(());
        }
        if self.driver.is_between_turns() {
            let Simulation { engine, compiled, .. } = &self.simulation;
            self.driver.begin_turn(*engine, compiled, &self.mixture.counts);
        }
        let before = self.mixture.fired;
        work(self, horizon);
        let by_tube = self.driver.engine() == Engine::Tube;
        self.by_engine[usize::from(by_tube)].1 += self.mixture.fired - before;
        self.check_limits().inspect_err(|failure| self.failure = Some(failure.clone()))?;
        // At the end of a step, so that observers are at the checkpoint when they see it.
        let is_due = self.driver.is_between_turns() && self.driver.work >= WORK_PER_CHECKPOINT;
        if is_due && !self.has_ended() {
            self.make_checkpoint();
        }
        Ok(())
    }

    fn check_limits(&self) -> Result<(), Error> {
        let network = self.simulation.network();
        debug_assert!(
            self.mixture.counts.iter().all(|count| *count >= 0.0 && count.fract() == 0.0)
        );
        if let Some(species) = self.mixture.overfull() {
            let species = network.species[species].clone();
            return Err(Error::Explosion { species, time: self.time() });
        }
        let has_grown = |(now, first): (&f64, &u64)| *now > (first + MAX_DIRECT_GROWTH) as f64;
        if self.simulation.engine == Engine::Direct
            && self.mixture.fired > MAX_DIRECT_GROWTH.into()
            && let Some(index) =
                self.mixture.counts.iter().zip(&network.initial).position(has_grown)
        {
            return Err(Error::Setting(format!(
                "the count of '{}' has grown by more than 10^9, the limit of the engine direct; \
                 use the engine auto, or end the run earlier",
                network.species[index]
            )));
        }
        Ok(())
    }

    /// Forgets all but the counts and the time, so that a resumed run and this one are alike.
    fn make_checkpoint(&mut self) {
        let seed = self.mixture.rng.next_u64();
        let mut checkpoint = Checkpoint::new(self.counts(), self.mixture.fired, None, seed);
        checkpoint.continuous_time = Some(self.time());
        checkpoint.run_seed = self.checkpoint.run_seed;
        self.mixture = Mixture::new(&self.simulation.compiled, &checkpoint);
        self.driver = Driver::default();
        self.checkpoint = Arc::new(checkpoint);
    }

    fn run_to(&mut self, moment: Option<Moment>) -> Result<bool, Error> {
        self.advance(moment, |run, horizon| {
            let Simulation { compiled, stop, .. } = &run.simulation;
            run.stopped = run.driver.run(compiled, stop.as_deref(), &mut run.mixture, horizon);
        })?;
        Ok(!self.has_ended())
    }
}

pub(crate) fn time_of(moment: Option<Moment>) -> Result<f64, Error> {
    let time = moment.map_or(f64::INFINITY, |moment| Clock::Continuous.time_of(moment));
    if time.is_nan() {
        return Err(Error::Setting(
            "a reaction network runs in continuous time; give a time".into(),
        ));
    }
    Ok(time)
}

impl Process for Run {
    type State = usize;

    fn step(&mut self) -> Result<bool, Error> {
        self.run_to(None)
    }

    fn step_to(&mut self, moment: Moment) -> Result<bool, Error> {
        self.run_to(Some(moment))
    }

    fn step_to_change(&mut self, moment: Option<Moment>) -> Result<Option<Change<usize>>, Error> {
        let mut fired = None;
        self.advance(moment, |run, horizon| {
            fired = run.driver.run_one(&run.simulation.compiled, &mut run.mixture, horizon);
            run.test_stop();
        })?;
        let compiled = &self.simulation.compiled;
        Ok(fired.map(|channel| compiled.change(&compiled.channels[channel])))
    }

    fn fork(&self, seed: u64) -> Self {
        Self {
            simulation: self.simulation.clone(),
            checkpoint: Arc::clone(&self.checkpoint),
            mixture: Mixture { rng: Rng::seed_from_u64(seed), ..self.mixture.clone() },
            driver: Driver::default(),
            failure: self.failure.clone(),
            ..*self
        }
    }

    fn fork_after(&self, change: &Change<usize>, seed: u64) -> Self {
        let counts = change.applied_to(self.counts());
        let mut checkpoint = Checkpoint::new(counts, self.mixture.fired, None, seed);
        checkpoint.continuous_time = Some(self.time());
        Self::new(self.simulation.clone(), checkpoint)
    }

    fn end(&self) -> Option<Moment> {
        self.simulation.end.is_finite().then_some(Moment::Time(self.simulation.end))
    }

    fn set_end(&mut self, end: Option<Moment>) {
        match time_of(end) {
            Ok(end) => self.simulation.end = end,
            Err(failure) => self.failure = Some(failure),
        }
    }

    /// If it names anything but species, the next step fails.
    fn stop_when(&mut self, condition: Option<&Condition>) {
        let bind = |condition| Stop::new(condition, &self.simulation.compiled).map(Arc::new);
        match condition.map(bind).transpose() {
            Ok(stop) => self.simulation.stop = stop,
            Err(failure) => self.failure = Some(failure),
        }
        self.test_stop();
    }

    fn clock(&self) -> Clock {
        Clock::Continuous
    }

    fn grid(&self) -> Option<Grid> {
        (self.simulation.engine != Engine::Direct).then_some(self.simulation.compiled.grid)
    }

    fn now(&self) -> Moment {
        Moment::Time(self.mixture.time.rounded)
    }

    fn interactions(&self) -> u128 {
        self.mixture.fired
    }

    fn work(&self) -> f64 {
        self.driver.work
    }

    fn has_ended(&self) -> bool {
        self.mixture.silent || self.stopped || self.time() >= self.simulation.end
    }

    fn is_silent(&self) -> bool {
        self.mixture.silent
    }

    fn is_stopped(&self) -> bool {
        self.stopped
    }

    fn anomaly(&self) -> Option<Anomaly> {
        None
    }

    fn engine(&self) -> Engine {
        self.driver.engine()
    }

    fn counts(&self) -> Vec<(usize, u64)> {
        self.mixture.configuration()
    }

    fn outcome(&self) -> Outcome<usize> {
        let network = self.simulation.network();
        let mut outcome = Outcome::new(network.population(), self.mixture.fired, self.counts());
        outcome.continuous_time = Some(self.time());
        (outcome.silent, outcome.stopped) = (self.mixture.silent, self.stopped);
        outcome.output = network.output(&outcome.counts);
        outcome.correct = network.expected().map(|right| outcome.output.as_ref() == Some(&right));
        outcome.engines = self.by_engine.into_iter().filter(|&(_, fired)| fired > 0).collect();
        outcome
    }

    fn checkpoint(&self) -> &Checkpoint<usize> {
        &self.checkpoint
    }
}
