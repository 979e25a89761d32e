//! Which trials to run: the stopping rule and the shard.

use std::fmt::{self, Display};
use std::str::FromStr;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::Error;

const MAX_TRIALS: u64 = 1_000_000_000_000_000;
const MAX_SHARDS: u64 = 1_000_000;

/// When a point has enough trials: at the first limit that it reaches. The default has no limit.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Stop {
    pub(crate) trials: Option<u64>,
    pub(crate) failures: Option<u64>,
    pub(crate) budget_seconds: Option<f64>,
}

impl Stop {
    /// After this many trials, counted over all shards.
    pub fn after(trials: u64) -> Self {
        Self { trials: Some(trials), ..Self::default() }
    }

    /// Or with the trial that brings the failures to this number, in the order of the indices.
    #[must_use]
    pub fn or_failures(mut self, failures: u64) -> Self {
        self.failures = Some(failures);
        self
    }

    /// Or when this time is spent. Trials under way still finish, since dropping them would favour
    /// the quick ones.
    #[must_use]
    pub fn or_budget(mut self, budget: Duration) -> Self {
        self.budget_seconds = Some(budget.as_secs_f64());
        self
    }

    /// Refuses a rule that never stops, or stops before the first trial.
    pub fn check(&self) -> Result<(), Error> {
        let out_of_range = |limit: u64| !(1..=MAX_TRIALS).contains(&limit);
        let fault = if *self == Self::default() {
            "nothing says when to stop; give a number of trials or of failures, or a time budget"
        } else if self.trials.is_some_and(out_of_range) {
            "the number of trials must be from 1 to 10^15"
        } else if self.failures.is_some_and(out_of_range) {
            "the number of failures must be from 1 to 10^15"
        } else if self.budget_seconds.is_some_and(|budget| budget <= 0.0) {
            "the time budget must be more than 0"
        } else {
            return Ok(());
        };
        Err(Error::Setting(fault.to_owned()))
    }

    /// The index that no trial reaches.
    pub(crate) fn end(&self) -> u64 {
        self.trials.unwrap_or(MAX_TRIALS)
    }

    pub(crate) fn is_spent(&self, seconds: f64) -> bool {
        self.budget_seconds.is_some_and(|budget| seconds >= budget)
    }

    /// The larger of each pair of limits.
    pub(crate) fn widened(self, other: Self) -> Self {
        let budgets = self.budget_seconds.zip(other.budget_seconds);
        Self {
            trials: self.trials.zip(other.trials).map(|(a, b)| a.max(b)),
            failures: self.failures.zip(other.failures).map(|(a, b)| a.max(b)),
            budget_seconds: budgets.map(|(a, b)| a.max(b)),
        }
    }
}

/// The trials whose index is `I` modulo `N`, written `I/N`. The default, `0/1`, is all of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Shard {
    pub(crate) count: u64,
    pub(crate) index: u64,
}

impl Shard {
    /// Shard `index`, counting from 0, of `count`.
    pub fn new(index: u64, count: u64) -> Result<Self, Error> {
        if !(1..=MAX_SHARDS).contains(&count) {
            let fault = "the number of shards must be from 1 to 10^6";
            return Err(Error::Setting(fault.to_owned()));
        }
        if index >= count {
            let last = count - 1;
            return Err(Error::Setting(format!(
                "shards count from 0; use 0/{count} to {last}/{count}"
            )));
        }
        Ok(Self { count, index })
    }

    /// Its indices, in order.
    #[doc(hidden)]
    pub fn indices(self) -> impl Iterator<Item = u64> + Send {
        (self.index..).step_by(self.count as usize)
    }

    #[doc(hidden)]
    pub fn holds(&self, trial: u64) -> bool {
        trial % self.count == self.index
    }

    /// How many of its trials have an index below `end`.
    pub(crate) fn len_below(&self, end: u64) -> u64 {
        end.saturating_sub(self.index).div_ceil(self.count)
    }
}

impl Default for Shard {
    fn default() -> Self {
        Self { count: 1, index: 0 }
    }
}

impl Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let number = |part: &str| part.trim().parse().ok();
        let (index, count) = (text.split_once('/'))
            .and_then(|(index, count)| number(index).zip(number(count)))
            .ok_or_else(|| Error::Setting("write a shard as I/N, such as 0/4".to_owned()))?;
        Self::new(index, count)
    }
}

impl TryFrom<String> for Shard {
    type Error = Error;

    fn try_from(text: String) -> Result<Self, Error> {
        text.parse()
    }
}

impl From<Shard> for String {
    fn from(shard: Shard) -> Self {
        shard.to_string()
    }
}
