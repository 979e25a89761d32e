//! The run of any model.

use std::sync::Arc;

use headcount_condition::Condition;
use headcount_process::{
    Anomaly, Change, Checkpoint, Clock, Engine, Error, Grid, Moment, Outcome, Process,
};
use headcount_reactions as reactions;
use headcount_sim::{ContinuousRun, Run};

use crate::kind::{Own, own_counts, wrapped_change, wrapped_counts};
use crate::{AnyProtocol, State};

/// A run of an [`AnyPlan`](crate::AnyPlan). Drive it as a [`Process`].
pub struct AnyRun(pub(crate) Runs);

#[allow(clippy::large_enum_variant, reason = "the runs of one plan are all of one kind")]
pub(crate) enum Runs {
    Discrete(Run<AnyProtocol>),
    Continuous(ContinuousRun<Run<AnyProtocol>>),
    /// With its checkpoint in the common type of states.
    Network(reactions::Run, Arc<Checkpoint<State>>),
}

macro_rules! each_run {
    ($runs:expr, $run:ident => $body:expr) => {
        match $runs {
            Runs::Discrete($run) => $body,
            Runs::Continuous($run) => $body,
            Runs::Network($run, _) => $body,
        }
    };
}

impl From<Run<AnyProtocol>> for Runs {
    fn from(run: Run<AnyProtocol>) -> Self {
        Self::Discrete(run)
    }
}

impl From<ContinuousRun<Run<AnyProtocol>>> for Runs {
    fn from(run: ContinuousRun<Run<AnyProtocol>>) -> Self {
        Self::Continuous(run)
    }
}

impl From<reactions::Run> for Runs {
    fn from(run: reactions::Run) -> Self {
        let checkpoint = common_checkpoint(&run);
        Self::Network(run, checkpoint)
    }
}

fn common_checkpoint(run: &reactions::Run) -> Arc<Checkpoint<State>> {
    Arc::new(converted(run.checkpoint(), |species| species.wrap()))
}

/// The same checkpoint, with another type of states.
pub(crate) fn converted<S, T>(from: &Checkpoint<S>, convert: impl Fn(&S) -> T) -> Checkpoint<T> {
    let counts = from.counts.iter().map(|(state, count)| (convert(state), *count)).collect();
    let mut to = Checkpoint::new(counts, from.interactions, from.anomaly.clone(), from.seed);
    (to.continuous_time, to.run_seed) = (from.continuous_time, from.run_seed);
    to
}

impl AnyRun {
    /// Follows every step, since any may make a checkpoint.
    fn stepped<T>(&mut self, result: T) -> T {
        if let Runs::Network(run, checkpoint) = &mut self.0
            && run.checkpoint().seed != checkpoint.seed
        {
            *checkpoint = common_checkpoint(run);
        }
        result
    }
}

impl Process for AnyRun {
    type State = State;

    fn step(&mut self) -> Result<bool, Error> {
        let result = each_run!(&mut self.0, run => run.step());
        self.stepped(result)
    }

    fn step_to(&mut self, moment: Moment) -> Result<bool, Error> {
        let result = each_run!(&mut self.0, run => run.step_to(moment));
        self.stepped(result)
    }

    fn step_to_change(&mut self, moment: Option<Moment>) -> Result<Option<Change<State>>, Error> {
        let change = each_run!(&mut self.0, run => run.step_to_change(moment)?.map(wrapped_change));
        self.stepped(Ok(change))
    }

    fn fork(&self, seed: u64) -> Self {
        Self(match &self.0 {
            Runs::Discrete(run) => Runs::Discrete(run.fork(seed)),
            Runs::Continuous(run) => Runs::Continuous(run.fork(seed)),
            Runs::Network(run, checkpoint) => Runs::Network(run.fork(seed), Arc::clone(checkpoint)),
        })
    }

    fn fork_after(&self, change: &Change<State>, seed: u64) -> Self {
        Self(each_run!(&self.0, run => {
            let own = Change::new(own_counts(&change.before), own_counts(&change.after));
            run.fork_after(&own, seed).into()
        }))
    }

    fn end(&self) -> Option<Moment> {
        each_run!(&self.0, run => run.end())
    }

    fn set_end(&mut self, end: Option<Moment>) {
        each_run!(&mut self.0, run => run.set_end(end));
    }

    fn stop_when(&mut self, condition: Option<&Condition>) {
        each_run!(&mut self.0, run => run.stop_when(condition));
    }

    fn clock(&self) -> Clock {
        each_run!(&self.0, run => run.clock())
    }

    fn grid(&self) -> Option<Grid> {
        each_run!(&self.0, run => run.grid())
    }

    fn now(&self) -> Moment {
        each_run!(&self.0, run => run.now())
    }

    fn interactions(&self) -> u128 {
        each_run!(&self.0, run => run.interactions())
    }

    fn work(&self) -> f64 {
        each_run!(&self.0, run => run.work())
    }

    fn has_ended(&self) -> bool {
        each_run!(&self.0, run => run.has_ended())
    }

    fn is_silent(&self) -> bool {
        each_run!(&self.0, run => run.is_silent())
    }

    fn is_stopped(&self) -> bool {
        each_run!(&self.0, run => run.is_stopped())
    }

    fn anomaly(&self) -> Option<Anomaly> {
        each_run!(&self.0, run => run.anomaly())
    }

    fn engine(&self) -> Engine {
        each_run!(&self.0, run => run.engine())
    }

    fn counts(&self) -> Vec<(State, u64)> {
        each_run!(&self.0, run => wrapped_counts(run.counts()))
    }

    fn outcome(&self) -> Outcome<State> {
        each_run!(&self.0, run => run.outcome().map_states(Own::wrap))
    }

    fn checkpoint(&self) -> &Checkpoint<State> {
        match &self.0 {
            Runs::Discrete(run) => run.checkpoint(),
            Runs::Continuous(run) => run.checkpoint(),
            Runs::Network(_, checkpoint) => checkpoint,
        }
    }
}
