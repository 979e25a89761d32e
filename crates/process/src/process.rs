//! The two traits through which everything above the engines drives a run.

use std::fmt::Debug;
use std::hash::Hash;

use headcount_condition::Condition;
use headcount_core::Output;

use crate::{Anomaly, Change, Checkpoint, Clock, Engine, Error, Grid, Moment, Outcome, Prospector};

/// What to simulate, and how: all that fixes a run but its seed.
pub trait Plan: Send + Sync {
    /// A state of an agent, or a species.
    type State: Clone + Eq + Hash + Debug + Send + Sync;
    /// A run in progress.
    type Run: Process<State = Self::State>;

    /// Begins the run with this seed.
    fn launch(&self, seed: u64) -> Result<Self::Run, Error>;

    /// Goes on from [`Process::checkpoint`], just as the run that made it did.
    fn relaunch(&self, checkpoint: Checkpoint<Self::State>) -> Result<Self::Run, Error>;

    /// How its runs tell the time.
    fn clock(&self) -> Clock;

    /// The state's name in reports.
    fn state_name(&self, state: &Self::State) -> String;

    /// Named parts of a state, by which states can be grouped.
    fn fields(&self, _state: &Self::State) -> Vec<(&'static str, String)> {
        Vec::new()
    }

    /// All states in the order that reports give them, if they can be listed.
    fn declared_states(&self) -> Option<Vec<Self::State>>;

    /// What a configuration says, if anything.
    fn output(&self, counts: &[(Self::State, u64)]) -> Option<Output>;

    /// The right output, if there is one.
    fn expected(&self) -> Option<Output>;

    /// A way to list what can come next in a configuration.
    #[doc(hidden)]
    fn prospector(&self) -> Prospector<'_, Self::State>;
}

/// A run in progress.
///
/// A run *ends* at silence, at its limit, when its stop condition holds, or at an anomaly if it was
/// told to. Steps then do nothing. After an error, every step repeats it.
///
/// An engine chooses where a [`step`](Self::step) ends, and may choose by the states, so what is
/// seen there is no fair sample. What is seen at a moment given to [`step_to`](Self::step_to) is.
pub trait Process: Send + Sized {
    /// A state of an agent, or a species.
    type State: Clone + Eq + Hash + Debug + Send + Sync;

    /// Does a bounded amount of work. Returns whether the run goes on.
    fn step(&mut self) -> Result<bool, Error>;

    /// Like [`step`](Self::step), but never passes `moment`. Repeated, it arrives there exactly,
    /// unless the run ends first.
    ///
    /// The law of the run stays as it is. So does the run itself, if `moment` is on its
    /// [`grid`](Self::grid).
    fn step_to(&mut self, moment: Moment) -> Result<bool, Error>;

    /// Like [`step_to`](Self::step_to), but also ends right after the next change, and returns it.
    fn step_to_change(
        &mut self,
        moment: Option<Moment>,
    ) -> Result<Option<Change<Self::State>>, Error>;

    /// When to test a condition that cannot be read ahead: at most 1% further than the run has
    /// come. `None` stands for just after the next change.
    fn next_test(&self) -> Option<Moment> {
        let next = match self.now() {
            Moment::Interaction(now) => Moment::Interaction(now + (now / 100).max(1)),
            Moment::Time(now) if now > 0.0 => Moment::Time(now * 1.01),
            Moment::Time(_) => return None,
        };
        let grid = self.grid().unwrap_or(Grid::new(-2));
        Some(next.or_earlier(Some(grid.next(self.clock(), self.now()))))
    }

    /// An independent run from the same configuration and time, which shares what is compiled.
    fn fork(&self, seed: u64) -> Self;

    /// A fork on which one of its [prospects](Plan::prospector) is forced, in no time. That is no
    /// sample of the chain.
    #[doc(hidden)]
    fn fork_after(&self, change: &Change<Self::State>, seed: u64) -> Self;

    /// The moment at which the run is cut off.
    fn end(&self) -> Option<Moment>;

    /// Replaces the moment at which the run is cut off, so that one that was cut off can go on.
    fn set_end(&mut self, end: Option<Moment>);

    /// Replaces the stop condition. The run ends at the first change after which it holds, or at
    /// once if it holds now. A run that an earlier one stopped can then go on.
    fn stop_when(&mut self, condition: Option<&Condition>);

    /// How the run tells the time.
    fn clock(&self) -> Clock;

    /// The moments at which a look leaves the run unchanged, or `None` if all do.
    fn grid(&self) -> Option<Grid>;

    /// Where the run is. In a silent run, that is the moment of the last change, which an engine
    /// may notice late.
    fn now(&self) -> Moment;

    /// [`now`](Self::now), as parallel or continuous time.
    fn time(&self) -> f64 {
        self.clock().time_of(self.now())
    }

    /// The interactions or reactions so far.
    fn interactions(&self) -> u128;

    /// About how many nanoseconds recent steps took, by a model that reads no clock. It rises with
    /// each step, and may start again from 0.
    #[doc(hidden)]
    fn work(&self) -> f64 {
        0.0
    }

    /// Whether further steps would do nothing.
    fn has_ended(&self) -> bool;

    /// Whether nothing can change any more. A run that has not ended may not have noticed yet.
    fn is_silent(&self) -> bool;

    /// Whether the stop condition holds.
    fn is_stopped(&self) -> bool;

    /// The first anomaly so far.
    fn anomaly(&self) -> Option<Anomaly>;

    /// The engine that took the last step.
    fn engine(&self) -> Engine;

    /// The states that have agents, with how many.
    fn counts(&self) -> Vec<(Self::State, u64)>;

    /// The run's result so far.
    fn outcome(&self) -> Outcome<Self::State>;

    /// The latest point from which [`Plan::relaunch`] repeats this run. A run makes one after every
    /// second or few of work, at moments that its seed and settings fix.
    fn checkpoint(&self) -> &Checkpoint<Self::State>;
}
