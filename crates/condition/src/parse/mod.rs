//! Reading tokens by recursive descent, from the loosest `or` to the tightest number.

mod arithmetic;
mod logic;

use std::collections::HashMap;

use crate::formula::Formula;
use crate::group::join_groups;
use crate::lex::{Kind, MAX_DEPTH, Token, tokens, too_deep};
use crate::linear::{Fraction, Linear, Whole};
use crate::{ConditionError, Selector};

const TOO_LARGE: &str = "these numbers are too large or too fine; use smaller or rounder ones";

type Constants<'a> = &'a dyn Fn(&str) -> Option<[Fraction; 2]>;
type Parsed<T> = Result<T, ConditionError>;

/// A bracket may hold either, so only its surroundings tell which is wanted.
enum Value {
    Sum(Linear),
    Formula(Formula),
}

pub(crate) fn condition(
    text: &str,
    is_state: Option<&dyn Fn(&str) -> bool>,
    constant: Constants,
) -> Parsed<(Vec<Selector>, Formula)> {
    let mut parser = Parser { constant, ..Parser::new(text, is_state, true)? };
    let value = parser.whole_text()?;
    let formula = parser.as_formula(value, 0)?;
    Ok((parser.selectors, formula))
}

pub(crate) fn sum(
    text: &str,
    is_state: &dyn Fn(&str) -> bool,
) -> Parsed<(Vec<Selector>, Linear, Whole)> {
    let mut parser = Parser::new(text, Some(is_state), false)?;
    let value = parser.whole_text()?;
    let sum = parser.as_sum(value, 0)?;
    if !sum.is_whole() {
        return Err(parser.fault(0, "this sum has a fraction; multiply it so that all is whole"));
    }
    let whole = sum.clone().cleared().ok_or_else(|| parser.fault(0, TOO_LARGE))?;
    Ok((parser.selectors, sum, whole))
}

struct Parser<'a> {
    text: &'a str,
    tokens: Vec<Token>,
    /// The index of the next token.
    at: usize,
    depth: usize,
    knows_states: bool,
    constant: Constants<'a>,
    /// Whether no state can stand here, so that a number is not mistaken for one.
    number_due: bool,
    selectors: Vec<Selector>,
    indices: HashMap<Selector, usize>,
}

impl<'a> Parser<'a> {
    fn new(
        text: &'a str,
        is_state: Option<&dyn Fn(&str) -> bool>,
        comparing: bool,
    ) -> Parsed<Self> {
        let tokens = tokens(text, is_state.unwrap_or(&|_| false))?;
        Ok(Self {
            text,
            tokens: join_groups(text, &tokens, comparing),
            at: 0,
            depth: 0,
            knows_states: is_state.is_some(),
            constant: &|_| None,
            number_due: false,
            selectors: Vec::new(),
            indices: HashMap::new(),
        })
    }

    fn whole_text(&mut self) -> Parsed<Value> {
        let value = self.disjunction()?;
        self.close(&Kind::End)?;
        Ok(value)
    }

    /// The kind of the token `ahead` places after the next one.
    fn peek(&self, ahead: usize) -> &Kind {
        self.tokens.get(self.at + ahead).map_or(&Kind::End, |token| &token.kind)
    }

    fn take(&mut self, kind: &Kind) -> bool {
        let found = self.peek(0) == kind;
        self.at += usize::from(found);
        found
    }

    /// Takes the token that must come after a complete value.
    fn close(&mut self, kind: &Kind) -> Parsed<()> {
        let message = match self.peek(0) {
            found if found == kind => {
                self.at += 1;
                return Ok(());
            }
            Kind::End => "a bracket is never closed; add `)`".to_owned(),
            Kind::Close => "this bracket was never opened; remove it".to_owned(),
            Kind::Relation(_) => "this is a second comparison; join two with `and`".to_owned(),
            _ => format!(
                "`{}` has no place here; put a sign, `and` or `or` before it, and a name with spaces in double quotes",
                self.excerpt(self.at)
            ),
        };
        Err(self.fault(self.at, message))
    }

    fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == MAX_DEPTH {
            return Err(self.fault(self.at, too_deep()));
        }
        self.depth += 1;
        let value = read(self);
        self.depth -= 1;
        value
    }

    fn as_formula(&self, value: Value, start: usize) -> Parsed<Formula> {
        match value {
            Value::Formula(formula) => Ok(formula),
            Value::Sum(_) => {
                Err(self.fault(start, "this compares nothing; write a comparison, as in `A >= 1`"))
            }
        }
    }

    fn as_sum(&self, value: Value, start: usize) -> Parsed<Linear> {
        match value {
            Value::Sum(sum) => Ok(sum),
            Value::Formula(_) => {
                Err(self
                    .fault(start, "this is a comparison, where a sum such as `A + 2*B` is needed"))
            }
        }
    }

    fn spelling(&self, token: usize) -> &'a str {
        &self.text[self.tokens[token].span.clone()]
    }

    /// The start of a token, short enough for a message.
    fn excerpt(&self, token: usize) -> &'a str {
        let spelling = self.spelling(token);
        &spelling[..spelling.floor_char_boundary(60)]
    }

    fn fault(&self, token: usize, message: impl Into<String>) -> ConditionError {
        ConditionError::new(self.text, self.tokens[token].span.start, message)
    }
}
