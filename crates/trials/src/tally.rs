//! Counting trials in the order of their indices, whatever order they finish in.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use headcount_watch::Path;
use serde::Serialize;

use crate::seed::Seeds;
use crate::{Ending, FailedTrial, Method, Point, Rate, Record, Shard, Stop, Summary, Times};

/// The little that statistics need of a trial.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Trial {
    pub index: u64,
    pub time: f64,
    pub cause: Option<Box<str>>,
    pub silent: bool,
    pub stopped: bool,
    pub verdict: Verdict,
    /// Its counts over time, for an ensemble.
    pub path: Option<Box<Path>>,
}

/// How a trial ended, anomalies aside.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Verdict {
    Right,
    Wrong,
    Unjudged,
    Unfinished,
}

impl Verdict {
    /// The user's test decides if there is one. Otherwise only silence makes an output final.
    pub fn new(silent: bool, correct: Option<bool>, passed: Option<bool>) -> Self {
        match passed.or(correct.filter(|_| silent)) {
            Some(true) => Self::Right,
            Some(false) => Self::Wrong,
            None if silent => Self::Unjudged,
            None => Self::Unfinished,
        }
    }
}

impl Trial {
    pub fn of_record(index: u64, record: &Record) -> Self {
        Self {
            index,
            time: record.parallel_time,
            cause: record.anomaly.as_ref().map(|first| (*first.cause).into()),
            silent: record.silent,
            stopped: record.stopped,
            verdict: Verdict::new(record.silent, record.correct, record.passed),
            path: None,
        }
    }

    pub fn failed(&self) -> bool {
        self.cause.is_some() || self.verdict == Verdict::Wrong
    }

    fn standing(&self, point: &Point) -> Standing {
        let failed = self.failed();
        Standing {
            failed,
            wrong: self.verdict == Verdict::Wrong,
            unfinished: !failed && !self.stopped && self.verdict == Verdict::Unfinished,
            unjudged: !failed && self.verdict == Verdict::Unjudged,
            stopped_at_anomaly: point.stop_at_anomaly && self.cause.is_some(),
            silent: self.silent,
            stopped: self.stopped,
            parallel_time: self.time,
        }
    }
}

/// What a trial adds to a [`Summary`], besides its anomaly. The Python package makes columns of
/// these, and summarises whichever rows a user keeps.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Standing {
    pub failed: bool,
    pub wrong: bool,
    pub unfinished: bool,
    pub unjudged: bool,
    pub stopped_at_anomaly: bool,
    pub silent: bool,
    pub stopped: bool,
    pub parallel_time: f64,
}

impl Standing {
    pub fn new(record: &Record, point: &Point) -> Self {
        Trial::of_record(record.trial.unwrap_or_default(), record).standing(point)
    }

    /// The statistics of a fixed number of trials, each given with its anomaly's cause.
    pub fn summary(trials: impl IntoIterator<Item = (Self, Option<String>)>) -> Summary {
        let mut tally = Tally::new(Point::new(String::new(), 0));
        trials.into_iter().for_each(|(standing, cause)| tally.count(standing, cause.as_deref()));
        tally.summary(None, Ending::Trials)
    }
}

/// Running totals. Memory grows with the number of distinct times, not of trials.
pub(crate) struct Tally {
    point: Point,
    pub trials: u64,
    pub failures: u64,
    wrong: u64,
    unfinished: u64,
    unjudged: u64,
    stopped: u64,
    cut_off: u64,
    causes: BTreeMap<String, u64>,
    time_bits: HashMap<u64, u64>,
    first_failure: Option<FailedTrial>,
}

impl Tally {
    pub fn new(point: Point) -> Self {
        Self {
            point,
            trials: 0,
            failures: 0,
            wrong: 0,
            unfinished: 0,
            unjudged: 0,
            stopped: 0,
            cut_off: 0,
            causes: BTreeMap::new(),
            time_bits: HashMap::new(),
            first_failure: None,
        }
    }

    pub fn add(&mut self, trial: &Trial, seeds: &Seeds) {
        self.count(trial.standing(&self.point), trial.cause.as_deref());
        if trial.failed() {
            self.first_failure.get_or_insert_with(|| FailedTrial {
                trial: trial.index,
                seed: seeds.of(trial.index),
            });
        }
    }

    fn count(&mut self, standing: Standing, cause: Option<&str>) {
        self.trials += 1;
        self.failures += u64::from(standing.failed);
        self.wrong += u64::from(standing.wrong);
        self.unfinished += u64::from(standing.unfinished && !standing.failed);
        self.unjudged += u64::from(standing.unjudged);
        self.stopped += u64::from(standing.stopped);
        if let Some(cause) = cause {
            *self.causes.entry(cause.to_owned()).or_default() += 1;
        }
        if !standing.stopped_at_anomaly {
            self.cut_off += u64::from(!standing.silent && !standing.stopped);
            *self.time_bits.entry(standing.parallel_time.to_bits()).or_default() += 1;
        }
    }

    /// `seed` is `None` if the trials of several master seeds were added.
    pub fn summary(self, seed: Option<u64>, ended_by: Ending) -> Summary {
        let method = match ended_by {
            Ending::Trials => Method::ClopperPearson,
            Ending::Failures if seed.is_some() => Method::NegativeBinomial,
            _ => Method::Anytime,
        };
        let times = self.time_bits.into_iter();
        let times = times.map(|(bits, frequency)| (f64::from_bits(bits), frequency));
        Summary {
            point: self.point,
            seed,
            trials: self.trials,
            failures: self.failures,
            anomalies: self.causes.values().sum(),
            wrong: self.wrong,
            unfinished: self.unfinished,
            unjudged: self.unjudged,
            stopped: self.stopped,
            causes: self.causes,
            failure_rate: Rate::new(method, self.failures, self.unfinished, self.trials),
            parallel_time: Times::new(times.collect(), self.cut_off),
            ended_by,
            first_failure: self.first_failure,
        }
    }
}

/// Why counting ends, with this many failures before the index `next`.
pub(crate) fn ending(stop: &Stop, failures: u64, next: u64, spent_seconds: f64) -> Ending {
    if stop.failures.is_some_and(|limit| failures >= limit) {
        Ending::Failures
    } else if next >= stop.end() {
        Ending::Trials
    } else if stop.is_spent(spent_seconds) {
        Ending::Budget
    } else {
        Ending::Interruption
    }
}

/// The tally of a shard's trials up to the first that has not finished.
pub(crate) struct Prefix {
    pub tally: Tally,
    /// The first index not counted.
    pub next: u64,
    /// Finished trials that wait for an earlier one.
    pub waiting: BTreeMap<u64, Trial>,
    pub stop: Stop,
    pub shard: Shard,
    pub seeds: Seeds,
    /// The time spent on this point so far, in earlier processes too.
    pub spent_seconds: f64,
    /// The paths of the trials that were counted, in order, until an ensemble takes them.
    pub paths: Vec<Path>,
    master_seed: u64,
}

impl Prefix {
    pub fn new(point: Point, master_seed: u64, stop: Stop, shard: Shard) -> Self {
        Self {
            seeds: Seeds::new(master_seed, &point),
            tally: Tally::new(point),
            next: shard.index,
            waiting: BTreeMap::new(),
            stop,
            shard,
            spent_seconds: 0.0,
            paths: Vec::new(),
            master_seed,
        }
    }

    /// Whether the trials or the failures have reached their limit.
    pub fn is_complete(&self) -> bool {
        ending(&self.stop, self.tally.failures, self.next, 0.0) <= Ending::Failures
    }

    pub fn add(&mut self, trial: Trial) {
        if trial.index > self.next {
            self.waiting.insert(trial.index, trial);
            return;
        }
        let mut due = Some(trial).filter(|trial| trial.index == self.next);
        while let Some(trial) = due.filter(|_| !self.is_complete()) {
            self.tally.add(&trial, &self.seeds);
            self.paths.extend(trial.path.map(|path| *path));
            self.next += self.shard.count;
            due = self.waiting.remove(&self.next);
        }
    }

    pub fn summary(self) -> Summary {
        let spent_seconds = if self.waiting.is_empty() { self.spent_seconds } else { 0.0 };
        let ended_by = ending(&self.stop, self.tally.failures, self.next, spent_seconds);
        self.tally.summary(Some(self.master_seed), ended_by)
    }
}
