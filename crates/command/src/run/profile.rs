//! Where a run's work went: by engine, and by stage.

use std::collections::BTreeMap;
use std::time::Instant;

use headcount_model::{AnyModel, AnyRun};
use headcount_process::Process;
use serde::{Deserialize, Serialize};

/// Totals since the start of a run, across resumptions.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Profile {
    pub wall_seconds: f64,
    /// The interactions that each engine simulated.
    pub engines: BTreeMap<String, u128>,
    /// In order of first appearance. Empty unless stages are timed.
    pub stages: Vec<Stage>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Stage {
    pub stage: String,
    pub interactions: u128,
    pub parallel_time: f64,
    pub wall_seconds: f64,
}

/// Adds the work of this process to a profile.
pub struct Profiler {
    earlier: Profile,
    started: Instant,
    lap: Option<Lap>,
}

/// The stage that the run was last seen in, and when.
struct Lap {
    stage: Option<String>,
    interactions: u128,
    population: u64,
    started: Instant,
}

impl Lap {
    fn start(model: &AnyModel, run: &AnyRun) -> Self {
        Self {
            stage: model.progress(&run.counts()).map(|(stage, _)| stage),
            interactions: run.interactions(),
            population: model.population(),
            started: Instant::now(),
        }
    }

    fn add_to(&self, stages: &mut Vec<Stage>, run: &AnyRun) {
        let Some(name) = &self.stage else { return };
        let known = stages.iter().position(|stage| stage.stage == *name);
        let index = known.unwrap_or_else(|| {
            stages.push(Stage {
                stage: name.clone(),
                interactions: 0,
                parallel_time: 0.0,
                wall_seconds: 0.0,
            });
            stages.len() - 1
        });
        let stage = &mut stages[index];
        // The run's count steps back when it dates its silence.
        stage.interactions = (stage.interactions.saturating_add(run.interactions()))
            .saturating_sub(self.interactions);
        stage.parallel_time = stage.interactions as f64 / self.population as f64;
        stage.wall_seconds += self.started.elapsed().as_secs_f64();
    }
}

impl Profiler {
    pub fn new(earlier: Profile, time_stages: bool, model: &AnyModel, run: &AnyRun) -> Self {
        let started = Instant::now();
        let lap = time_stages.then(|| Lap::start(model, run));
        Self { earlier, started, lap: lap.filter(|lap| lap.stage.is_some()) }
    }

    /// Looks up the stage, at most once in a unit of parallel time.
    pub fn observe(&mut self, model: &AnyModel, run: &AnyRun) {
        if let Some(lap) = &mut self.lap
            && run.interactions() >= lap.interactions + u128::from(lap.population)
        {
            let next = Lap::start(model, run);
            lap.add_to(&mut self.earlier.stages, run);
            *lap = next;
        }
    }

    pub fn profile(&self, run: &AnyRun) -> Profile {
        let mut profile = self.earlier.clone();
        for (engine, interactions) in run.outcome().engines {
            let total = profile.engines.entry(engine.to_string()).or_default();
            *total = total.saturating_add(interactions);
        }
        if let Some(lap) = &self.lap {
            lap.add_to(&mut profile.stages, run);
        }
        profile.wall_seconds += self.started.elapsed().as_secs_f64();
        profile
    }
}
