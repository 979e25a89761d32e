//! The parallel runner.
//!
//! Workers claim indices in rising order and leave results in an outbox each. The calling thread
//! empties the outboxes, counts, writes and reports progress. So workers share one counter and
//! nothing else, and no finished trial waits behind a slow one to be stored.

use std::mem;
use std::ops::{ControlFlow, Range};
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use headcount_core::Protocol;
use headcount_sim::{Outcome, Simulation};

use crate::file::write_trial;
use crate::seed::Seeds;
use crate::tally::{Prefix, Trial, Verdict};
use crate::{Error, Record, Stop, Summary, TrialFile, Trials};

const MAX_THREADS: usize = 4096;
/// How often the outboxes are emptied, and so the most finished work that a kill can lose.
const TICK: Duration = Duration::from_millis(20);
/// A worker pauses at this many uncollected trials, so that a slow disk cannot fill the memory.
const OUTBOX_TRIALS: usize = 50_000;
/// A worker claims as many trials at once as it expects to finish in this time.
const CLAIM_SECONDS: f64 = 1e-4;
const MAX_CLAIM: u64 = 64;

/// How far the trials of a point have got, stored ones included.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The trials that have finished.
    pub trials: u64,
    /// The failures among those counted so far.
    pub failures: u64,
    /// The share of the way to the nearest limit, from 0 to 1.
    pub fraction: f64,
}

/// Where records go.
pub(crate) enum Sink<'a> {
    Nowhere,
    Memory(&'a mut Vec<Record>),
    File {
        file: &'a mut TrialFile,
        point: usize,
    },
}

/// The form in which workers hand records over.
#[derive(Clone, Copy)]
enum Form {
    Nothing,
    Record,
    Line { point: usize },
}

#[derive(Default)]
struct Finished {
    /// Each trial, with its place in `lines`.
    trials: Vec<(Trial, Range<usize>)>,
    lines: Vec<u8>,
    records: Vec<Record>,
    spent_seconds: f64,
}

/// Keeps a value that one thread writes often out of the cache lines that others read.
#[derive(Default)]
#[repr(align(128))]
struct Padded<T>(T);

type Outbox = Padded<Mutex<Finished>>;

impl Outbox {
    fn open(&self) -> MutexGuard<'_, Finished> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Halts all workers if its thread panics, so that the panic reaches the caller promptly.
struct HaltOnPanic<'a>(&'a AtomicBool);

impl Drop for HaltOnPanic<'_> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0.store(true, Relaxed);
        }
    }
}

/// What the workers share.
struct Job<'a, P: Protocol> {
    trials: &'a Trials<P>,
    simulation: Simulation<&'a P>,
    seeds: Seeds,
    stop: Stop,
    stride: u64,
    form: Form,
    /// Indices that an earlier process finished ahead of a gap, in order.
    stored: Vec<u64>,
    unclaimed: Padded<AtomicU64>,
    halted: AtomicBool,
    started: Instant,
    spent_before: f64,
}

/// Runs the trials that `prefix` lacks.
pub(crate) fn run<P: Protocol>(
    trials: &Trials<P>,
    mut prefix: Prefix,
    mut sink: Sink<'_>,
    mut watch: impl FnMut(&Progress) -> ControlFlow<()>,
) -> Result<Summary, Error> {
    let threads = thread_count(trials.threads, &prefix)?;
    if prefix.is_complete() {
        return Ok(prefix.summary());
    }
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    let pool = pool.map_err(|cause| {
        Error::Setting(format!(
            "cannot start {threads} threads: {cause}; use fewer"
        ))
    })?;
    let job = Job::new(trials, &prefix, &sink);
    let outboxes: Vec<Outbox> = (0..threads).map(|_| Outbox::default()).collect();
    let mut spares: Vec<Finished> = (0..threads).map(|_| Finished::default()).collect();
    let mut first_error = None;

    pool.in_place_scope(|scope| {
        let _guard = HaltOnPanic(&job.halted);
        let (sender, errors) = mpsc::channel();
        for outbox in &outboxes {
            let (job, sender) = (&job, sender.clone());
            scope.spawn(move |_| {
                if let Err(error) = job.work(outbox) {
                    // Only a caller that is already unwinding has hung up.
                    sender.send(error).ok();
                }
            });
        }
        drop(sender);
        let mut working = true;
        while working {
            match errors.recv_timeout(TICK) {
                Ok(error) => _ = first_error.get_or_insert(error),
                Err(reason) => working = reason == RecvTimeoutError::Timeout,
            }
            for (outbox, spare) in outboxes.iter().zip(&mut spares) {
                mem::swap(&mut *outbox.open(), spare);
            }
            if let Err(error) = collect(&mut spares, &mut prefix, &mut sink) {
                first_error.get_or_insert(error);
                // Nothing may follow a line that was written in part.
                sink = Sink::Nowhere;
            }
            let halt = job.halted.load(Relaxed)
                || first_error.is_some()
                || watch(&progress(&prefix, job.spent_seconds())).is_break()
                || prefix.is_complete();
            job.halted.fetch_or(halt, Relaxed);
        }
    });

    if let Sink::File { file, .. } = sink {
        file.sync()?;
    }
    match first_error {
        // Whether a trial past the end was started is a matter of timing.
        Some(Error::Trial { .. }) if prefix.is_complete() => Ok(prefix.summary()),
        Some(error) => Err(error),
        None => Ok(prefix.summary()),
    }
}

fn thread_count(wanted: Option<usize>, prefix: &Prefix) -> Result<usize, Error> {
    let cores = || thread::available_parallelism().map_or(1, usize::from);
    let threads = wanted.unwrap_or_else(|| cores().min(MAX_THREADS));
    if !(1..=MAX_THREADS).contains(&threads) {
        return Err(Error::Setting(format!(
            "the number of threads must be from 1 to {MAX_THREADS}"
        )));
    }
    Ok(trials_left(prefix).min(threads as u64) as usize)
}

fn trials_left(prefix: &Prefix) -> u64 {
    let below = |end| prefix.shard.len_below(end);
    below(prefix.stop.end()).saturating_sub(below(prefix.next))
}

fn progress(prefix: &Prefix, spent_seconds: f64) -> Progress {
    let (tally, stop) = (&prefix.tally, &prefix.stop);
    let trials = tally.trials + prefix.waiting.len() as u64;
    let shares = [
        Some(trials as f64 / (tally.trials + trials_left(prefix)) as f64),
        (stop.failures).map(|limit| tally.failures as f64 / limit as f64),
        (stop.budget_seconds).map(|budget| spent_seconds / budget),
    ];
    Progress {
        trials,
        failures: tally.failures,
        fraction: shares.into_iter().flatten().fold(0.0, f64::max).min(1.0),
    }
}

/// Counts and stores what the workers finished, in the order of the indices, and empties `batches`.
fn collect(batches: &mut [Finished], prefix: &mut Prefix, sink: &mut Sink) -> Result<(), Error> {
    let mut finished = Vec::new();
    for batch in batches.iter_mut() {
        prefix.spent_seconds = prefix.spent_seconds.max(batch.spent_seconds);
        if let Sink::Memory(records) = sink {
            records.append(&mut batch.records);
        }
        let lines = &batch.lines;
        finished.extend((batch.trials.drain(..)).map(|(trial, place)| (trial, &lines[place])));
    }
    finished.sort_by_key(|(trial, _)| trial.index);
    let mut text = Vec::with_capacity(finished.iter().map(|(_, line)| line.len()).sum());
    for (trial, line) in finished {
        if !prefix.is_complete() {
            text.extend_from_slice(line);
            prefix.add(trial);
        }
    }
    batches.iter_mut().for_each(|batch| batch.lines.clear());
    match sink {
        Sink::File { file, .. } => file.append(&text),
        _ => Ok(()),
    }
}

impl<'a, P: Protocol> Job<'a, P> {
    fn new(trials: &'a Trials<P>, prefix: &Prefix, sink: &Sink) -> Self {
        let mut simulation = Simulation::new(&trials.protocol)
            .engine(trials.engine)
            .stop_at_anomaly(trials.point.stop_at_anomaly);
        if let Some(limit) = trials.point.until_interactions {
            simulation = simulation.until_interactions(limit);
        }
        Self {
            trials,
            simulation,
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
        }
    }

    fn spent_seconds(&self) -> f64 {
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
        let first = self
            .unclaimed
            .0
            .fetch_update(Relaxed, Relaxed, advance)
            .ok()?;
        Some(first..after(first).min(end))
    }

    fn work(&self, outbox: &Outbox) -> Result<(), Error> {
        let _guard = HaltOnPanic(&self.halted);
        let mut simulation = self.simulation.clone();
        // The clock as stored with the last trial, so that a file shows when its budget was spent.
        let mut spent_seconds = self.spent_before;
        let mut claim_size = 1;
        while let Some(indices) = self.claim(claim_size, spent_seconds) {
            let claimed_at = spent_seconds;
            for index in indices.step_by(self.stride as usize) {
                if self.stored.binary_search(&index).is_ok() {
                    continue;
                }
                let seed = self.seeds.of(index);
                simulation = simulation.seed(seed);
                let began = self.spent_seconds();
                let outcome = self.simulate(&simulation).map_err(|source| Error::Trial {
                    trial: index,
                    seed,
                    source,
                })?;
                let Some(outcome) = outcome else {
                    return Ok(());
                };
                spent_seconds = self.spent_seconds();
                self.deliver(outbox, index, &outcome, began..spent_seconds);
            }
            claim_size = if spent_seconds - claimed_at < CLAIM_SECONDS {
                (2 * claim_size).min(MAX_CLAIM)
            } else {
                claim_size.div_ceil(2)
            };
            while outbox.open().trials.len() >= OUTBOX_TRIALS && !self.halted.load(Relaxed) {
                thread::sleep(TICK / 10);
            }
        }
        Ok(())
    }

    /// The outcome, unless the job is halted first.
    fn simulate(
        &self,
        simulation: &Simulation<&P>,
    ) -> Result<Option<Outcome<P::State>>, headcount_sim::Error> {
        let mut run = simulation.start()?;
        while !self.halted.load(Relaxed) {
            if !run.step()? {
                return Ok(Some(run.outcome()));
            }
        }
        Ok(None)
    }

    fn deliver(&self, outbox: &Outbox, index: u64, outcome: &Outcome<P::State>, clock: Range<f64>) {
        let Trials {
            point,
            protocol,
            success,
            ..
        } = self.trials;
        let passed = success.as_ref().and_then(|test| test(outcome));
        let trial = Trial {
            index,
            time: outcome.parallel_time(),
            cause: outcome.anomaly.as_ref().map(|first| (*first.cause).into()),
            silent: outcome.silent,
            verdict: Verdict::new(outcome.silent, outcome.correct, passed),
        };
        let record = || {
            let (seed, seconds) = (
                self.seeds.of(index),
                to_microseconds(clock.end - clock.start),
            );
            Record {
                trial: Some(index),
                passed,
                ..Record::new(
                    &point.protocol,
                    &point.params,
                    seed,
                    protocol,
                    outcome,
                    seconds,
                )
            }
        };
        // Naming states runs the user's code, which must not happen while the outbox is locked.
        let record = (!matches!(self.form, Form::Nothing)).then(record);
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
