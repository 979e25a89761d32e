//! A protocol's simulation as a [`Plan`], and its run as a [`Process`].

use headcount_core::{Output, Protocol};
use headcount_process::{Change, Clock, Grid, Moment, Plan, Process, Prospector, Settings};

use crate::{Anomaly, Checkpoint, Condition, Engine, Error, Outcome, Run, Simulation};

impl<P: Protocol> Plan for Simulation<P> {
    type State = P::State;
    type Run = Run<P>;

    fn launch(&self, seed: u64) -> Result<Run<P>, Error> {
        self.start_with(seed)
    }

    fn relaunch(&self, checkpoint: Checkpoint<P::State>) -> Result<Run<P>, Error> {
        self.resume(checkpoint)
    }

    fn clock(&self) -> Clock {
        Clock::Interactions(self.population())
    }

    fn state_name(&self, state: &P::State) -> String {
        self.protocol().state_name(state)
    }

    fn fields(&self, state: &P::State) -> Vec<(&'static str, String)> {
        self.protocol().fields(state)
    }

    fn declared_states(&self) -> Option<Vec<P::State>> {
        self.protocol().declared_states()
    }

    fn output(&self, counts: &[(P::State, u64)]) -> Option<Output> {
        self.protocol().output(counts)
    }

    fn expected(&self) -> Option<Output> {
        self.protocol().expected()
    }

    fn prospector(&self) -> Prospector<'_, P::State> {
        crate::prospects::prospector(self.protocol())
    }
}

impl<P: Protocol> Simulation<P> {
    /// Takes all these settings.
    #[doc(hidden)]
    #[must_use]
    pub fn with(self, settings: &Settings) -> Self {
        let mut simulation = self.engine(settings.engine).stop_at_anomaly(settings.stop_at_anomaly);
        simulation.threads = settings.threads;
        simulation.limit = settings.end.map(|end| index_of(end, simulation.population()));
        match &settings.stop_when {
            Some(condition) => simulation.stop_when(condition),
            None => simulation,
        }
    }
}

fn index_of(moment: Moment, population: u64) -> u128 {
    match moment {
        Moment::Interaction(index) => index,
        Moment::Time(time) => (time * population as f64) as u128,
    }
}

impl<P: Protocol> Process for Run<P> {
    type State = P::State;

    fn step(&mut self) -> Result<bool, Error> {
        Run::step(self)
    }

    fn step_to(&mut self, moment: Moment) -> Result<bool, Error> {
        self.step_looking(index_of(moment, self.population()), false)?;
        Ok(!self.has_ended())
    }

    fn step_to_change(
        &mut self,
        moment: Option<Moment>,
    ) -> Result<Option<Change<P::State>>, Error> {
        self.step_looking(
            moment.map_or(u128::MAX, |moment| index_of(moment, self.population())),
            true,
        )
    }

    fn fork(&self, seed: u64) -> Self {
        Run::fork(self, seed)
    }

    fn fork_after(&self, change: &Change<P::State>, seed: u64) -> Self {
        let counts = change.applied_to(self.counts());
        let checkpoint = Checkpoint::new(counts, self.interactions(), self.anomaly(), seed);
        Run::new(self.simulation.clone(), checkpoint)
    }

    fn end(&self) -> Option<Moment> {
        self.simulation.limit.map(Moment::Interaction)
    }

    fn set_end(&mut self, end: Option<Moment>) {
        self.set_limit(end.map(|end| index_of(end, self.population())));
    }

    fn stop_when(&mut self, condition: Option<&Condition>) {
        self.set_condition(condition);
    }

    fn clock(&self) -> Clock {
        Clock::Interactions(self.population())
    }

    fn grid(&self) -> Option<Grid> {
        self.driver.grid(self.population())
    }

    fn now(&self) -> Moment {
        Moment::Interaction(self.interactions())
    }

    fn interactions(&self) -> u128 {
        Run::interactions(self)
    }

    fn work(&self) -> f64 {
        self.driver.work
    }

    fn has_ended(&self) -> bool {
        Run::has_ended(self)
    }

    fn is_silent(&self) -> bool {
        Run::is_silent(self)
    }

    fn is_stopped(&self) -> bool {
        Run::is_stopped(self)
    }

    fn anomaly(&self) -> Option<Anomaly> {
        Run::anomaly(self)
    }

    fn engine(&self) -> Engine {
        Run::engine(self)
    }

    fn counts(&self) -> Vec<(P::State, u64)> {
        Run::counts(self)
    }

    fn outcome(&self) -> Outcome<P::State> {
        Run::outcome(self)
    }

    fn checkpoint(&self) -> &Checkpoint<P::State> {
        Run::checkpoint(self)
    }
}
