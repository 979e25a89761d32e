//! Tuning, and then replicas on every thread. The calling thread only watches the clock.

use std::fmt::{self, Display};
use std::ops::ControlFlow;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use headcount_trials::shared::{Seeds, thread_count, thread_pool};

use crate::file::{Entry, Sink};
use crate::interval::{MIN_REPLICAS, mean};
use crate::tally::Tally;
use crate::{Cancel, Error, FailingRun, Halt, Method, Pilots, Sampler};

const TICK: Duration = Duration::from_millis(20);
/// The indices whose seeds tune the method, and draw the replica with the failing run.
const TUNING: u64 = (1 << 53) - 1;
const DRAWING: u64 = TUNING - 1;

/// How far a point has got, stored replicas included.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The replicas that count so far. There are none while the pilots run.
    pub replicas: u64,
    /// Their mean.
    pub estimate: f64,
    /// Its relative error, once it has an interval.
    pub error: Option<f64>,
    /// About what share of the way to the nearest limit that is, from 0 to 1.
    pub fraction: f64,
}

impl Display for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { replicas, estimate, .. } = self;
        match self.error {
            Some(error) => {
                write!(f, "{estimate:.2e} ±{:.0}% from {replicas} replicas", 100.0 * error)
            }
            None if *replicas > 0 => write!(f, "about {estimate:.0e} from {replicas} replicas"),
            None => f.write_str("getting ready"),
        }
    }
}

/// The replicas, and the failing run if one was drawn.
pub(crate) type Worked<S> = (Tally, Option<FailingRun<S>>);

pub(crate) struct Job<'a, S> {
    pub method: &'a dyn Method<State = S>,
    pub seeds: Seeds,
    pub threads: Option<usize>,
    pub stack_bytes: Option<usize>,
    pub wants_failing_run: bool,
    /// Once this is false, a caller's function has failed, and nothing more counts.
    pub is_sound: &'a (dyn Fn() -> bool + Sync),
}

/// What the threads share.
struct Desk<'a> {
    tally: Tally,
    unclaimed: Box<dyn Iterator<Item = u64> + Send>,
    sink: Option<Sink<'a>>,
    is_sound: &'a (dyn Fn() -> bool + Sync),
    started: Instant,
    spent_before: f64,
    longest_replica: f64,
    error: Option<Error>,
}

impl<S: Send> Job<'_, S> {
    /// Runs those of the `indices` that `tally` lacks, until it is settled.
    pub fn run(
        &self,
        tally: Tally,
        indices: impl Iterator<Item = u64> + Send + 'static,
        sink: Option<Sink>,
        mut watch: impl FnMut(&Progress) -> ControlFlow<()>,
    ) -> Result<Worked<S>, Error> {
        let pool = thread_pool(thread_count(self.threads)?, self.stack_bytes)?;
        let is_over = match tally.goal.budget_seconds {
            Some(budget) => tally.findings.spent_seconds >= budget,
            None => tally.findings.unreached,
        };
        let is_over = is_over || tally.is_settled();
        let has_hits = mean(&tally.estimates) > 0.0;
        if is_over && !(self.wants_failing_run && has_hits) {
            return Ok((tally, None));
        }
        let desk = Mutex::new(Desk {
            spent_before: tally.findings.spent_seconds,
            tally,
            unclaimed: Box::new(indices),
            sink,
            is_sound: self.is_sound,
            started: Instant::now(),
            longest_replica: 0.0,
            error: None,
        });
        let (measuring, drawing) = (Cancel::default(), Cancel::default());
        let (sender, receiver) = mpsc::channel();
        let found = pool.in_place_scope(|scope| {
            let _guards = [&measuring, &drawing].map(CancelOnPanic);
            let (desk, measuring, drawing) = (&desk, &measuring, &drawing);
            scope.spawn(move |_| {
                drop(sender.send(self.work(desk, (!is_over).then_some(measuring), drawing)));
            });
            loop {
                match receiver.recv_timeout(TICK) {
                    Ok(found) => return found,
                    Err(RecvTimeoutError::Disconnected) => return Ok(None),
                    Err(RecvTimeoutError::Timeout) => {}
                }
                let (progress, is_spent) = open(desk).progress();
                if watch(&progress).is_break() {
                    drawing.set();
                }
                if is_spent || drawing.check().is_err() {
                    measuring.set();
                }
            }
        });
        let mut desk = desk.into_inner().unwrap_or_else(PoisonError::into_inner);
        let found = found.unwrap_or_else(|halt| {
            desk.halt(halt);
            None
        });
        if !is_over {
            desk.note(Entry::default());
        }
        desk.sink.as_mut().map(Sink::sync).transpose()?;
        desk.error.map_or(Ok((desk.tally, found)), Err)
    }

    /// Without `measuring`, the replicas are all there, and only a failing run is wanted.
    fn work(
        &self,
        desk: &Mutex<Desk>,
        measuring: Option<&Cancel>,
        drawing: &Cancel,
    ) -> Result<Option<FailingRun<S>>, Halt> {
        let sampler = self.method.tune(self.seeds.of(TUNING), measuring.unwrap_or(drawing))?;
        let sampler = &*sampler;
        if let Some(measuring) = measuring {
            open(desk).note(Entry { pilots: Some(sampler.pilots()), ..Entry::default() });
            rayon::broadcast(|_| self.replicate(sampler, desk, measuring));
        }
        let drawn = open(desk).draw(self.seeds.of(DRAWING)).filter(|_| self.wants_failing_run);
        drawn.map_or(Ok(None), |index| sampler.failing_run(self.seeds.of(index), drawing))
    }

    fn replicate(&self, sampler: &dyn Sampler<S>, desk: &Mutex<Desk>, cancel: &Cancel) {
        let _guard = CancelOnPanic(cancel);
        let claim = || open(desk).claim().filter(|_| cancel.check().is_ok());
        while let Some(index) = claim() {
            let (seed, began) = (self.seeds.of(index), Instant::now());
            let replica = sampler.replica(seed, cancel);
            let mut desk = open(desk);
            desk.longest_replica = desk.longest_replica.max(began.elapsed().as_secs_f64());
            match replica {
                _ if desk.tally.is_settled() => {}
                Ok(replica) => desk.note(Entry::of_replica(index, seed, replica)),
                Err(halt) => desk.halt(halt),
            }
            if desk.tally.is_settled() || desk.error.is_some() {
                cancel.set();
            }
        }
    }
}

impl Desk<'_> {
    fn spent_seconds(&self) -> f64 {
        self.spent_before + self.started.elapsed().as_secs_f64()
    }

    /// None starts that the budget might cut short, since that would favour the quick ones.
    fn claim(&mut self) -> Option<u64> {
        let goal = self.tally.goal;
        if goal.is_spent(self.spent_seconds() + self.longest_replica) {
            self.tally.findings.spent_seconds = goal.budget_seconds?;
            return None;
        }
        let done = &self.tally.findings.replicas;
        self.unclaimed.find(|index| !done.contains_key(index)).filter(|index| *index < goal.end())
    }

    /// Counts and stores an entry, with the time spent so far.
    fn note(&mut self, mut entry: Entry) {
        if !(self.is_sound)() {
            return;
        }
        entry.spent_seconds = self.spent_seconds().max(self.tally.findings.spent_seconds);
        if let Some(Err(error)) = self.sink.as_mut().map(|sink| sink.store(&mut entry)) {
            // Nothing may follow a line that was written in part.
            (self.sink, self.error) = (None, Some(error));
        }
        self.tally.absorb(entry.into());
    }

    fn halt(&mut self, halt: Halt) {
        match halt {
            Halt::Cancelled => {}
            Halt::Simulation(error) => _ = self.error.get_or_insert(error.into()),
            Halt::Failed(message) => _ = self.error.get_or_insert(Error::Run(message)),
            Halt::Unreached(reason) => {
                let method = "splitting".to_owned();
                let pilots = Pilots { method, rivals: Vec::new(), doubt: Some(reason) };
                self.note(Entry { pilots: Some(pilots), unreached: true, ..Entry::default() });
            }
        }
    }

    /// The index of a replica that counts, drawn by its estimate with a 53-bit number.
    fn draw(&self, number: u64) -> Option<u64> {
        let Tally { counted, estimates, .. } = &self.tally;
        let mut left = estimates.iter().sum::<f64>() * (number as f64 / 2f64.powi(53));
        let place = estimates.iter().position(|estimate| {
            left -= estimate;
            left < 0.0
        });
        Some(counted[place?])
    }

    /// Also says whether the budget is spent.
    fn progress(&self) -> (Progress, bool) {
        let Tally { goal, counted, estimates, error, .. } = &self.tally;
        let spent = self.spent_seconds();
        let by_error = |wanted: f64| {
            let needed = (estimates.len() as f64 * (error.unwrap_or(0.3) / wanted).powi(2)).ceil();
            let at_first = MIN_REPLICAS as f64 * (0.3 / wanted).powi(2).max(1.0);
            estimates.len() as f64 / if error.is_some() { needed } else { at_first }
        };
        let shares = [
            goal.error.map(by_error),
            goal.replicas.zip(counted.last()).map(|(end, last)| (last + 1) as f64 / end as f64),
            goal.budget_seconds.map(|budget| spent / budget),
        ];
        let progress = Progress {
            replicas: estimates.len() as u64,
            estimate: mean(estimates),
            error: *error,
            fraction: shares.into_iter().flatten().fold(0.0, f64::max).min(1.0),
        };
        (progress, goal.is_spent(spent))
    }
}

fn open<'a, 'b>(desk: &'a Mutex<Desk<'b>>) -> MutexGuard<'a, Desk<'b>> {
    desk.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Ends the other threads' work if this one panics, so that the panic reaches the caller promptly.
struct CancelOnPanic<'a>(&'a Cancel);

impl Drop for CancelOnPanic<'_> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.0.set();
        }
    }
}
