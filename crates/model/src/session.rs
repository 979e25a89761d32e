//! A run that is driven call by call, whose counts can be replaced, and which can be saved anywhere.

use headcount_process::{
    Anomaly, Change, Checkpoint, Clock, Engine, Error, Moment, Outcome, Plan, Process, Settings,
};
use headcount_reactions::MAX_COUNT;
use headcount_watch::Trace;
use sha2::{Digest, Sha256};

use crate::{AnyModel, AnyPlan, AnyRun, State};

/// A run, with all that has been asked of it since its last checkpoint.
///
/// An engine holds much besides the counts, and none of that can be stored. But the checkpoint
/// and the calls since then fix it, so [`load`](Self::load) makes those calls again. Saving thus
/// leaves the run as it is, and loading takes a second or few of work at most.
pub struct Session {
    pub(crate) original: AnyModel,
    /// The same, but starting from `origin`.
    model: AnyModel,
    /// The engine and the threads.
    settings: Settings,
    plan: AnyPlan,
    run: AnyRun,
    /// Where the counts were last replaced.
    pub(crate) origin: Option<Checkpoint<State>>,
    /// The first anomaly, if it came before `origin`.
    pub(crate) earlier_anomaly: Option<Anomaly>,
    condition: Option<String>,
    pub(crate) log: Log,
}

/// A checkpoint, the settings that held there, and the calls since, each with its repetitions.
pub(crate) struct Log {
    pub checkpoint: Checkpoint<State>,
    pub end: Option<Moment>,
    pub condition: Option<String>,
    pub calls: Vec<(Call, u64)>,
}

#[derive(Clone, PartialEq)]
pub(crate) enum Call {
    Step(Option<Moment>),
    StepToChange(Option<Moment>),
    SetEnd(Option<Moment>),
    StopWhen(Option<String>),
}

impl Log {
    fn at(run: &AnyRun, condition: Option<String>) -> Self {
        Self { checkpoint: run.checkpoint().clone(), end: run.end(), condition, calls: Vec::new() }
    }
}

impl Session {
    /// Begins the run with this seed, on up to this many `threads`.
    pub fn new(model: AnyModel, engine: Engine, threads: usize, seed: u64) -> Result<Self, Error> {
        let settings = settings_for(engine, threads);
        let plan = model.plan(&settings)?;
        let run = plan.launch(seed)?;
        Ok(Self::of(model, settings, plan, run))
    }

    /// The run at the checkpoint of `log`, whose calls are left to [`call`](Self::call).
    pub(crate) fn at_checkpoint(
        original: AnyModel,
        settings: Settings,
        origin: Option<Checkpoint<State>>,
        log: &Log,
    ) -> Result<Self, Error> {
        let model = match &origin {
            Some(origin) => original.starting_from(&origin.counts)?,
            None => original.clone(),
        };
        let (plan, mut then) = (model.plan_since(origin.as_ref(), &settings)?, settings.clone());
        then.end = log.end;
        then.stop_when = read_condition(&model, &original, log.condition.as_deref())?;
        let run = model.plan_since(origin.as_ref(), &then)?.relaunch(log.checkpoint.clone())?;
        let (condition, log) = (log.condition.clone(), Log::at(&run, log.condition.clone()));
        Ok(Self { model, origin, condition, log, ..Self::of(original, settings, plan, run) })
    }

    fn of(original: AnyModel, settings: Settings, plan: AnyPlan, run: AnyRun) -> Self {
        let (model, log) = (original.clone(), Log::at(&run, None));
        let (origin, earlier_anomaly, condition) = (None, None, None);
        Self { original, model, settings, plan, run, origin, earlier_anomaly, condition, log }
    }

    /// What is simulated, with its first counts.
    pub fn original(&self) -> &AnyModel {
        &self.original
    }

    /// The engine that was asked for.
    pub fn engine(&self) -> Engine {
        self.settings.engine
    }

    /// The plan of the run.
    pub fn plan(&self) -> &AnyPlan {
        &self.plan
    }

    /// The run, to look at.
    pub fn run(&self) -> &AnyRun {
        &self.run
    }

    /// The result so far, with the first anomaly of the whole session.
    pub fn outcome(&self) -> Outcome<State> {
        let mut outcome = self.run.outcome();
        outcome.anomaly = self.anomaly();
        outcome
    }

    pub(crate) fn anomaly(&self) -> Option<Anomaly> {
        self.earlier_anomaly.clone().or_else(|| self.run.anomaly())
    }

    /// [`Process::step`] or, with a moment, [`Process::step_to`].
    pub fn step(&mut self, moment: Option<Moment>) -> Result<(), Error> {
        match moment {
            Some(moment) => self.run.step_to(moment)?,
            None => self.run.step()?,
        };
        self.note(Call::Step(moment));
        Ok(())
    }

    /// [`Process::step_to_change`].
    pub fn step_to_change(
        &mut self,
        moment: Option<Moment>,
    ) -> Result<Option<Change<State>>, Error> {
        let change = self.run.step_to_change(moment)?;
        self.note(Call::StepToChange(moment));
        Ok(change)
    }

    /// [`Trace::step`].
    pub fn trace(&mut self, trace: &mut Trace<State>, moment: Option<Moment>) -> Result<(), Error> {
        trace.step(&mut self.run, moment)?;
        self.note(Call::StepToChange(moment));
        Ok(())
    }

    /// [`Process::set_end`].
    pub fn set_end(&mut self, end: Option<Moment>) {
        self.run.set_end(end);
        self.note(Call::SetEnd(end));
    }

    /// [`Process::stop_when`], for a condition as a user typed it.
    pub fn stop_when(&mut self, text: Option<&str>) -> Result<(), Error> {
        self.run.stop_when(read_condition(&self.model, &self.original, text)?.as_ref());
        self.condition = text.map(str::to_owned);
        self.note(Call::StopWhen(self.condition.clone()));
        Ok(())
    }

    pub(crate) fn call(&mut self, call: &Call) -> Result<(), Error> {
        match call {
            Call::Step(moment) => self.step(*moment)?,
            Call::StepToChange(moment) => _ = self.step_to_change(*moment)?,
            Call::SetEnd(end) => self.set_end(*end),
            Call::StopWhen(text) => self.stop_when(text.as_deref())?,
        }
        Ok(())
    }

    fn note(&mut self, call: Call) {
        if self.run.checkpoint().seed != self.log.checkpoint.seed {
            self.log = Log::at(&self.run, self.condition.clone());
            return;
        }
        match self.log.calls.last_mut() {
            Some((last, times)) if *last == call => *times += 1,
            _ => self.log.calls.push((call, 1)),
        }
    }

    /// How many calls it remembers. Replacing the counts forgets them.
    pub fn remembered_calls(&self) -> usize {
        self.log.calls.len()
    }

    /// Goes on from other counts, at the same time, without an end or a condition.
    ///
    /// The random numbers from here on follow from the session's seed and from `salt`.
    pub fn set_counts(&mut self, counts: Vec<(State, u64)>, salt: u64) -> Result<(), Error> {
        let (total, n) = (total_of(&counts), self.model.population());
        if self.model.as_protocol().is_some() && total != u128::from(n) {
            return Err(Error::Setting(format!(
                "these counts add up to {total}, and the run has {n} agents; \
                 keep that number, or begin another simulation"
            )));
        }
        let anomaly = self.anomaly();
        self.restart(self.present(counts), salt)?;
        self.earlier_anomaly = anomaly;
        Ok(())
    }

    /// Begins an independent run from these counts at time 0, with any number of agents.
    pub fn start_over(&mut self, counts: Vec<(State, u64)>) -> Result<(), Error> {
        let mut start = self.present(counts);
        (start.interactions, start.continuous_time) = (0, start.continuous_time.and(Some(0.0)));
        self.restart(start, 0)?;
        self.earlier_anomaly = None;
        Ok(())
    }

    /// The present moment with these counts, and with the seed that the run began with.
    pub(crate) fn present(&self, counts: Vec<(State, u64)>) -> Checkpoint<State> {
        let seed = self.run.checkpoint().run_seed.unwrap_or_default();
        let mut point = Checkpoint::new(counts, self.run.interactions(), None, seed);
        point.continuous_time = (self.run.clock() == Clock::Continuous).then(|| self.run.time());
        point
    }

    /// Goes on from a point like those of `present`, with a seed that follows from its own.
    pub(crate) fn restart(&mut self, mut point: Checkpoint<State>, salt: u64) -> Result<(), Error> {
        if point.counts.iter().any(|(_, count)| *count > MAX_COUNT) {
            return Err(Error::Setting("a count is above 10^15; use a smaller one".into()));
        }
        point.counts.retain(|(_, count)| *count > 0);
        let digest = Sha256::digest([point.seed, salt].map(u64::to_le_bytes).concat());
        point.seed = digest.iter().take(8).fold(0, |seed, byte| seed << 8 | u64::from(*byte));
        point.run_seed = Some(point.seed);

        let place = |it: &Checkpoint<State>| (it.interactions, it.continuous_time);
        let is_alike =
            |it: &Checkpoint<State>| place(it) == place(&point) && it.counts == point.counts;
        // A plan holds the table of the states that its own counts can reach.
        let (model, plan) = if self.origin.as_ref().is_some_and(is_alike) {
            (self.model.clone(), self.plan.clone())
        } else {
            let model = self.original.starting_from(&point.counts)?;
            let plan = model.plan_since(Some(&point), &self.settings)?;
            (model, plan)
        };
        self.run = plan.relaunch(point.clone())?;
        (self.model, self.plan, self.origin, self.condition) = (model, plan, Some(point), None);
        self.log = Log::at(&self.run, None);
        Ok(())
    }
}

pub(crate) fn settings_for(engine: Engine, threads: usize) -> Settings {
    let mut settings = Settings::default();
    (settings.engine, settings.threads) = (engine, threads);
    settings
}

fn total_of(counts: &[(State, u64)]) -> u128 {
    counts.iter().map(|(_, count)| u128::from(*count)).sum()
}

/// A condition may name the states of the first counts as well as those of the latest.
fn read_condition(
    model: &AnyModel,
    original: &AnyModel,
    text: Option<&str>,
) -> Result<Option<headcount_condition::Condition>, Error> {
    text.map(|text| model.condition(text).or_else(|_| original.condition(text))).transpose()
}
