//! The plan of a run.

use std::sync::Arc;

use headcount_condition::Condition;
use headcount_core::Output;
use headcount_process::{
    Checkpoint, Clock, Engine, Error, Outcome, Plan, Process, Prospector, Settings,
};

use crate::compiled::Compiled;
use crate::stop::Stop;
use crate::{MAX_COUNT, Network, Run};

/// The settings of a run. Clones are cheap and share the compiled network, so build one and clone
/// it for each trial.
#[derive(Clone)]
pub struct Simulation {
    pub(crate) compiled: Arc<Compiled>,
    pub(crate) engine: Engine,
    pub(crate) end: f64,
    pub(crate) stop: Option<Arc<Stop>>,
    seed: Option<u64>,
}

impl Simulation {
    /// A run to silence with seed 0 and [`Engine::Auto`].
    pub fn new(network: Network) -> Self {
        let compiled = Arc::new(Compiled::new(network));
        Self { compiled, engine: Engine::Auto, end: f64::INFINITY, stop: None, seed: None }
    }

    /// The network being simulated.
    pub fn network(&self) -> &Network {
        &self.compiled.network
    }

    /// Sets the seed. With the other settings it fixes the run, within one version.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed: Some(seed), ..self }
    }

    /// Sets the engine, which must be one of [`Engine::FOR_NETWORKS`].
    #[must_use]
    pub fn engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// Stops at exactly this time, unless the run ends before.
    #[must_use]
    pub fn until(self, time: f64) -> Self {
        Self { end: time, ..self }
    }

    /// Stops at the first reaction after which the condition holds. Its `n` is the initial number
    /// of molecules. It is an error if it names anything but species.
    pub fn stop_when(self, condition: &Condition) -> Result<Self, Error> {
        let stop = Some(Arc::new(Stop::new(condition, &self.compiled)?));
        Ok(Self { stop, ..self })
    }

    /// Takes all these settings.
    #[doc(hidden)]
    pub fn with(self, settings: &Settings) -> Result<Self, Error> {
        let simulation = self.engine(settings.engine).until(crate::run::time_of(settings.end)?);
        match &settings.stop_when {
            Some(condition) => simulation.stop_when(condition),
            None => Ok(simulation),
        }
    }

    /// Runs to the end. Without a limit, that never comes for a network that never falls silent.
    pub fn run(&self) -> Result<Outcome<usize>, Error> {
        let mut run = self.start()?;
        while run.step()? {}
        Ok(run.outcome())
    }

    /// Begins a run, to be advanced step by step.
    pub fn start(&self) -> Result<Run, Error> {
        self.launch(self.seed.unwrap_or(0))
    }

    /// Goes on from [`Process::checkpoint`]. With the same settings, it does what that run did.
    ///
    /// A [`seed`](Self::seed) other than that run's gives an independent way on from there.
    pub fn resume(&self, mut checkpoint: Checkpoint<usize>) -> Result<Run, Error> {
        let mut is_listed = vec![false; self.compiled.species()];
        let counts_fit = checkpoint.counts.iter().all(|&(species, count)| {
            let is_new = is_listed.get_mut(species).map(|listed| !std::mem::replace(listed, true));
            is_new == Some(true) && count <= MAX_COUNT
        });
        let time_fits = checkpoint.continuous_time.is_some_and(|t| (0.0..1e300).contains(&t));
        if !counts_fit || !time_fits || checkpoint.interactions >= 1 << 127 {
            return Err(Error::Setting(
                "the checkpoint does not fit this network; resume it with its own settings".into(),
            ));
        }
        checkpoint.run_seed = self.seed.or(checkpoint.run_seed);
        self.begin(checkpoint)
    }

    fn begin(&self, checkpoint: Checkpoint<usize>) -> Result<Run, Error> {
        if !Engine::FOR_NETWORKS.contains(&self.engine) {
            return Err(Error::Setting(format!(
                "the engine {} is for population protocols; use auto, direct or tube",
                self.engine
            )));
        }
        if self.end.is_nan() || self.end < 0.0 {
            return Err(Error::Setting(format!("{} is no time; use a number from 0 up", self.end)));
        }
        Ok(Run::new(self.clone(), checkpoint))
    }
}

impl Plan for Simulation {
    type State = usize;
    type Run = Run;

    fn launch(&self, seed: u64) -> Result<Run, Error> {
        let counts = self.network().initial.iter().copied().enumerate();
        let counts = counts.filter(|&(_, count)| count > 0).collect();
        let mut checkpoint = Checkpoint::new(counts, 0, None, seed);
        (checkpoint.continuous_time, checkpoint.run_seed) = (Some(0.0), Some(seed));
        self.begin(checkpoint)
    }

    fn relaunch(&self, checkpoint: Checkpoint<usize>) -> Result<Run, Error> {
        self.resume(checkpoint)
    }

    fn clock(&self) -> Clock {
        Clock::Continuous
    }

    fn state_name(&self, species: &usize) -> String {
        self.network().species[*species].clone()
    }

    fn declared_states(&self) -> Option<Vec<usize>> {
        Some((0..self.compiled.species()).collect())
    }

    fn output(&self, counts: &[(usize, u64)]) -> Option<Output> {
        self.network().output(counts)
    }

    fn expected(&self) -> Option<Output> {
        self.network().expected()
    }

    fn prospector(&self) -> Prospector<'_, usize> {
        Box::new(|counts, _| self.compiled.prospects(counts))
    }
}
