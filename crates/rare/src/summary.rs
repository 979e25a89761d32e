//! What the replicas of one point say.

use std::collections::{BTreeMap, BTreeSet};

use headcount_trials::Point;
use serde::{Deserialize, Serialize};

use crate::Replica;
use crate::interval::{Interval, disagreement, mean};
use crate::tally::Tally;

/// The probability of one event at one point. It covers an unbroken first stretch of the replicas,
/// so it depends neither on the threads nor on which replicas happened to be quick.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// What was simulated.
    #[serde(flatten)]
    pub point: Point,
    /// What was asked of it.
    #[serde(flatten)]
    pub question: Question,
    /// The master seed, unless replicas of several are pooled.
    pub seed: Option<u64>,
    /// The probability of the event. Unless it is reliable, its interval is 0 to 1.
    pub failure_rate: Rate,
    /// That of each cause. One that few replicas saw has the interval from 0 to the upper bound of
    /// all together.
    pub causes: BTreeMap<String, Interval>,
    /// The probability of being cut off before failing or succeeding. The upper bound includes it.
    pub unfinished: f64,
    /// Whether the interval can be trusted.
    pub reliable: bool,
    /// Why it cannot.
    pub doubt: Option<String>,
    /// The number of replicas counted.
    pub replicas: u64,
    /// Why there are no more.
    pub ended_by: Ending,
    /// The time spent, pilots included.
    pub wall_seconds: f64,
}

/// An event and a score, as text.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Question {
    /// `failure`, `slower than T`, or a condition.
    pub event: String,
    /// The user's score, if there is one.
    pub score: Option<String>,
}

/// A probability, with how it was found.
#[derive(Clone, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Rate {
    /// The mean of the replicas.
    pub estimate: f64,
    /// The lower bound.
    pub low: f64,
    /// The upper bound.
    pub high: f64,
    /// The share of such intervals that should hold the true rate.
    pub confidence: f64,
    /// The name of the method.
    pub method: String,
}

/// Why a point has no more replicas.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Ending {
    /// The interval is as narrow as was asked.
    Error,
    /// It reached the number of replicas.
    Replicas,
    /// More would not help.
    GivingUp,
    /// It spent its time budget.
    Budget,
    /// It reached no limit: it was interrupted, or is still running.
    Interruption,
}

impl Summary {
    /// Pools the tallies of these master seeds.
    pub(crate) fn new(point: Point, question: Question, tallies: &[(u64, &Tally)]) -> Self {
        let all = || tallies.iter().map(|(_, tally)| *tally);
        let each = |figure: &dyn Fn(&Replica) -> f64| -> Vec<f64> {
            all().flat_map(Tally::replicas).map(figure).collect()
        };
        let ended_by = all().map(Tally::ending).max().unwrap_or(Ending::Interruption);
        let (estimates, unfinished) = (each(&Replica::estimate), each(&|one| one.unfinished));
        let trusted = trusted_interval(&estimates, all(), ended_by);
        let mut total = trusted.clone().unwrap_or_else(|_| Interval::unbounded(&estimates, 1.0));
        if mean(&unfinished) > 0.0 {
            let most = Interval::of(&each(&|one| one.estimate() + one.unfinished));
            total.high = most.map_or(1.0, |most| most.high.max(total.high));
        }
        let names: BTreeSet<_> =
            all().flat_map(Tally::replicas).flat_map(|replica| replica.causes.keys()).collect();
        let causes = names.into_iter().map(|name| {
            let parts = each(&|replica| replica.causes.get(name).copied().unwrap_or(0.0));
            let own = Interval::of(&parts).ok().filter(|_| trusted.is_ok());
            (name.clone(), own.unwrap_or_else(|| Interval::unbounded(&parts, total.high)))
        });
        let pilots = all().find_map(|tally| tally.findings.pilots.as_ref());
        let method = pilots.map_or("splitting", |pilots| &pilots.method).to_owned();
        let Interval { estimate, low, high, .. } = total;
        Self {
            point,
            question,
            seed: tallies.first().map(|(seed, _)| *seed).filter(|_| tallies.len() == 1),
            failure_rate: Rate { estimate, low, high, confidence: 0.95, method },
            causes: causes.collect(),
            unfinished: mean(&unfinished),
            reliable: trusted.is_ok(),
            doubt: trusted.err(),
            replicas: estimates.len() as u64,
            ended_by,
            wall_seconds: all().map(|tally| tally.findings.spent_seconds).sum(),
        }
    }

    /// About how many plain trials would give an interval as narrow, if this one is reliable.
    pub fn plain_trials(&self) -> Option<f64> {
        let Rate { estimate, low, .. } = self.failure_rate;
        self.reliable.then(|| (1.96 / (estimate / low).ln()).powi(2) * (1.0 - estimate) / estimate)
    }
}

fn trusted_interval<'a>(
    estimates: &[f64],
    tallies: impl Iterator<Item = &'a Tally> + Clone,
    ended_by: Ending,
) -> Result<Interval, String> {
    let findings = tallies.map(|tally| &tally.findings);
    // A search that gave up says nothing against another seed's replicas.
    let relevant = findings.filter(|found| !found.unreached || estimates.is_empty());
    let pilots = relevant.filter_map(|found| found.pilots.as_ref());
    if let Some(doubt) = pilots.clone().find_map(|pilots| pilots.doubt.clone()) {
        return Err(doubt);
    }
    let advice = match ended_by {
        Ending::Budget => "; give it a larger budget",
        Ending::Replicas => "; ask for more",
        _ => "",
    };
    if estimates.is_empty() && pilots.clone().next().is_none() {
        let limit = if advice.is_empty() { "" } else { " or, if runs never end, a time limit" };
        return Err(format!("the pilots, which look for the event, did not finish{advice}{limit}"));
    }
    let interval = Interval::of(estimates).map_err(|reason| reason + advice)?;
    let rivals: Vec<_> = pilots.flat_map(|pilots| &pilots.rivals).copied().collect();
    disagreement(&interval, &rivals).map_or(Ok(interval), Err)
}
