//! What a way of measuring a rare event must provide. Intervals, threads and files serve them all.

use std::any::Any;
use std::collections::BTreeMap;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use serde::{Deserialize, Serialize};

/// A way to measure one probability, before it is tuned.
pub trait Method: Send + Sync {
    /// A state of an agent, or a species.
    type State;

    /// Runs the pilots, and freezes what they taught.
    ///
    /// The result must depend on `seed` alone, since every shard and every resumed command tunes
    /// anew. It is called inside the thread pool, so it may use rayon.
    fn tune(&self, seed: u64, cancel: &Cancel) -> Result<Box<dyn Sampler<Self::State> + '_>, Halt>;
}

/// A tuned method. Nothing that it does changes it.
pub trait Sampler<S>: Sync {
    /// What the pilots found.
    fn pilots(&self) -> Pilots;

    /// One unbiased estimate, which depends on `seed` alone.
    ///
    /// An interval needs 24 replicas or more, and is soundest if the standard deviation of one is
    /// below its mean.
    fn replica(&self, seed: u64, cancel: &Cancel) -> Result<Replica, Halt>;

    /// One of the runs that met the event in the replica of this `seed`, drawn by its weight.
    fn failing_run(&self, seed: u64, cancel: &Cancel) -> Result<Option<FailingRun<S>>, Halt>;
}

/// What the pilots found. None of it counts towards the estimate.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Pilots {
    /// The method's name in reports.
    pub method: String,
    /// Unbiased estimates that were steered otherwise than the replicas are. If they are clearly
    /// higher, the replicas miss a route to the event, and are not reliable.
    pub rivals: Vec<f64>,
    /// A reason not to trust the replicas, however well they agree.
    pub doubt: Option<String>,
}

/// One independent estimate.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Replica {
    /// The probability of each cause. The causes exclude each other, and one left out counts 0.
    pub causes: BTreeMap<String, f64>,
    /// The probability of being cut off before failing or succeeding. It raises the upper bound.
    pub unfinished: f64,
    /// Figures about the work, which are stored and otherwise unused.
    pub diagnostics: BTreeMap<String, f64>,
}

impl Replica {
    /// The probability of the event, whatever its cause.
    pub fn estimate(&self) -> f64 {
        self.causes.values().fold(0.0, |sum, part| sum + part)
    }
}

/// A run that met the event.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FailingRun<S> {
    /// How it failed.
    pub cause: String,
    /// Its configurations, from the start to the failure.
    pub rows: Vec<Row<S>>,
}

/// A run's configuration at one time.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Row<S> {
    /// The parallel or continuous time.
    pub time: f64,
    /// The interactions or reactions so far.
    pub interactions: u128,
    /// The states that have agents, with how many.
    pub counts: Vec<(S, u64)>,
}

/// Tells work under way to give up.
#[derive(Debug, Default)]
pub struct Cancel(AtomicBool);

impl Cancel {
    /// Makes every later [`check`](Self::check) fail.
    pub fn set(&self) {
        self.0.store(true, Relaxed);
    }

    /// Call it after each step of a run.
    pub fn check(&self) -> Result<(), Halt> {
        if self.0.load(Relaxed) { Err(Halt::Cancelled) } else { Ok(()) }
    }
}

/// Why work ended without a result. `?` converts any error.
#[derive(Clone, Debug, PartialEq)]
pub enum Halt {
    /// It was told to.
    Cancelled,
    /// No pilot met the event, for this reason.
    Unreached(String),
    /// A run could not go on.
    Simulation(headcount_process::Error),
    /// Something else went wrong. The text names the cause and the fix.
    Failed(String),
}

impl<E: std::error::Error + 'static> From<E> for Halt {
    fn from(error: E) -> Self {
        let of_a_run = (&error as &dyn Any).downcast_ref().cloned();
        of_a_run.map_or_else(|| Self::Failed(error.to_string()), Self::Simulation)
    }
}
