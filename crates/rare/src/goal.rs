//! When there are enough replicas.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::Error;

/// This many replicas take a few hundred megabytes.
pub(crate) const MAX_REPLICAS: u64 = 1_000_000;
const LEAST_ERROR: f64 = 0.001;

/// When a point has enough replicas: at the first limit that it reaches. The default is ±20%.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub struct Goal {
    pub(crate) error: Option<f64>,
    pub(crate) replicas: Option<u64>,
    pub(crate) budget_seconds: Option<f64>,
}

impl Default for Goal {
    fn default() -> Self {
        Self::error(0.2)
    }
}

impl Goal {
    /// When the estimate is reliable, and both ends of its interval are within this share of it.
    pub fn error(share: f64) -> Self {
        Self { error: Some(share), replicas: None, budget_seconds: None }
    }

    /// After this many replicas, counted over all shards.
    pub fn replicas(count: u64) -> Self {
        Self { error: None, replicas: Some(count), budget_seconds: None }
    }

    /// Or when this wall time is spent, pilots included.
    #[must_use]
    pub fn or_budget(self, budget: Duration) -> Self {
        Self { budget_seconds: Some(budget.as_secs_f64()), ..self }
    }

    /// Refuses a goal that cannot be reached.
    pub fn check(&self) -> Result<(), Error> {
        let fault = if self.error.is_some_and(|error| !(LEAST_ERROR..=1.0).contains(&error)) {
            "the error must be from 0.1% to 100%"
        } else if self.replicas.is_some_and(|count| !(1..=MAX_REPLICAS).contains(&count)) {
            "the number of replicas must be from 1 to 10^6"
        } else if self.budget_seconds.is_some_and(|budget| budget <= 0.0) {
            "the time budget must be more than 0"
        } else {
            return Ok(());
        };
        Err(Error::Setting(fault.to_owned()))
    }

    /// The index that no replica reaches.
    pub(crate) fn end(&self) -> u64 {
        self.replicas.unwrap_or(u64::MAX)
    }

    pub(crate) fn is_spent(&self, seconds: f64) -> bool {
        self.budget_seconds.is_some_and(|budget| seconds >= budget)
    }

    /// The more demanding of each pair of limits.
    pub(crate) fn widened(self, other: Self) -> Self {
        Self {
            error: self.error.zip(other.error).map(|(a, b)| a.min(b)),
            replicas: self.replicas.zip(other.replicas).map(|(a, b)| a.max(b)),
            budget_seconds: self.budget_seconds.zip(other.budget_seconds).map(|(a, b)| a.max(b)),
        }
    }
}
