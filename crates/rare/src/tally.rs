//! Counting replicas in the order of their indices, whatever order they finish in.

use std::collections::BTreeMap;
use std::iter::Peekable;

use serde::{Deserialize, Serialize};

use crate::goal::MAX_REPLICAS;
use crate::interval::{Interval, MIN_REPLICAS};
use crate::{Ending, Goal, Pilots, Replica};

/// Replicas that give no interval by this number are given up.
const MAX_UNRELIABLE: usize = 2048;

/// What has been found about one point under one master seed.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Findings {
    pub(crate) pilots: Option<Pilots>,
    /// Whether the pilots never met the event, so that there can be no replicas.
    pub(crate) unreached: bool,
    pub(crate) replicas: BTreeMap<u64, Replica>,
    pub(crate) spent_seconds: f64,
}

impl Findings {
    /// Those of the replicas.
    pub fn indices(&self) -> Vec<u64> {
        self.replicas.keys().copied().collect()
    }

    /// Adds the findings of another process. Of two replicas with one index, the first stays.
    pub fn absorb(&mut self, other: Self) {
        if other.pilots.is_some() && (self.pilots.is_none() || self.unreached) {
            (self.pilots, self.unreached) = (other.pilots, other.unreached);
        }
        self.spent_seconds = self.spent_seconds.max(other.spent_seconds);
        for (index, replica) in other.replicas {
            self.replicas.entry(index).or_insert(replica);
        }
    }
}

/// Findings, of which the replicas count up to the first that is missing, or until the goal is met.
pub(crate) struct Tally {
    pub findings: Findings,
    pub goal: Goal,
    due: Peekable<Box<dyn Iterator<Item = u64> + Send>>,
    /// The indices that count, and their estimates.
    pub counted: Vec<u64>,
    pub estimates: Vec<f64>,
    /// The error when it was last worked out.
    pub error: Option<f64>,
    settled: Option<Ending>,
}

impl Tally {
    pub fn new(
        findings: Findings,
        goal: Goal,
        indices: impl Iterator<Item = u64> + Send + 'static,
    ) -> Self {
        let due: Box<dyn Iterator<Item = u64> + Send> = Box::new(indices);
        let (counted, estimates) = (Vec::new(), Vec::new());
        let due = due.peekable();
        let mut tally =
            Self { findings, goal, due, counted, estimates, error: None, settled: None };
        tally.count();
        tally
    }

    pub fn absorb(&mut self, more: Findings) {
        self.findings.absorb(more);
        self.count();
    }

    fn count(&mut self) {
        while self.settled.is_none() {
            let Some(&index) = self.due.peek().filter(|index| **index < self.goal.end()) else {
                self.settled = Some(Ending::Replicas);
                return;
            };
            let Some(replica) = self.findings.replicas.get(&index) else { return };
            self.due.next();
            self.counted.push(index);
            self.estimates.push(replica.estimate());
            self.settled = self.review();
        }
    }

    fn review(&mut self) -> Option<Ending> {
        let count = self.estimates.len();
        // Ever rarer looks keep the cost near linear.
        if !count.is_multiple_of(1 << count.ilog2().saturating_sub(5)) {
            return None;
        }
        self.error = Interval::of(&self.estimates).ok().map(|interval| interval.error());
        let wanted = self.goal.error?;
        let none_met = || self.estimates.iter().all(|estimate| *estimate == 0.0);
        let is_hopeless = match self.error {
            Some(error) if error <= wanted => return Some(Ending::Error),
            Some(_) => count as u64 >= MAX_REPLICAS,
            None => count >= MAX_UNRELIABLE || count >= 4 * MIN_REPLICAS && none_met(),
        };
        is_hopeless.then_some(Ending::GivingUp)
    }

    /// Whether no further replica would count.
    pub fn is_settled(&self) -> bool {
        self.settled.is_some()
    }

    pub fn ending(&self) -> Ending {
        self.settled.unwrap_or(if self.findings.unreached {
            Ending::GivingUp
        } else if self.goal.is_spent(self.findings.spent_seconds) {
            Ending::Budget
        } else {
            Ending::Interruption
        })
    }

    pub fn replicas(&self) -> impl Iterator<Item = &Replica> {
        self.counted.iter().map(|index| &self.findings.replicas[index])
    }
}
