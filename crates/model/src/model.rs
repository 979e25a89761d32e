//! A protocol or a reaction network, with its input.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use headcount_core::{Output, Protocol};
use headcount_process::Clock;
use headcount_protocols::rules::RuleNetwork;
use headcount_reactions::{Network, Reaction};
use serde_json::{Map, Value};
use sha2::{Digest, Sha256};

use crate::kind::Own;
use crate::{AnyProtocol, State};

/// Whatever can be simulated: a protocol, in discrete or continuous time, or a reaction network.
///
/// [`Source::model`](crate::Source::model) makes one, and so does `from` an [`AnyProtocol`].
#[derive(Clone)]
pub struct AnyModel(pub(crate) Inner);

#[derive(Clone)]
pub(crate) enum Inner {
    Protocol { protocol: AnyProtocol, continuous: bool },
    Network { name: String, rules: RuleNetwork, species: Arc<HashMap<String, usize>> },
}

impl From<AnyProtocol> for AnyModel {
    fn from(protocol: AnyProtocol) -> Self {
        Self(Inner::Protocol { protocol, continuous: false })
    }
}

impl AnyModel {
    pub(crate) fn of_network(name: &str, rules: RuleNetwork) -> Self {
        let species = Arc::new(rules.network().species().iter().cloned().zip(0..).collect());
        Self(Inner::Network { name: name.to_owned(), rules, species })
    }

    /// Whether a protocol runs in continuous time. A network always does.
    #[must_use]
    pub fn continuous(self, continuous: bool) -> Self {
        match self.0 {
            Inner::Protocol { protocol, .. } => Self(Inner::Protocol { protocol, continuous }),
            network => Self(network),
        }
    }

    /// The population protocol, if it is one.
    pub fn as_protocol(&self) -> Option<&AnyProtocol> {
        match &self.0 {
            Inner::Protocol { protocol, .. } => Some(protocol),
            Inner::Network { .. } => None,
        }
    }

    /// The reaction network, if it is one.
    pub fn as_network(&self) -> Option<&Network> {
        self.either(|_| None, |rules| Some(&**rules.network()))
    }

    /// The built-in's name, or the rule file's path as typed.
    pub fn name(&self) -> &str {
        match &self.0 {
            Inner::Protocol { protocol, .. } => protocol.name(),
            Inner::Network { name, .. } => name,
        }
    }

    /// The number of agents, or the initial number of molecules.
    pub fn population(&self) -> u64 {
        self.either(AnyProtocol::population, |rules| rules.network().population())
    }

    /// How its runs tell the time.
    pub fn clock(&self) -> Clock {
        match self.0 {
            Inner::Protocol { continuous: false, .. } => Clock::Interactions(self.population()),
            _ => Clock::Continuous,
        }
    }

    /// Every parameter with its resolved value. A rule file adds `init`: its absolute counts.
    pub fn params(&self) -> Map<String, Value> {
        self.either(AnyProtocol::params, RuleNetwork::params)
    }

    /// What a user should know before running it.
    pub fn warnings(&self) -> Vec<String> {
        self.either(AnyProtocol::warnings, RuleNetwork::warnings)
    }

    /// If a run is known to need a limit, the reason, to follow the model's name.
    pub fn why_endless(&self) -> Option<&'static str> {
        let is_source =
            |r: &Reaction| r.reactants.is_empty() && !r.products.is_empty() && r.rate > 0.0;
        self.either(
            |it| it.needs_limit().then_some("may take practically forever to fall silent"),
            |it| {
                let has_source = it.network().reactions().iter().any(is_source);
                has_source.then_some("makes molecules from nothing, so it never falls silent")
            },
        )
    }

    /// The rule file that this was read from.
    pub fn path(&self) -> Option<&Path> {
        self.either(AnyProtocol::path, |_| Some(Path::new(self.name())))
    }

    /// A rule file's rules and initial counts, whatever its name and layout.
    pub fn canonical_text(&self) -> Option<String> {
        let of_protocol = |protocol: &AnyProtocol| Some(protocol.as_rules()?.canonical_text());
        self.either(of_protocol, |rules| Some(rules.canonical_text()))
    }

    /// The SHA-256 hash of that text.
    pub fn fingerprint(&self) -> Option<String> {
        Some(format!("{:x}", Sha256::digest(self.canonical_text()?)))
    }

    /// A rule file's rules without its initial counts, so the same for every point of a sweep.
    pub fn canonical_rules(&self) -> Option<String> {
        let of_protocol = |protocol: &AnyProtocol| Some(protocol.as_rules()?.canonical_rules());
        self.either(of_protocol, |rules| Some(rules.canonical_rules()))
    }

    /// The initial configuration.
    pub fn initial(&self) -> Vec<(State, u64)> {
        let of_network = |rules: &RuleNetwork| {
            (0usize..).map(Own::wrap).zip(rules.network().initial().iter().copied()).collect()
        };
        self.either(Protocol::initial, of_network)
    }

    /// All states in the order that reports give them, if they can be listed.
    pub fn declared_states(&self) -> Option<Vec<State>> {
        let species = |it: &RuleNetwork| (0..it.network().species().len()).map(Own::wrap).collect();
        self.either(Protocol::declared_states, |rules| Some(species(rules)))
    }

    /// The right output, if there is one.
    pub fn expected(&self) -> Option<Output> {
        self.either(Protocol::expected, |rules| rules.network().expected())
    }

    /// The state's name in reports.
    pub fn state_name(&self, state: &State) -> String {
        let of_network = |rules: &RuleNetwork| rules.network().species()[usize::of(state)].clone();
        self.either(|protocol| protocol.state_name(state), of_network)
    }

    /// The inverse of [`state_name`](Self::state_name).
    pub fn parse_state(&self, name: &str) -> Option<State> {
        match &self.0 {
            Inner::Protocol { protocol, .. } => protocol.parse_state(name),
            Inner::Network { species, .. } => species.get(name).map(|index| index.wrap()),
        }
    }

    /// Named parts of a state, by which states can be grouped. A species has none.
    pub fn fields(&self, state: &State) -> Vec<(&'static str, String)> {
        self.either(|protocol| protocol.fields(state), |_| Vec::new())
    }

    /// For a protocol with rounds, its stage and the share of the rounds that are done.
    pub fn progress(&self, counts: &[(State, u64)]) -> Option<(String, f64)> {
        self.as_protocol()?.progress(counts)
    }

    fn either<'a, T>(
        &'a self,
        of_protocol: impl FnOnce(&'a AnyProtocol) -> T,
        of_network: impl FnOnce(&'a RuleNetwork) -> T,
    ) -> T {
        match &self.0 {
            Inner::Protocol { protocol, .. } => of_protocol(protocol),
            Inner::Network { rules, .. } => of_network(rules),
        }
    }
}
