//! The builder that describes the trials of one point, and the ways to run them.

use std::ops::{ControlFlow, Range};

use headcount_process::{Clock, Moment, Settings, Time};
use headcount_sim::{Condition, Engine, Outcome};
use headcount_watch::{Ensemble, Grouping, Ticks};
use xxhash_rust::xxh64::xxh64;

use crate::runner::{self, Sink};
use crate::seed::Seeds;
use crate::tally::{Prefix, Trial};
use crate::{Error, Params, Point, Progress, Record, Shard, Stop, Subject, Summary, TrialFile};

type SuccessTest<S> = dyn Fn(&Outcome<S>) -> Option<bool> + Send + Sync;
type Namer<S> = dyn Fn(&S) -> String + Send + Sync;

/// The trials of one protocol on one input.
///
/// A trial's seed depends only on the master seed, the protocol's name (or fingerprint), `n`, the
/// parameters and the trial's index. Methods that take `watch` call it on the calling thread, some
/// fifty times a second. If it breaks, trials under way are dropped and the method returns at once
/// with what it has.
pub struct Trials<P: Subject> {
    protocol: P,
    pub(crate) point: Point,
    settings: Settings,
    pub(crate) ticks: Option<Ticks>,
    pub(crate) threads: Option<usize>,
    pub(crate) stack_bytes: Option<usize>,
    pub(crate) success: Option<Box<SuccessTest<P::State>>>,
    pub(crate) namer: Option<Box<Namer<P::State>>>,
    pub(crate) is_sound: Option<Box<dyn Fn() -> bool + Send + Sync>>,
    seed: u64,
    stop: Stop,
    shard: Shard,
}

impl<P: Subject> Trials<P> {
    /// 1000 trials of `protocol` to silence, with master seed 0, on all cores.
    pub fn new(name: impl Into<String>, protocol: P) -> Self {
        let mut point = Point::new(name.into(), protocol.size());
        point.continuous = protocol.clock() == Clock::Continuous;
        Self {
            protocol,
            point,
            settings: Settings::default(),
            ticks: None,
            threads: None,
            stack_bytes: None,
            success: None,
            namer: None,
            is_sound: None,
            seed: 0,
            stop: Stop::after(1000),
            shard: Shard::default(),
        }
    }

    /// The parameters with which the protocol was built.
    #[must_use]
    pub fn params(mut self, params: Params) -> Self {
        self.point.params = params;
        self
    }

    /// A setting as the user gave it. Points with the same settings form a [`Series`](crate::Series).
    #[must_use]
    pub fn given(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        self.point.given.insert(name.into(), value.into());
        self
    }

    /// Identifies the protocol by a digest of this text, in place of its name.
    #[must_use]
    pub fn fingerprint(mut self, rules: &str) -> Self {
        self.point.fingerprint = Some(format!("{:016x}", xxh64(rules.as_bytes(), 0)));
        self
    }

    /// Derives the seeds from this text, in place of the name or fingerprint.
    #[doc(hidden)]
    #[must_use]
    pub fn stream(mut self, text: &str) -> Self {
        self.point.stream = Some(text.to_owned());
        self
    }

    /// Tells these trials from others by a digest of this text, and leaves their seeds alone.
    #[doc(hidden)]
    #[must_use]
    pub fn digest(mut self, text: &str) -> Self {
        self.point.digest = Some(format!("{:016x}", xxh64(text.as_bytes(), 0)));
        self
    }

    /// The names of states in records, if the protocol's own hold only within this process.
    #[doc(hidden)]
    #[must_use]
    pub fn names(mut self, name: impl Fn(&P::State) -> String + Send + Sync + 'static) -> Self {
        self.namer = Some(Box::new(name));
        self
    }

    /// Once this is false, a caller's function has failed: trials are dropped and the work halts.
    #[doc(hidden)]
    #[must_use]
    pub fn sound_while(mut self, is_sound: impl Fn() -> bool + Send + Sync + 'static) -> Self {
        self.is_sound = Some(Box::new(is_sound));
        self
    }

    /// The engine of every trial.
    #[must_use]
    pub fn engine(mut self, engine: Engine) -> Self {
        self.settings.engine = engine;
        self.point.engine = engine.to_string();
        self
    }

    /// Cuts a trial off after this many interactions.
    #[must_use]
    pub fn until_interactions(self, limit: u128) -> Self {
        self.ending(Moment::Interaction(limit))
    }

    /// Cuts a trial off at this parallel or continuous time. One below 0 counts as 0.
    #[must_use]
    pub fn until(self, time: f64) -> Self {
        let time = Time::meant_by(time.min(f64::MAX)).unwrap_or_default();
        let end = self.protocol.clock().moment(&time);
        self.ending(end)
    }

    /// Cuts a trial off at this moment.
    #[doc(hidden)]
    #[must_use]
    pub fn ending(mut self, end: Moment) -> Self {
        self.settings.end = Some(end);
        (self.point.until_interactions, self.point.until_time) = end.parts();
        self
    }

    /// Whether to end a trial at its first anomaly, and so skip a slow fallback.
    #[must_use]
    pub fn stop_at_anomaly(mut self, stop: bool) -> Self {
        self.settings.stop_at_anomaly = stop;
        self.point.stop_at_anomaly = stop;
        self
    }

    /// Ends a trial at the first interaction after which the condition holds. It is then finished.
    #[must_use]
    pub fn stop_when(mut self, condition: &Condition) -> Self {
        self.settings.stop_when = Some(condition.clone());
        self.point.stop_when = Some(condition.to_string());
        self
    }

    /// Looks at each trial at these ticks, for an [`ensemble`](Self::ensemble). They join a
    /// trial's seed in fixing its run.
    #[must_use]
    pub fn every(mut self, ticks: Ticks) -> Self {
        self.point.every = Some(ticks.step().to_string());
        self.ticks = Some(ticks);
        self
    }

    /// What is simulated, and how.
    #[doc(hidden)]
    pub fn subject(&self) -> (&P, &Settings) {
        (&self.protocol, &self.settings)
    }

    /// The master seed.
    #[must_use]
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// When there are enough trials.
    #[must_use]
    pub fn stop(mut self, stop: Stop) -> Self {
        self.stop = stop;
        self
    }

    /// Runs only this shard. A limit on failures then applies to the shard alone.
    #[must_use]
    pub fn shard(mut self, shard: Shard) -> Self {
        self.shard = shard;
        self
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

    /// Judges each outcome by this test, silent or not, in place of the expected answer.
    ///
    /// `None` leaves that trial to the usual rule. An anomaly is a failure in any case.
    #[must_use]
    pub fn success(
        mut self,
        test: impl Fn(&Outcome<P::State>) -> Option<bool> + Send + Sync + 'static,
    ) -> Self {
        self.success = Some(Box::new(test));
        self
    }

    /// What the function given to [`sound_while`](Self::sound_while) says now.
    #[doc(hidden)]
    pub fn is_sound(&self) -> bool {
        self.is_sound.as_ref().is_none_or(|is_sound| is_sound())
    }

    /// The test that [`success`](Self::success) set.
    #[doc(hidden)]
    pub fn success_test(&self) -> Option<&SuccessTest<P::State>> {
        self.success.as_deref()
    }

    /// What these trials simulate.
    pub fn point(&self) -> &Point {
        &self.point
    }

    /// The seed with which a simulation repeats the trial of this index.
    pub fn trial_seed(&self, trial: u64) -> u64 {
        Seeds::new(self.seed, &self.point).of(trial)
    }

    /// Runs the trials.
    pub fn run(&self) -> Result<Summary, Error> {
        self.run_watched(|_| ControlFlow::Continue(()))
    }

    /// Runs the trials, with progress and a way to cancel.
    pub fn run_watched(
        &self,
        watch: impl FnMut(&Progress) -> ControlFlow<()>,
    ) -> Result<Summary, Error> {
        runner::run(self, self.prefix(self.stop)?, Sink::Nowhere, None, watch)
    }

    /// Runs the trials, and also returns the records of those counted, in order.
    pub fn run_recorded(
        &self,
        watch: impl FnMut(&Progress) -> ControlFlow<()>,
    ) -> Result<(Summary, Vec<Record>), Error> {
        self.record(self.prefix(self.stop)?, watch)
    }

    /// The records of the trials with these indices, in order, whatever the stopping rule and shard.
    pub fn run_range(
        &self,
        indices: Range<u64>,
        watch: impl FnMut(&Progress) -> ControlFlow<()>,
    ) -> Result<Vec<Record>, Error> {
        if indices.is_empty() {
            return Ok(Vec::new());
        }
        let mut prefix = self.prefix(Stop::after(indices.end))?;
        prefix.shard = Shard::default();
        prefix.next = indices.start;
        Ok(self.record(prefix, watch)?.1)
    }

    /// Runs the trials that `file` lacks, and stores each as it finishes.
    ///
    /// The master seed, stopping rule and shard are those given to [`TrialFile::begin`].
    pub fn run_into(
        &self,
        file: &mut TrialFile,
        watch: impl FnMut(&Progress) -> ControlFlow<()>,
    ) -> Result<Summary, Error> {
        let (point, prefix) = file.resume(&self.point)?;
        runner::run(self, prefix, Sink::File { file, point }, None, watch)
    }

    /// The counts of the first `count` trials at the ticks of [`every`](Self::every), whatever the
    /// stopping rule.
    pub fn ensemble(
        &self,
        count: u64,
        groupings: Vec<Grouping>,
        watch: impl FnMut(&Progress) -> ControlFlow<()>,
    ) -> Result<Ensemble, Error> {
        let (prefix, mut ensemble) =
            (self.prefix(Stop::after(count))?, self.new_ensemble(groupings)?);
        runner::run(self, prefix, Sink::Nowhere, Some(&mut ensemble), watch)?;
        Ok(ensemble)
    }

    /// Runs the trials, into a `file` if there is one, with the ensemble of those that count.
    ///
    /// A file holds no counts over time, so if it has trials already, all are repeated for them.
    pub fn run_with_ensemble(
        &self,
        groupings: Vec<Grouping>,
        file: Option<&mut TrialFile>,
        mut watch: impl FnMut(&Progress) -> ControlFlow<()>,
    ) -> Result<(Summary, Ensemble), Error> {
        let mut ensemble = self.new_ensemble(groupings)?;
        let (prefix, sink) = match file {
            Some(file) => {
                let (point, prefix) = file.resume(&self.point)?;
                (prefix, Sink::File { file, point })
            }
            None => (self.prefix(self.stop)?, Sink::Nowhere),
        };
        if prefix.tally.trials == 0 && prefix.waiting.is_empty() {
            let summary = runner::run(self, prefix, sink, Some(&mut ensemble), watch)?;
            return Ok((summary, ensemble));
        }
        let shard = prefix.shard;
        let summary = runner::run(self, prefix, sink, None, &mut watch)?;
        let counted = Stop::after(shard.index + summary.trials * shard.count);
        let again =
            Prefix::new(self.point.clone(), summary.seed.unwrap_or(self.seed), counted, shard);
        runner::run(self, again, Sink::Nowhere, Some(&mut ensemble), watch)?;
        Ok((summary, ensemble))
    }

    /// The summary of records from [`run_range`](Self::run_range), given in any order.
    ///
    /// It counts them once each, up to the stopping rule or the first missing index.
    pub fn summarize(&self, records: &[Record]) -> Result<Summary, Error> {
        let mut prefix = self.prefix(self.stop)?;
        for record in records {
            let index = record.trial.filter(|i| prefix.seeds.of(*i) == record.seed);
            let index = index.ok_or_else(|| {
                Error::Setting(format!(
                    "the record with seed {} is no trial of {} with master seed {}; leave it out",
                    record.seed, self.point, self.seed
                ))
            })?;
            prefix.add(Trial::of_record(index, record));
        }
        Ok(prefix.summary())
    }

    pub(crate) fn plan(&self) -> Result<P::Plan<'_>, Error> {
        self.protocol.prepare(&self.settings).map_err(|error| Error::Setting(error.to_string()))
    }

    fn new_ensemble(&self, groupings: Vec<Grouping>) -> Result<Ensemble, Error> {
        let missing =
            || Error::Setting("an ensemble needs a time between rows; set `every`".into());
        Ok(Ensemble::new(&self.plan()?, self.ticks.clone().ok_or_else(missing)?, groupings))
    }

    fn prefix(&self, stop: Stop) -> Result<Prefix, Error> {
        stop.check()?;
        Ok(Prefix::new(self.point.clone(), self.seed, stop, self.shard))
    }

    fn record(
        &self,
        prefix: Prefix,
        watch: impl FnMut(&Progress) -> ControlFlow<()>,
    ) -> Result<(Summary, Vec<Record>), Error> {
        let mut records = Vec::new();
        let summary = runner::run(self, prefix, Sink::Memory(&mut records), None, watch)?;
        records.sort_unstable_by_key(|record| record.trial);
        records.truncate(summary.trials as usize);
        Ok((summary, records))
    }
}
