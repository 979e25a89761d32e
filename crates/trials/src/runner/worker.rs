//! What each thread does: claim indices, simulate, and leave the results in its outbox.

use std::ops::Range;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::Instant;

use headcount_process::{Outcome, Plan, Process};
use headcount_watch::{Pace, Path, Tracker};

use super::{Sink, TICK};
use crate::file::write_trial;
use crate::seed::Seeds;
use crate::tally::{Prefix, Trial, Verdict};
use crate::{Error, Record, Stop, Subject, Trials};

/// A worker pauses at this many uncollected trials, so that a slow disk cannot fill the memory.
const OUTBOX_TRIALS: usize = 50_000;
/// The same for trials that bring their counts over time.
const OUTBOX_PATHS: usize = 500;
/// A worker claims as many trials at once as it expects to finish in this time.
const CLAIM_SECONDS: f64 = 1e-4;
const MAX_CLAIM: u64 = 64;
/// After this many trials a worker compiles its own table, which by then costs next to nothing.
/// Short trials would otherwise contend for the reference counts of the shared one.
const TRIALS_ON_SHARED_TABLE: u64 = 1000;

type Ended<S> = (Outcome<S>, Option<Box<Path>>);

/// The form in which workers hand records over.
#[derive(Clone, Copy)]
enum Form {
    Nothing,
    Record,
    Line { point: usize },
}

#[derive(Default)]
pub(super) struct Finished {
    /// Each trial, with its place in `lines`.
    pub trials: Vec<(Trial, Range<usize>)>,
    pub lines: Vec<u8>,
    pub records: Vec<Record>,
    pub spent_seconds: f64,
}

/// Keeps a value that one thread writes often out of the cache lines that others read.
#[derive(Default)]
#[repr(align(128))]
pub(super) struct Padded<T>(T);

pub(super) type Outbox = Padded<Mutex<Finished>>;

impl Outbox {
    pub fn open(&self) -> MutexGuard<'_, Finished> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Halts all workers if its thread panics, so that the panic reaches the caller promptly.
pub(super) struct HaltOnPanic<'a>(pub &'a AtomicBool);

impl Drop for HaltOnPanic<'_> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0.store(true, Relaxed);
        }
    }
}

/// What the workers share.
pub(super) struct Job<'a, P: Subject> {
    trials: &'a Trials<P>,
    plan: P::Plan<'a>,
    seeds: Seeds,
    stop: Stop,
    stride: u64,
    form: Form,
    /// Indices that an earlier process finished ahead of a gap, in order.
    stored: Vec<u64>,
    unclaimed: Padded<AtomicU64>,
    pub halted: AtomicBool,
    started: Instant,
    spent_before: f64,
}

impl<'a, P: Subject> Job<'a, P> {
    pub fn new(trials: &'a Trials<P>, prefix: &Prefix, sink: &Sink) -> Result<Self, Error> {
        Ok(Self {
            trials,
            plan: trials.plan()?,
            seeds: prefix.seeds,
            stop: prefix.stop,
            stride: prefix.shard.count,
            form: match *sink {
                Sink::Nowhere => Form::Nothing,
                Sink::Memory(_) => Form::Record,
                Sink::File { point, .. } => Form::Line { point },
            },
            stored: prefix.waiting.keys().copied().collect(),
            unclaimed: Padded(AtomicU64::new(prefix.next)),
            halted: AtomicBool::new(false),
            started: Instant::now(),
            spent_before: prefix.spent_seconds,
        })
    }

    pub fn spent_seconds(&self) -> f64 {
        self.spent_before + self.started.elapsed().as_secs_f64()
    }

    /// The next `count` indices. Past the budget, only gaps are still filled.
    fn claim(&self, count: u64, spent_seconds: f64) -> Option<Range<u64>> {
        let mut end = self.stop.end();
        if self.stop.is_spent(spent_seconds) {
            end = end.min(*self.stored.last()?);
        }
        let after = |first: u64| first + count * self.stride;
        let advance = |first| {
            let needed = end.checked_sub(first).filter(|left| *left > 0)?;
            Some(after(first).min(first + needed.next_multiple_of(self.stride)))
        };
        let first = self.unclaimed.0.fetch_update(Relaxed, Relaxed, advance).ok()?;
        Some(first..after(first).min(end))
    }

    pub fn work(
        &self,
        outbox: &Outbox,
        mut tracker: Option<Tracker<P::State>>,
    ) -> Result<(), Error> {
        let _guard = HaltOnPanic(&self.halted);
        let mut own_plan = None;
        let most_waiting = if tracker.is_some() { OUTBOX_PATHS } else { OUTBOX_TRIALS };
        // The clock as stored with the last trial, so that a file shows when its budget was spent.
        let mut spent_seconds = self.spent_before;
        let (mut claim_size, mut done) = (1, 0);
        while let Some(indices) = self.claim(claim_size, spent_seconds) {
            let claimed_at = spent_seconds;
            for index in indices.step_by(self.stride as usize) {
                if self.stored.binary_search(&index).is_ok() {
                    continue;
                }
                if done == TRIALS_ON_SHARED_TABLE {
                    own_plan = Some(self.trials.plan()?);
                }
                done += 1;
                let seed = self.seeds.of(index);
                let plan = own_plan.as_ref().unwrap_or(&self.plan);
                let began = self.spent_seconds();
                let outcome = self
                    .simulate(plan, seed, tracker.as_mut())
                    .map_err(|source| Error::Trial { trial: index, seed, source })?;
                let Some((outcome, path)) = outcome else {
                    return Ok(());
                };
                spent_seconds = self.spent_seconds();
                self.deliver(outbox, index, &outcome, path, began..spent_seconds);
            }
            claim_size = if spent_seconds - claimed_at < CLAIM_SECONDS {
                (2 * claim_size).min(MAX_CLAIM)
            } else {
                claim_size.div_ceil(2)
            };
            while outbox.open().trials.len() >= most_waiting && !self.halted.load(Relaxed) {
                thread::sleep(TICK / 10);
            }
        }
        Ok(())
    }

    /// The outcome, with its path if there is a `tracker`, unless the job is halted first.
    fn simulate(
        &self,
        plan: &P::Plan<'a>,
        seed: u64,
        tracker: Option<&mut Tracker<P::State>>,
    ) -> Result<Option<Ended<P::State>>, headcount_sim::Error> {
        let mut run = plan.launch(seed)?;
        let is_halted = || self.halted.load(Relaxed);
        if let Some(tracker) = tracker.filter(|_| !is_halted()) {
            let path = tracker.follow(plan, &mut run, is_halted)?;
            return Ok(path.map(|path| (run.outcome(), Some(Box::new(path)))));
        }
        let mut pace = Pace::new(self.trials.ticks.as_ref());
        while !is_halted() {
            let goes_on = match pace.due(&run) {
                Some(due) => run.step_to(due)?,
                None => run.step()?,
            };
            if !goes_on {
                return Ok(Some((run.outcome(), None)));
            }
        }
        Ok(None)
    }

    fn deliver(
        &self,
        outbox: &Outbox,
        index: u64,
        outcome: &Outcome<P::State>,
        path: Option<Box<Path>>,
        clock: Range<f64>,
    ) {
        let Trials { point, success, namer, is_sound, .. } = self.trials;
        let passed = success.as_ref().and_then(|test| test(outcome));
        let trial = Trial {
            index,
            time: outcome.parallel_time(),
            cause: outcome.anomaly.as_ref().map(|first| (*first.cause).into()),
            silent: outcome.silent,
            verdict: Verdict::new(outcome.silent, outcome.correct, passed),
            stopped: outcome.stopped,
            path,
        };
        let record = || {
            let (seed, seconds) = (self.seeds.of(index), to_microseconds(clock.end - clock.start));
            let name = |state: &P::State| match namer {
                Some(name) => name(state),
                None => self.plan.state_name(state),
            };
            Record {
                trial: Some(index),
                passed,
                ..Record::with_names(&point.protocol, &point.params, seed, name, outcome, seconds)
            }
        };
        // Naming states runs the user's code, which must not happen while the outbox is locked.
        let record = (!matches!(self.form, Form::Nothing)).then(record);
        if is_sound.as_ref().is_some_and(|is_sound| !is_sound()) {
            return self.halted.store(true, Relaxed);
        }
        let mut finished = outbox.open();
        let line_start = finished.lines.len();
        match (self.form, record) {
            (Form::Line { point }, Some(record)) => {
                let spent_seconds = self.stop.budget_seconds.map(|_| clock.end);
                write_trial(&mut finished.lines, &record, point, spent_seconds);
            }
            (_, record) => finished.records.extend(record),
        }
        let line = line_start..finished.lines.len();
        finished.trials.push((trial, line));
        finished.spent_seconds = clock.end;
    }
}

/// Further digits would be noise in every line of a file.
fn to_microseconds(seconds: f64) -> f64 {
    (seconds * 1e6).round() / 1e6
}
