//! What each state says, from lines such as `output true: A, a`.

use std::collections::HashMap;

use headcount_core::Output;

use super::RuleState;
use super::error::{Fault, Place, excerpt};
use super::expect::Expectation;
use super::names::{Names, listed};
use super::token::{Kind, Token};
use crate::state::consensus;

/// The output value that a word stands for.
pub(super) fn value(token: &Token) -> Output {
    let text = &token.text;
    match token.kind {
        Kind::Word if let Ok(truth) = text.to_ascii_lowercase().parse() => Output::Bool(truth),
        Kind::Word if let Ok(number) = text.parse() => Output::Number(number),
        _ => Output::Text(text.to_string()),
    }
}

#[derive(Debug, Default)]
pub(super) struct Outputs {
    by_state: HashMap<RuleState, Output>,
    /// Each line's value, and whether it was quoted.
    lines: Vec<(Output, bool, Place)>,
}

impl Outputs {
    /// Adds those of one line.
    pub fn extend(&mut self, tokens: &[Token], line: Place, names: &Names) -> Result<(), Fault> {
        let (word, states) = match tokens {
            [word, is, states @ ..]
                if word.is_name() && is.kind == Kind::Is && !states.is_empty() =>
            {
                (word, states)
            }
            _ => {
                return Err(line.fault(
                    "this is no output; write a value and its states, as in `output true: A, B`",
                ));
            }
        };
        let value = value(word);
        for name in listed(states)? {
            let earlier = self.by_state.insert(names.find(&name)?, value.clone());
            if let Some(earlier) = earlier.filter(|earlier| *earlier != value) {
                return Err(name.place.fault(format!(
                    "{} already has the output {earlier}; list each state under one value",
                    excerpt(&name.text)
                )));
            }
        }
        self.lines.push((value, word.kind == Kind::Quoted, word.place));
        Ok(())
    }

    pub fn of(&self, state: RuleState) -> Option<&Output> {
        self.by_state.get(&state)
    }

    /// The value under which all of a configuration's states are listed.
    pub fn agreed<S>(
        &self,
        configuration: &[(S, u64)],
        state: fn(&S) -> RuleState,
    ) -> Option<Output> {
        consensus(configuration, |held| self.of(state(held))).cloned()
    }

    /// Refuses outputs under which runs would be called wrong through a slip.
    pub fn check(&self, expectation: &Expectation, place: Place) -> Result<(), Fault> {
        for (value, is_quoted, place) in &self.lines {
            if let (Output::Text(text), false) = (value, is_quoted)
                && expectation.is_boolean()
                && let Some(meant) = ["true", "false"]
                    .into_iter()
                    .find(|truth| strsim::osa_distance(truth, &text.to_lowercase()) <= 1)
            {
                return Err(place.fault(format!(
                    "`expect` is true or false, and `{text}` is neither; did you mean `{meant}`? If not, put it in double quotes"
                )));
            }
        }
        let is_possible = |output: &Output| match expectation {
            Expectation::Value(value) => value == output,
            Expectation::Claim(..) => matches!(output, Output::Bool(_)),
        };
        if self.by_state.values().any(is_possible) {
            return Ok(());
        }
        Err(place.fault(
            "no state has the expected output; add a line such as `output true: A`, or correct this one",
        ))
    }

    /// A line whose value can never be right, where no state gives one of the two that can.
    pub fn warning(&self, expectation: &Expectation) -> Option<String> {
        let is_given = |truth: &bool| self.lines.iter().any(|line| line.0 == Output::Bool(*truth));
        let missing = [true, false].into_iter().find(|truth| !is_given(truth))?;
        let (value, _, place) =
            self.lines.iter().find(|line| !matches!(line.0, Output::Bool(_)))?;
        matches!(expectation, Expectation::Claim(..)).then(|| format!(
            "line {}: the output {} is never right, and no state says `{missing}`; did you mean that?",
            place.line,
            excerpt(&value.to_string())
        ))
    }
}
