//! One point of a sweep: everything that decides the law of a trial.

use std::collections::BTreeMap;
use std::fmt::{self, Display};

use headcount_process::Moment;
use serde::{Deserialize, Serialize};

use crate::{Engine, Params};

/// What a set of trials simulates. [`Trials`](crate::Trials) builds it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Point {
    /// The protocol's name.
    pub protocol: String,
    /// The number of agents, or the initial number of molecules.
    pub n: u64,
    /// The protocol's parameters, defaults included.
    pub params: Params,
    /// The settings as the user gave them, such as `x` = `51%`. They name the point's series.
    pub given: BTreeMap<String, String>,
    /// A digest of the protocol's rules. If present, it identifies them in place of the name.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fingerprint: Option<String>,
    /// The name of the engine.
    pub engine: String,
    /// The number of interactions at which a trial is cut off.
    pub until_interactions: Option<u128>,
    /// Whether a trial ends at its first anomaly.
    pub stop_at_anomaly: bool,
    /// The condition at which a trial stops.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub stop_when: Option<String>,
    /// The time between looks at a trial. It affects which run a seed gives, and not the law.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub every: Option<String>,
    /// Whether time is continuous, as it is for every reaction network.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub continuous: bool,
    /// The continuous time at which a trial is cut off.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub until_time: Option<f64>,
    /// A text from which seeds derive, in place of the name or fingerprint.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) stream: Option<String>,
    /// A digest of whatever else decides the trials, such as a caller's test of success.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) digest: Option<String>,
}

impl Point {
    /// A point with the default settings.
    pub(crate) fn new(protocol: String, n: u64) -> Self {
        Self {
            protocol,
            n,
            params: Params::new(),
            given: BTreeMap::new(),
            fingerprint: None,
            engine: Engine::default().to_string(),
            until_interactions: None,
            stop_at_anomaly: false,
            stop_when: None,
            every: None,
            continuous: false,
            until_time: None,
            stream: None,
            digest: None,
        }
    }

    /// The moment at which a trial is cut off.
    #[doc(hidden)]
    pub fn end(&self) -> Option<Moment> {
        self.until_interactions.map(Moment::Interaction).or(self.until_time.map(Moment::Time))
    }

    /// Whether a Python program defines its rules or its success, so that no command names it.
    #[doc(hidden)]
    pub fn is_from_python(&self) -> bool {
        self.digest.is_some()
    }

    /// What tells this protocol from others. A rule file may move, so its path does not.
    pub(crate) fn source(&self) -> &str {
        self.fingerprint.as_ref().unwrap_or(&self.protocol)
    }

    /// The protocol with its input, as text. Stored seeds derive from it, so it must not change.
    pub(crate) fn input(&self) -> String {
        let params: BTreeMap<_, _> = self.params.iter().collect();
        let source = self.stream.as_deref().unwrap_or(self.source());
        serde_json::json!([source, self.n, params]).to_string()
    }

    /// Equal for two points exactly if their trials may be counted together.
    #[doc(hidden)]
    pub fn identity(&self) -> String {
        let settings = (&self.engine, self.end(), self.stop_at_anomaly, self.continuous);
        let texts = (&self.stop_when, &self.every, self.source(), &self.digest);
        format!("{}{settings:?}{texts:?}", self.input())
    }

    /// Whether the two points differ at most in how they were written down.
    pub fn is_same_as(&self, other: &Self) -> bool {
        self.n == other.n && self.identity() == other.identity()
    }
}

impl Display for Point {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} n={}", self.protocol, self.n)?;
        (self.given.iter()).try_for_each(|(name, value)| write!(f, " {name}={value}"))
    }
}
