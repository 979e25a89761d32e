//! The parallel runner.
//!
//! Workers claim indices in rising order and leave results in an outbox each. The calling thread
//! empties the outboxes, counts, writes and reports progress. So workers share one counter and
//! nothing else, and no finished trial waits behind a slow one to be stored.

mod worker;

use std::ops::ControlFlow;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;
use std::{mem, thread};

use headcount_watch::Ensemble;
use rayon::ThreadPool;

use crate::tally::Prefix;
use crate::{Error, Record, Subject, Summary, TrialFile, Trials};
use worker::{Finished, HaltOnPanic, Job, Outbox};

const MAX_THREADS: usize = 4096;
/// How often the outboxes are emptied, and so the most finished work that a kill can lose.
const TICK: Duration = Duration::from_millis(20);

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
    File { file: &'a mut TrialFile, point: usize },
}

/// Runs the trials that `prefix` lacks, and adds those that count to the `ensemble`.
pub(crate) fn run<P: Subject>(
    trials: &Trials<P>,
    mut prefix: Prefix,
    mut sink: Sink<'_>,
    mut ensemble: Option<&mut Ensemble>,
    mut watch: impl FnMut(&Progress) -> ControlFlow<()>,
) -> Result<Summary, Error> {
    let threads = trials_left(&prefix).min(thread_count(trials.threads)? as u64) as usize;
    if prefix.is_complete() {
        return Ok(prefix.summary());
    }
    let pool = thread_pool(threads, trials.stack_bytes)?;
    let job = Job::new(trials, &prefix, &sink)?;
    let outboxes: Vec<Outbox> = (0..threads).map(|_| Outbox::default()).collect();
    let mut spares: Vec<Finished> = (0..threads).map(|_| Finished::default()).collect();
    let mut first_error = None;

    pool.in_place_scope(|scope| {
        let _guard = HaltOnPanic(&job.halted);
        let (sender, errors) = mpsc::channel();
        for outbox in &outboxes {
            let (job, sender) = (&job, sender.clone());
            let tracker = ensemble.as_deref().map(Ensemble::tracker);
            scope.spawn(move |_| {
                if let Err(error) = job.work(outbox, tracker) {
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
            if let Some(ensemble) = ensemble.as_deref_mut()
                && let Err(error) = prefix.paths.drain(..).try_for_each(|path| ensemble.add(&path))
            {
                first_error.get_or_insert(Error::Setting(error.to_string()));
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

/// A pool of this many threads, whose stacks have this size or the usual one.
pub fn thread_pool(threads: usize, stack_bytes: Option<usize>) -> Result<ThreadPool, Error> {
    let mut pool = rayon::ThreadPoolBuilder::new().num_threads(threads);
    if let Some(bytes) = stack_bytes {
        pool = pool.stack_size(bytes);
    }
    pool.build().map_err(|cause| {
        Error::Setting(format!("cannot start {threads} threads: {cause}; use fewer"))
    })
}

/// The `wanted` number of threads if it is in range, or one for each core.
pub fn thread_count(wanted: Option<usize>) -> Result<usize, Error> {
    let cores = || thread::available_parallelism().map_or(1, usize::from);
    let threads = wanted.unwrap_or_else(|| cores().min(MAX_THREADS));
    if !(1..=MAX_THREADS).contains(&threads) {
        return Err(Error::Setting(format!(
            "the number of threads must be from 1 to {MAX_THREADS}"
        )));
    }
    Ok(threads)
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
