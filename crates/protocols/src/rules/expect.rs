//! The `expect` line, which says what output is right.

use std::collections::HashMap;

use headcount_condition::{Condition, Selector};
use headcount_core::Output;

use super::RuleState;
use super::error::{Fault, Place, excerpt};
use super::names::Names;
use super::outputs::value;
use super::params::Params;
use super::token::{Kind, Token, tokens_from};
use super::write::quoted;

#[derive(Debug)]
pub(super) enum Expectation {
    /// The answer for the file's own initial counts.
    Value(Output),
    /// Whether the initial counts meet a condition.
    Claim(Claim),
}

impl Expectation {
    /// Reads what follows the keyword, which starts at `place` and has no comment.
    pub fn parse(text: &str, place: Place, names: &Names, params: &Params) -> Result<Self, Fault> {
        let tokens = tokens_from(text, place).unwrap_or_default();
        if let [word] = &tokens[..]
            && word.is_name()
            && !(word.kind == Kind::Word
                && word.text.starts_with('(')
                && word.text.contains(['<', '>', '=']))
        {
            return Ok(Self::Value(value(word)));
        }
        Claim::parse(text, place, names, params).map(Self::Claim)
    }

    pub fn is_boolean(&self) -> bool {
        matches!(self, Self::Claim(..) | Self::Value(Output::Bool(_)))
    }

    /// The right output for these counts. A bare value says nothing about counts from elsewhere.
    pub fn answer(&self, counts: &[(RuleState, u64)], from_the_file: bool) -> Option<Output> {
        match self {
            Self::Value(value) => from_the_file.then(|| value.clone()),
            Self::Claim(claim) => Some(Output::Bool(claim.holds(counts))),
        }
    }
}

/// A condition on initial counts.
#[derive(Debug)]
pub struct Claim {
    /// The condition.
    pub condition: Condition,
    /// The state that each of its selectors counts.
    pub states: Vec<RuleState>,
}

impl Claim {
    pub(super) fn parse(
        text: &str,
        place: Place,
        names: &Names,
        params: &Params,
    ) -> Result<Self, Fault> {
        let respelt = plain_comparison(&tokens_from(text, place).unwrap_or_default(), names);
        let text = respelt.as_deref().unwrap_or(text.trim_end().trim_end_matches([',', ';']));
        let is_state = |name: &str| names.meant(name).is_some();
        let condition =
            Condition::parse_with_constants(text, &is_state, &|name| params.fractions(name))
                .map_err(|error| {
                    Place { column: place.column + error.column() - 1, ..place }
                        .fault(error.message())
                })?;
        let state = |selector: &Selector| {
            let (name, problem) = match selector {
                Selector::State(name) if let Some(state) = names.meant(name) => return Ok(state),
                Selector::State(name) if params.contains(name) => {
                    (name.clone(), format!("{} is too large or too fine to compare; round it", excerpt(name)))
                }
                Selector::State(name) => (name.clone(), names.unknown(name)),
                group => (
                    group.to_string(),
                    "the states of a rule file form no groups; add them up, and join comparisons with `and`".to_owned(),
                ),
            };
            Err(place.past(&text[..text.find(&name).unwrap_or(0)]).fault(problem))
        };
        let states = condition.selectors().iter().map(state).collect::<Result<_, _>>()?;
        Ok(Self { condition, states })
    }

    pub(super) fn holds(&self, counts: &[(RuleState, u64)]) -> bool {
        let mut held = HashMap::<_, u64>::new();
        for (state, count) in counts {
            *held.entry(state).or_default() += count;
        }
        let totals: Vec<_> =
            self.states.iter().map(|state| *held.get(state).unwrap_or(&0)).collect();
        self.condition.holds(held.values().sum(), &totals)
    }
}

/// One comparison of sums of states and whole numbers, respelt so that nothing in it is ambiguous.
///
/// There, a name means what it does in a rule, even `n`, `not` or `-1`, and `:` is `=`.
fn plain_comparison(tokens: &[Token], names: &Names) -> Option<String> {
    let is_sign = |token: &&Token| matches!(token.kind, Kind::Compare | Kind::Is);
    if tokens.iter().filter(is_sign).count() != 1 || tokens.len().is_multiple_of(2) {
        return None;
    }
    let respell = |(index, token): (usize, &Token)| match (index % 2, token.kind, value(token)) {
        (1, Kind::Is, _) => Some("=".to_owned()),
        (1, Kind::Plus | Kind::Compare, _) => Some(token.text.to_string()),
        (0, Kind::Word, Output::Number(number)) => {
            names.get(&token.text).is_none().then(|| format!("{number}.0e+0"))
        }
        (0, Kind::Word | Kind::Quoted, _) => names.get(&token.text).map(|_| quoted(&token.text)),
        _ => None,
    };
    Some(tokens.iter().enumerate().map(respell).collect::<Option<Vec<_>>>()?.join(" "))
}
