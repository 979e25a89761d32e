//! Output values, and the `expect` line that says which is right.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use headcount_core::Output;

use super::RuleState;
use super::error::{Fault, Place};
use super::names::Names;
use super::token::{Kind, Token};

const USAGE: &str = "write `expect true`, or compare initial counts as in `expect A + a > B`";

/// The output value that a word stands for.
pub(super) fn value(token: &Token) -> Output {
    let text = &token.text;
    match token.kind {
        Kind::Word if let Ok(truth) = text.to_ascii_lowercase().parse() => Output::Bool(truth),
        Kind::Word if let Ok(number) = text.parse() => Output::Number(number),
        _ => Output::Text(text.clone()),
    }
}

#[derive(Debug)]
pub(super) enum Expectation {
    /// The answer for the file's own initial counts.
    Value(Output),
    /// Whether two sums of initial counts compare in one of these ways.
    Comparison(Vec<Term>, &'static [Ordering], Vec<Term>),
}

#[derive(Debug)]
pub(super) enum Term {
    Count(RuleState),
    Constant(u64),
}

impl Expectation {
    pub fn parse(tokens: &[Token], place: Place, names: &Names) -> Result<Self, Fault> {
        if let [word] = tokens
            && word.is_name()
        {
            return Ok(Self::Value(value(word)));
        }
        let sign = tokens
            .iter()
            .position(|token| matches!(token.kind, Kind::Compare | Kind::Is))
            .ok_or_else(|| place.fault(format!("this is no expected answer; {USAGE}")))?;
        let orderings: &[_] = match tokens[sign].text.as_str() {
            "<" => &[Less],
            ">" => &[Greater],
            "<=" | "≤" => &[Less, Equal],
            ">=" | "≥" => &[Greater, Equal],
            "!=" | "≠" => &[Less, Greater],
            _ => &[Equal],
        };
        let sum = |tokens: &[Token]| {
            tokens
                .split(|token| token.kind == Kind::Plus)
                .map(|term| Term::parse(term, place, names))
                .collect::<Result<Vec<_>, _>>()
        };
        Ok(Self::Comparison(sum(&tokens[..sign])?, orderings, sum(&tokens[sign + 1..])?))
    }

    /// The right output for these counts. A bare value says nothing about counts from elsewhere.
    pub fn answer(&self, counts: &[(RuleState, u64)], from_the_file: bool) -> Option<Output> {
        let amount = |term: &Term| match term {
            Term::Constant(number) => *number,
            Term::Count(wanted) => {
                counts.iter().find(|(state, _)| state == wanted).map_or(0, |found| found.1)
            }
        };
        let sum = |terms: &[Term]| terms.iter().map(amount).map(u128::from).sum::<u128>();
        match self {
            Self::Value(value) => from_the_file.then(|| value.clone()),
            Self::Comparison(left, orderings, right) => {
                Some(Output::Bool(orderings.contains(&sum(left).cmp(&sum(right)))))
            }
        }
    }
}

impl Term {
    fn parse(tokens: &[Token], line: Place, names: &Names) -> Result<Self, Fault> {
        let [token] = tokens else {
            let place = tokens.first().map_or(line, |token| token.place);
            return Err(place.fault(format!("this is no sum of states and numbers; {USAGE}")));
        };
        match value(token) {
            Output::Number(_) if names.get(&token.text).is_some() => Err(token.place.fault(format!(
                "`{0}` is both a state and a number; write \"{0}\" for the state or 0{0} for the number",
                token.text
            ))),
            Output::Number(number) => Ok(Self::Constant(number)),
            _ => names.find(token).map(Self::Count),
        }
    }
}
