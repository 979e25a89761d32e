//! The builder that describes one probability to measure, and the ways to measure it.

use std::ops::{ControlFlow, Range};
use std::sync::Arc;
use std::time::Duration;

use headcount_condition::Sum;
use headcount_process::Plan;
use headcount_trials::shared::Seeds;
use headcount_trials::{Point, Shard, Subject, Trials};

use crate::file::{Header, Sink};
use crate::runner::{Job, Worked};
use crate::splitting::{Memory, Splitting};
use crate::tally::{Findings, Tally};
use crate::{Error, Event, FailingRun, Goal, Method, Progress, Question, ReplicaFile, Summary};

/// Without a budget, the search for the event ends after this time.
const PATIENCE: Duration = Duration::from_secs(120);

/// The probability of one event, for one protocol or network on one input.
///
/// The result depends only on the master seed, the point, the event, the score and the goal, unless
/// a budget ends it. Methods that take `watch` call it on the calling thread, some fifty times a
/// second. If it breaks, replicas under way are dropped and the method returns with what it has.
pub struct Rare<P: Subject> {
    trials: Arc<Trials<P>>,
    event: Event,
    score: Option<Sum>,
    /// A method that knows this protocol better. It gives way to a score or a test of success.
    pub(crate) special: Option<Box<dyn Method<State = P::State>>>,
    memory: Memory<P::State>,
    seed: u64,
    goal: Goal,
    shard: Shard,
    threads: Option<usize>,
    stack_bytes: Option<usize>,
    wants_failing_run: bool,
}

/// What [`Rare`] found.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Measurement<S> {
    /// The figures.
    pub summary: Summary,
    /// One run that met the event, if [`Rare::failing_run`] asked for it and any did.
    pub failing_run: Option<FailingRun<S>>,
}

impl<P: Subject> Rare<P> {
    /// The probability of `event` in one of these trials, to ±20%, with master seed 0, on all cores.
    ///
    /// Of the trials' settings, those count that say what is simulated, when a run ends, and what
    /// a success is.
    pub fn new(trials: Trials<P>, event: Event) -> Result<Self, Error> {
        Self::of_shared(Arc::new(trials), event)
    }

    pub(crate) fn of_shared(trials: Arc<Trials<P>>, event: Event) -> Result<Self, Error> {
        let (subject, settings) = trials.subject();
        let clock = subject.prepare(settings)?.clock();
        if let (Event::SlowerThan(time), Some(end)) = (&event, settings.end)
            && end < clock.moment(time)
        {
            return Err(Error::Setting(format!(
                "runs are cut off before time {}, so none can be slower; leave out the limit",
                time.to_f64()
            )));
        }
        Ok(Self {
            trials,
            event,
            score: None,
            special: None,
            memory: Memory::default(),
            seed: 0,
            goal: Goal::default(),
            shard: Shard::default(),
            threads: None,
            stack_bytes: None,
            wants_failing_run: false,
        })
    }

    /// Steers by this sum, which should rise towards the event, in place of the event's own score.
    #[must_use]
    pub fn score(mut self, score: Sum) -> Self {
        (self.score, self.memory) = (Some(score), Memory::default());
        self
    }

    /// The master seed.
    #[must_use]
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// When there are enough replicas.
    #[must_use]
    pub fn goal(self, goal: Goal) -> Self {
        Self { goal, ..self }
    }

    /// Runs only this shard. A wanted error then applies to the shard alone.
    #[must_use]
    pub fn shard(self, shard: Shard) -> Self {
        Self { shard, ..self }
    }

    /// The number of threads, from 1 to 4096.
    #[must_use]
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = Some(threads);
        self
    }

    /// The size of each thread's stack, for rules that recurse.
    #[doc(hidden)]
    #[must_use]
    pub fn stack_bytes(mut self, bytes: usize) -> Self {
        self.stack_bytes = Some(bytes);
        self
    }

    /// Whether to also draw one run from those that meet the event, as they fall in nature.
    #[must_use]
    pub fn failing_run(self, wants_failing_run: bool) -> Self {
        Self { wants_failing_run, ..self }
    }

    /// What is simulated.
    pub fn point(&self) -> &Point {
        self.trials.point()
    }

    /// Measures the probability.
    pub fn run(&self) -> Result<Measurement<P::State>, Error> {
        self.run_watched(|_| ControlFlow::Continue(()))
    }

    /// Measures it, with progress and a way to cancel.
    pub fn run_watched(
        &self,
        watch: impl FnMut(&Progress) -> ControlFlow<()>,
    ) -> Result<Measurement<P::State>, Error> {
        let tally = self.tally(Findings::default());
        Ok(self.measurement(self.work(tally, self.shard.indices(), None, None, watch)?))
    }

    /// Starts the experiment with these points in `file`, or goes on with it.
    ///
    /// They must share their event, score, seed and shard. Only the goal and the order of the points
    /// may differ from what the file holds. A file that holds another experiment is left as it was.
    pub fn begin<'a>(
        points: impl IntoIterator<Item = &'a Self>,
        file: &mut ReplicaFile,
    ) -> Result<(), Error>
    where
        P: 'a,
    {
        let points: Vec<_> = points.into_iter().collect();
        let first = points.first().ok_or_else(|| Error::Setting("give a point".to_owned()))?;
        first.goal.check()?;
        file.begin(first.header(points.iter().map(|rare| rare.point().clone()).collect()))
    }

    /// Runs the replicas that `file` lacks, and stores each as it finishes.
    pub fn run_into(
        &self,
        file: &mut ReplicaFile,
        watch: impl FnMut(&Progress) -> ControlFlow<()>,
    ) -> Result<Measurement<P::State>, Error> {
        let (stored, sink) = file.resume(&self.header(vec![self.point().clone()]))?;
        let worked =
            self.work(self.tally(stored), self.shard.indices(), Some(sink), None, watch)?;
        Ok(self.measurement(worked))
    }

    /// The pilots and the replicas with these indices, of which only a budget may leave any out.
    #[doc(hidden)]
    pub fn run_range(
        &self,
        indices: Range<u64>,
        watch: impl FnMut(&Progress) -> ControlFlow<()>,
    ) -> Result<Findings, Error> {
        let goal = Goal { error: None, replicas: Some(indices.end), ..self.goal };
        let tally = Tally::new(Findings::default(), goal, indices.clone());
        Ok(self.work(tally, indices, None, Some(&self.memory), watch)?.0.findings)
    }

    /// Stores what `file` lacks of a result of [`run_range`](Self::run_range), and returns all that
    /// it then holds of this point.
    #[doc(hidden)]
    pub fn store(&self, file: &mut ReplicaFile, more: Findings) -> Result<Findings, Error> {
        file.add(&self.header(vec![self.point().clone()]), more)
    }

    /// What these results of [`run_range`](Self::run_range) say, up to the goal or the first gap.
    #[doc(hidden)]
    pub fn summarize(&self, findings: Findings) -> Summary {
        self.measurement((self.tally(findings), None)).summary
    }

    fn work(
        &self,
        tally: Tally,
        indices: impl Iterator<Item = u64> + Send + 'static,
        sink: Option<Sink>,
        memory: Option<&Memory<P::State>>,
        watch: impl FnMut(&Progress) -> ControlFlow<()>,
    ) -> Result<Worked<P::State>, Error> {
        self.goal.check()?;
        let (subject, settings) = self.trials.subject();
        let splitting = Splitting {
            success: self.trials.success_test(),
            score: self.score.clone(),
            memory,
            patience: self.goal.budget_seconds.is_none().then_some(PATIENCE),
            ..Splitting::new(subject.prepare(settings)?, self.event.clone(), settings)
        };
        let special =
            self.special.as_deref().filter(|_| self.score.is_none() && splitting.success.is_none());
        let trials = &*self.trials;
        let job = Job {
            method: special.unwrap_or(&splitting),
            seeds: Seeds::new(self.seed, self.point()),
            threads: self.threads,
            stack_bytes: self.stack_bytes,
            wants_failing_run: self.wants_failing_run,
            is_sound: &|| trials.is_sound(),
        };
        job.run(tally, indices, sink, watch)
    }

    fn tally(&self, findings: Findings) -> Tally {
        Tally::new(findings, self.goal, self.shard.indices())
    }

    fn question(&self) -> Question {
        Question { event: self.event.to_string(), score: self.score.as_ref().map(Sum::to_string) }
    }

    fn header(&self, points: Vec<Point>) -> Header {
        Header::new(self.seed, self.shard, self.goal, self.question(), points)
    }

    fn measurement(&self, (tally, failing_run): Worked<P::State>) -> Measurement<P::State> {
        let summary = Summary::new(self.point().clone(), self.question(), &[(self.seed, &tally)]);
        Measurement { summary, failing_run }
    }
}
