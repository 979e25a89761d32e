//! What the trials of one point say.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::{Point, Rate};

/// The statistics of one point. They cover an unbroken first stretch of the trial order, so they
/// depend neither on the threads nor on which trials happened to be quick.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// What was simulated.
    #[serde(flatten)]
    pub point: Point,
    /// The master seed, unless trials of several are pooled.
    pub seed: Option<u64>,
    /// The number of trials counted.
    pub trials: u64,
    /// Trials that signalled an anomaly, or ended wrong, or both.
    pub failures: u64,
    /// Trials that signalled an anomaly.
    pub anomalies: u64,
    /// Trials that ended with a wrong answer or none, or did not pass the user's test.
    pub wrong: u64,
    /// Trials that were cut off before they failed or succeeded.
    pub unfinished: u64,
    /// Trials that count as successes only because no answer was expected, as after a tie.
    pub unjudged: u64,
    /// Trials that the stop condition ended. They are finished, and their time is the hitting time.
    pub stopped: u64,
    /// The anomalies by cause.
    pub causes: BTreeMap<String, u64>,
    /// The share of trials that fail.
    pub failure_rate: Rate,
    /// When trials ended, those stopped at an anomaly left aside.
    pub parallel_time: Option<Times>,
    /// Why there are no more trials.
    pub ended_by: Ending,
    /// The failed trial with the lowest index.
    pub first_failure: Option<FailedTrial>,
}

/// Why a point has no more trials.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Ending {
    /// It reached the number of trials.
    Trials,
    /// It reached the number of failures.
    Failures,
    /// It spent its time budget.
    Budget,
    /// It reached no limit: it was interrupted, or is still running.
    Interruption,
}

/// A trial that failed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[non_exhaustive]
pub struct FailedTrial {
    /// Its index.
    pub trial: u64,
    /// The seed that repeats it.
    pub seed: u64,
}

/// The distribution of parallel times. Quantiles interpolate between ranks, as NumPy's do.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Times {
    /// The mean.
    pub mean: f64,
    /// The sample standard deviation; 0 for one trial.
    pub sd: f64,
    /// The shortest.
    pub min: f64,
    /// The median.
    pub median: f64,
    /// The 95th percentile.
    pub p95: f64,
    /// The 99th percentile.
    pub p99: f64,
    /// The longest.
    pub max: f64,
    /// The number of times.
    pub count: u64,
    /// How many of them are the time of a cut-off. If any, the figures are lower bounds.
    pub cut_off: u64,
}

impl Times {
    /// From distinct times with their frequencies. Sorting makes the sums independent of order.
    pub(crate) fn new(mut times: Vec<(f64, u64)>, cut_off: u64) -> Option<Self> {
        times.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let (min, max) = (times.first()?.0, times.last()?.0);
        let count: u64 = times.iter().map(|(_, frequency)| frequency).sum();
        let sum = |of: &dyn Fn(f64) -> f64| -> f64 {
            (times.iter().map(|&(time, frequency)| of(time) * frequency as f64)).sum()
        };
        let mean = min + sum(&|time| time - min) / count as f64;
        let variance = sum(&|time| (time - mean).powi(2)) / (count - 1).max(1) as f64;
        let at_rank = |rank: f64| {
            let mut passed = 0;
            let found = times.iter().find(|(_, frequency)| {
                passed += frequency;
                passed > rank as u64
            });
            found.map_or(max, |(time, _)| *time)
        };
        let quantile = |share: f64| {
            let rank = share * (count - 1) as f64;
            let below = at_rank(rank.floor());
            below + rank.fract() * (at_rank(rank.ceil()) - below)
        };
        Some(Self {
            mean,
            sd: variance.sqrt(),
            min,
            median: quantile(0.5),
            p95: quantile(0.95),
            p99: quantile(0.99),
            max,
            count,
            cut_off,
        })
    }
}
