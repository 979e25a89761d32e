//! One type for built-in protocols and rule files, so that everything is compiled once for both.

use std::path::Path;

use headcount_core::{Output, Protocol, Transition, population};
use headcount_protocols::rules::{RuleProtocol, RuleState};
use headcount_protocols::{Builtin, ParseState, catalog};
use serde_json::{Map, Value};

use crate::error::Result;
use crate::{files, format};

/// A protocol with its input.
#[derive(Clone)]
pub struct Loaded {
    name: String,
    population: u64,
    kind: Kind,
}

#[derive(Clone)]
enum Kind {
    Builtin(Builtin),
    Rules(RuleProtocol),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum State {
    Builtin(catalog::State),
    Rules(RuleState),
}

/// Evaluates the body for the inner `protocol`. `wrap` turns its states into ours, and `own` back.
macro_rules! dispatch {
    ($loaded:expr, |$protocol:ident, $wrap:pat_param, $own:pat_param| $body:expr) => {
        match &$loaded.kind {
            Kind::Builtin($protocol) => dispatch!(@as Builtin, $wrap, $own, $body),
            Kind::Rules($protocol) => dispatch!(@as Rules, $wrap, $own, $body),
        }
    };
    (@as $variant:ident, $wrap:pat_param, $own:pat_param, $body:expr) => {{
        let $wrap = State::$variant;
        let $own = |state: &State| match state {
            State::$variant(state) => *state,
            _ => unreachable!("states stay with the protocol that made them"),
        };
        $body
    }};
}

impl Loaded {
    pub fn builtin(protocol: Builtin) -> Result<Self> {
        Ok(Self {
            name: protocol.name().to_owned(),
            population: population(&protocol.initial())?,
            kind: Kind::Builtin(protocol),
        })
    }

    pub fn rules(path: &str, protocol: RuleProtocol) -> Result<Self> {
        Ok(Self {
            name: path.to_owned(),
            population: population(&protocol.initial())?,
            kind: Kind::Rules(protocol),
        })
    }

    /// The built-in's name, or the rule file's path as typed.
    pub fn name(&self) -> &str {
        &self.name
    }

    pub fn population(&self) -> u64 {
        self.population
    }

    /// Every parameter with its resolved value. A rule file has one, `init`: its absolute counts.
    pub fn params(&self) -> Map<String, Value> {
        match &self.kind {
            Kind::Builtin(protocol) => protocol.params(),
            Kind::Rules(protocol) => Map::from_iter([("init".into(), protocol.init_text().into())]),
        }
    }

    /// The name, population and parameters, for a heading.
    pub fn title(&self) -> String {
        let title = format!(
            "{}, n={} {}",
            self.name,
            format::count(self.population),
            console::truncate_str(&format::params(&self.params()), 60, "…")
        );
        title.trim_end().to_owned()
    }

    /// The words `PROTOCOL -n N -p ...` (or `--init ...`) that rebuild it, quoted for a shell.
    pub fn arguments(&self) -> String {
        let mut words = vec![self.name.clone(), "-n".into(), self.population.to_string()];
        match &self.kind {
            Kind::Builtin(protocol) => {
                for (name, value) in protocol.params() {
                    words.extend(["-p".into(), format!("{name}={}", format::value(&value))]);
                }
            }
            Kind::Rules(protocol) => words.push(format!("--init={}", protocol.init_text())),
        }
        let quoted: Vec<_> = words.iter().map(|word| format::shell_word(word)).collect();
        quoted.join(" ")
    }

    pub fn warnings(&self) -> Vec<String> {
        self.as_builtin().map(Builtin::warnings).unwrap_or_default()
    }

    /// Only built-in protocols are known to; for a rule file this is false.
    pub fn never_falls_silent(&self) -> bool {
        self.as_builtin().is_some_and(|protocol| !protocol.falls_silent())
    }

    /// The rule file that this was read from.
    pub fn path(&self) -> Option<&Path> {
        self.as_builtin().is_none().then(|| Path::new(&self.name))
    }

    /// A hash of a rule file's rules and initial counts, whatever its name and layout.
    pub fn fingerprint(&self) -> Option<String> {
        match &self.kind {
            Kind::Builtin(_) => None,
            Kind::Rules(protocol) => Some(files::hash(protocol.canonical_text().as_bytes())),
        }
    }

    pub fn parse_state(&self, name: &str) -> Option<State> {
        dispatch!(self, |protocol, wrap, _| ParseState::parse_state(protocol, name).map(wrap))
    }

    /// For a protocol with rounds, its stage and the share of the rounds that are done.
    pub fn progress(&self, counts: &[(State, u64)]) -> Option<(String, f64)> {
        let protocol = self.as_builtin()?;
        dispatch!(@as Builtin, _, own, protocol.progress(&convert(counts, own)))
    }

    fn as_builtin(&self) -> Option<&Builtin> {
        match &self.kind {
            Kind::Builtin(protocol) => Some(protocol),
            Kind::Rules(_) => None,
        }
    }
}

impl Protocol for Loaded {
    type State = State;

    fn initial(&self) -> Vec<(State, u64)> {
        dispatch!(self, |protocol, wrap, _| convert(&protocol.initial(), |s| wrap(*s)))
    }

    #[inline]
    fn transition(&self, a: &State, b: &State) -> Transition<State> {
        dispatch!(self, |protocol, wrap, own| {
            convert_transition(protocol.transition(&own(a), &own(b)), wrap)
        })
    }

    fn output(&self, configuration: &[(State, u64)]) -> Option<Output> {
        dispatch!(self, |protocol, _, own| protocol.output(&convert(configuration, own)))
    }

    fn expected(&self) -> Option<Output> {
        dispatch!(self, |protocol, _, _| protocol.expected())
    }

    fn state_name(&self, state: &State) -> String {
        dispatch!(self, |protocol, _, own| protocol.state_name(&own(state)))
    }

    fn fields(&self, state: &State) -> Vec<(&'static str, String)> {
        dispatch!(self, |protocol, _, own| protocol.fields(&own(state)))
    }

    fn without_cargo(&self, state: &State) -> Option<State> {
        dispatch!(self, |protocol, wrap, own| protocol.without_cargo(&own(state)).map(wrap))
    }

    fn with_cargo(&self, stripped: &State, owner: &State) -> State {
        dispatch!(self, |protocol, wrap, own| {
            wrap(protocol.with_cargo(&own(stripped), &own(owner)))
        })
    }
}

fn convert<S, T>(counts: &[(S, u64)], change: impl Fn(&S) -> T) -> Vec<(T, u64)> {
    let changed = |(state, count): &(S, u64)| (change(state), *count);
    counts.iter().map(changed).collect()
}

#[inline]
fn convert_transition<S>(
    transition: Transition<S>,
    wrap: impl Fn(S) -> State,
) -> Transition<State> {
    match transition {
        Transition::Null => Transition::Null,
        Transition::To(c, d) => Transition::To(wrap(c), wrap(d)),
        Transition::Random(outcomes) => {
            let wrapped = outcomes.into_iter().map(|(p, c, d)| (p, wrap(c), wrap(d)));
            Transition::Random(wrapped.collect())
        }
        Transition::Anomaly(cause, c, d) => Transition::Anomaly(cause, wrap(c), wrap(d)),
        Transition::NeedsCargo => Transition::NeedsCargo,
        Transition::Fail(message) => Transition::Fail(message),
        _ => Transition::Fail("the command does not know this kind of result".to_owned()),
    }
}
