//! A parsed rule file, which is yet to be given its population.

use std::collections::HashSet;
use std::sync::Arc;

use headcount_core::{MAX_POPULATION, Output, population};
use serde_json::{Map, Value};

use super::contents::Contents;
use super::decode::decode;
use super::error::{Fault, excerpt};
use super::expect::{Claim, Expectation};
use super::init::{CheckTotal, Init};
use super::parse::parse;
use super::token::tokens;
use super::unused::{Step, Survey};
use super::write::spelling;
use super::{RuleError, RuleNetwork, RuleProtocol, RuleState, peregrine};

type Counts = Vec<(RuleState, u64)>;

/// A checked rule file. Cloning is cheap.
#[derive(Clone, Debug)]
pub struct RuleFile {
    name: Arc<str>,
    pub(super) contents: Arc<Contents>,
    /// Kept only if the file has parameters, to be read again with other values.
    text: Option<Arc<str>>,
}

impl RuleFile {
    /// Reads a file's bytes, in UTF-8, UTF-16 or UTF-32. Errors call it `file_name`.
    ///
    /// It may also be a JSON file of the Peregrine tool.
    pub fn parse(bytes: &[u8], file_name: &str) -> Result<Self, RuleError> {
        let within = |fault: Fault| fault.within(file_name);
        let text = decode(bytes).map_err(within)?;
        let as_json = |fault| peregrine::read(&text).unwrap_or(Err(fault));
        let contents = parse(&text, &[]).or_else(as_json).map_err(within)?;
        let text = (!contents.params.is_empty()).then(|| text.into());
        Ok(Self { name: file_name.into(), contents: Arc::new(contents), text })
    }

    /// The file with these values, as users type them, in place of those on its `param` lines.
    pub fn with_params(&self, values: &[(String, String)]) -> Result<Self, RuleError> {
        let mut seen = HashSet::new();
        for (name, _) in values {
            let problem = match self.contents.params.contains(name) {
                true if seen.insert(name) => continue,
                true => format!("the parameter {} is set twice; keep one", excerpt(name)),
                false
                    if self.text.is_none()
                        || name == "init"
                        || self.contents.names.get(name).is_some() =>
                {
                    format!(
                        "{} is no parameter; set initial counts with --init, or give the file a `param` line",
                        excerpt(name)
                    )
                }
                false => self.contents.params.unknown(name),
            };
            return Err(self.error(Fault::unplaced(problem)));
        }
        let Some(text) = self.text.as_ref().filter(|_| !values.is_empty()) else {
            return Ok(self.clone());
        };
        let contents = parse(text, values).map_err(|fault| self.error(fault))?;
        Ok(Self { contents: Arc::new(contents), ..self.clone() })
    }

    /// Whether its rules have rates, so that it gives a [`network`](Self::network).
    pub fn has_rates(&self) -> bool {
        !self.contents.reactions.is_empty()
    }

    /// The protocol for `n` agents. `init`, such as `A=51%,B=rest`, replaces the file's counts.
    ///
    /// `n` may be `None` if every count is absolute.
    pub fn protocol(&self, n: Option<u64>, init: Option<&str>) -> Result<RuleProtocol, RuleError> {
        self.refuse_rates()?;
        let check = |counts: &[_]| population(counts).map(drop).map_err(|error| error.to_string());
        let initial = self.counts(n, init, check)?;
        let expected = self.expected(&initial, init.is_none());
        Ok(RuleProtocol { file: self.clone(), initial, expected })
    }

    /// The protocol with these counts, whose total is not checked.
    #[doc(hidden)]
    pub fn protocol_on(&self, initial: Counts) -> Result<RuleProtocol, RuleError> {
        self.refuse_rates()?;
        Ok(RuleProtocol { file: self.clone(), expected: self.expected(&initial, false), initial })
    }

    /// The protocol with two agents in each input state, or in each state if it names no inputs.
    #[doc(hidden)]
    pub fn protocol_on_every_input(&self) -> Result<RuleProtocol, RuleError> {
        let mut states = self.inputs();
        if states.is_empty() {
            states.extend(self.contents.names.all());
        }
        self.protocol_on(states.into_iter().map(|state| (state, 2)).collect())
    }

    /// The reaction network with `n` molecules, and `init` as for [`protocol`](Self::protocol).
    ///
    /// A file that makes molecules from nothing needs no initial counts.
    pub fn network(&self, n: Option<u64>, init: Option<&str>) -> Result<RuleNetwork, RuleError> {
        let Contents { reactions, init: own, .. } = &*self.contents;
        if !self.has_rates() {
            let problem = "this is no reaction network; end every rule with a rate, as in `rate 1`";
            return Err(self.error(Fault::unplaced(problem)));
        }
        let starts_empty = init.map_or(own.states().next().is_none(), str::is_empty)
            && n.is_none_or(|n| n == 0)
            && reactions.iter().any(|reaction| reaction.reactants.is_empty());
        let check = |counts: &[(RuleState, u64)]| match counts
            .iter()
            .map(|(_, count)| u128::from(*count))
            .sum::<u128>()
        {
            total if total <= MAX_POPULATION.into() => Ok(()),
            total => Err(format!("the network starts with {total} molecules; use at most 10^15")),
        };
        let initial = if starts_empty { Vec::new() } else { self.counts(n, init, check)? };
        let expected = self.expected(&initial, init.is_none());
        RuleNetwork::new(self, initial, expected).map_err(|fault| self.error(fault))
    }

    /// The states on its `inputs` lines, or else all that `init` names.
    pub fn inputs(&self) -> Vec<RuleState> {
        let mut inputs = self.contents.inputs.clone();
        if inputs.is_empty() {
            inputs.extend(self.contents.init.states());
        }
        let mut seen = HashSet::new();
        inputs.retain(|state| seen.insert(*state));
        inputs
    }

    /// The states that its `init` lines name.
    #[doc(hidden)]
    pub fn init_states(&self) -> impl Iterator<Item = RuleState> {
        self.contents.init.states()
    }

    /// The condition after the `if` of its `inputs` line.
    #[doc(hidden)]
    pub fn precondition(&self) -> Option<&Claim> {
        self.contents.precondition.as_ref()
    }

    /// The condition on its `expect` line.
    #[doc(hidden)]
    pub fn claim(&self) -> Option<&Claim> {
        match self.contents.expectation.as_ref()? {
            Expectation::Claim(claim) => Some(claim),
            Expectation::Value(_) => None,
        }
    }

    /// The value on its `expect` line, if that has no condition.
    #[doc(hidden)]
    pub fn expected_value(&self) -> Option<&Output> {
        match self.contents.expectation.as_ref()? {
            Expectation::Value(value) => Some(value),
            Expectation::Claim(..) => None,
        }
    }

    fn error(&self, fault: Fault) -> RuleError {
        fault.within(&self.name)
    }

    fn refuse_rates(&self) -> Result<(), RuleError> {
        self.contents.reactions.first().map_or(Ok(()), |reaction| {
            Err(self.error(reaction.rate_place.fault(
                "rates make this a reaction network, but a population protocol is needed here; write rules of two agents without rates",
            )))
        })
    }

    fn counts(
        &self,
        n: Option<u64>,
        init: Option<&str>,
        check: CheckTotal,
    ) -> Result<Counts, RuleError> {
        let Contents { names, params, init: own, .. } = &*self.contents;
        let Some(text) = init else {
            return own.counts(n, check).map_err(|fault| self.error(fault));
        };
        let mut given = Init::default();
        (tokens(text, 1).and_then(|tokens| given.extend(&tokens, names, params)))
            .and_then(|()| given.counts(n, check))
            .map_err(|fault| fault.without_place().within("init"))
    }

    fn expected(&self, initial: &[(RuleState, u64)], from_the_file: bool) -> Option<Output> {
        let is_allowed = self.precondition().is_none_or(|claim| claim.holds(initial));
        self.contents.expectation.as_ref().filter(|_| is_allowed)?.answer(initial, from_the_file)
    }

    pub(super) fn init_text(&self, initial: &[(RuleState, u64)]) -> String {
        let entry = |(state, count): &(RuleState, u64)| {
            format!("{}={count}", spelling(self.contents.names.name(*state)))
        };
        initial.iter().map(entry).collect::<Vec<_>>().join(",")
    }

    pub(super) fn recorded_params(&self, initial: &[(RuleState, u64)]) -> Map<String, Value> {
        let mut params = self.contents.params.recorded();
        params.insert("init".into(), self.init_text(initial).into());
        params
    }

    pub(super) fn warnings<S: AsRef<[(usize, u64)]>>(
        &self,
        initial: &[(RuleState, u64)],
        steps: &[Step<S>],
    ) -> Vec<String> {
        // Such a file declares every state, so a slip in a name is an error already.
        if self.contents.is_translated {
            return Vec::new();
        }
        let Contents { names, outputs, declared, inputs, init, expectation, .. } = &*self.contents;
        let with_output = names.all().filter(|state| outputs.of(*state).is_some());
        let listed = declared.iter().chain(inputs).copied().chain(init.states()).chain(with_output);
        let survey = Survey {
            names: names.list(),
            initial: initial.iter().map(|(state, count)| (state.index(), *count)).collect(),
            listed: listed.map(RuleState::index).collect(),
            label: &|line| format!("line {line}"),
        };
        let output_warning = expectation.as_ref().and_then(|expected| outputs.warning(expected));
        let warnings = survey.warnings(steps).into_iter().chain(output_warning);
        warnings.map(|warning| format!("{}: {warning}", self.name)).collect()
    }
}
