//! A protocol of any kind, with its input.

use std::path::Path;
use std::sync::Arc;

use headcount_core::{Output, Protocol, Transition, population};
use headcount_protocols::rules::RuleProtocol;
use headcount_protocols::{Builtin, ParseState};
use serde_json::{Map, Value};

use crate::kind::{Kind, Own, each_kind, own_counts, wrapped_counts};
use crate::{Error, State};

/// A built-in protocol, a rule file or a caller's own protocol, with its input.
///
/// [`Source::build`](crate::Source::build) and [`custom`](Self::custom) make one.
#[derive(Clone)]
pub struct AnyProtocol {
    name: String,
    population: u64,
    kind: Kind,
    /// Counts in place of the kind's own.
    start: Option<Arc<[(State, u64)]>>,
}

impl AnyProtocol {
    pub(crate) fn new(name: &str, kind: Kind) -> Result<Self, Error> {
        let population = each_kind!(kind, p => population(&p.initial()))?;
        Ok(Self { name: name.to_owned(), population, kind, start: None })
    }

    /// The same rules and expected output, from other counts.
    pub(crate) fn starting_from(
        &self,
        counts: &[(State, u64)],
    ) -> Result<Self, headcount_core::Error> {
        Ok(Self { population: population(counts)?, start: Some(counts.into()), ..self.clone() })
    }

    /// A protocol that the caller supplies, with numbers for states.
    pub fn custom(name: &str, protocol: Arc<dyn ParseState<State = u32>>) -> Result<Self, Error> {
        Self::new(name, Kind::Custom(protocol))
    }

    /// The built-in's name, or the rule file's path as typed.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The number of agents.
    pub fn population(&self) -> u64 {
        self.population
    }

    /// Every parameter with its resolved value. A rule file adds `init`: its absolute counts.
    pub fn params(&self) -> Map<String, Value> {
        match &self.kind {
            Kind::Builtin(builtin) => builtin.params(),
            Kind::Rules(rules) => rules.params(),
            Kind::Custom(_) => Map::new(),
        }
    }

    /// What a user should know before running it.
    pub fn warnings(&self) -> Vec<String> {
        match &self.kind {
            Kind::Builtin(builtin) => builtin.warnings(),
            Kind::Rules(rules) => rules.warnings(),
            Kind::Custom(_) => Vec::new(),
        }
    }

    /// Whether a run is known to need a limit, as it will not fall silent in any useful time.
    pub fn needs_limit(&self) -> bool {
        self.as_builtin().is_some_and(|builtin| !builtin.falls_silent())
    }

    /// The rule file that this was read from.
    pub fn path(&self) -> Option<&Path> {
        self.as_rules().map(|_| Path::new(&self.name))
    }

    /// The inverse of [`Protocol::state_name`].
    pub fn parse_state(&self, name: &str) -> Option<State> {
        each_kind!(self.kind, p => p.parse_state(name).map(Own::wrap))
    }

    /// For a protocol with rounds, its stage and the share of the rounds that are done.
    pub fn progress(&self, counts: &[(State, u64)]) -> Option<(String, f64)> {
        self.as_builtin()?.progress(&own_counts(counts))
    }

    /// The built-in protocol, if it is one.
    pub fn as_builtin(&self) -> Option<&Builtin> {
        match &self.kind {
            Kind::Builtin(builtin) => Some(builtin),
            _ => None,
        }
    }

    /// The rule file's protocol, if it is one.
    pub fn as_rules(&self) -> Option<&RuleProtocol> {
        match &self.kind {
            Kind::Rules(rules) => Some(rules),
            _ => None,
        }
    }
}

impl ParseState for AnyProtocol {
    fn parse_state(&self, name: &str) -> Option<State> {
        Self::parse_state(self, name)
    }
}

impl Protocol for AnyProtocol {
    type State = State;

    fn initial(&self) -> Vec<(State, u64)> {
        match &self.start {
            Some(counts) => counts.to_vec(),
            None => each_kind!(self.kind, p => wrapped_counts(p.initial())),
        }
    }

    #[inline]
    fn transition(&self, a: &State, b: &State) -> Transition<State> {
        each_kind!(self.kind, p => p.transition(&Own::of(a), &Own::of(b)).map(Own::wrap))
    }

    fn output(&self, configuration: &[(State, u64)]) -> Option<Output> {
        each_kind!(self.kind, p => p.output(&own_counts(configuration)))
    }

    fn expected(&self) -> Option<Output> {
        each_kind!(self.kind, p => p.expected())
    }

    fn state_name(&self, state: &State) -> String {
        each_kind!(self.kind, p => p.state_name(&Own::of(state)))
    }

    fn declared_states(&self) -> Option<Vec<State>> {
        each_kind!(self.kind, p => Some(p.declared_states()?.into_iter().map(Own::wrap).collect()))
    }

    fn fields(&self, state: &State) -> Vec<(&'static str, String)> {
        each_kind!(self.kind, p => p.fields(&Own::of(state)))
    }

    fn listed_rules(&self) -> usize {
        each_kind!(self.kind, p => p.listed_rules())
    }

    fn without_cargo(&self, state: &State) -> Option<State> {
        each_kind!(self.kind, p => p.without_cargo(&Own::of(state)).map(Own::wrap))
    }

    fn with_cargo(&self, stripped: &State, owner: &State) -> State {
        each_kind!(self.kind, p => p.with_cargo(&Own::of(stripped), &Own::of(owner)).wrap())
    }
}
