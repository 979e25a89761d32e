//! Sums, products and numbers.

use num_traits::Zero;

use super::{Parsed, Parser, TOO_LARGE, Value};
use crate::Selector;
use crate::decimal::{Decimal, check_thousands};
use crate::lex::Kind;
use crate::linear::{Fraction, Linear, Unknown, bounded};
use crate::word::{bare_name, keyword};

impl Parser<'_> {
    pub(super) fn sum(&mut self) -> Parsed<Value> {
        let start = self.at;
        let mut value = self.product()?;
        while let Kind::Plus | Kind::Minus = self.peek(0) {
            let left = self.as_sum(value, start)?;
            let sign = self.at;
            let term = self.product()?;
            let total = left.plus(&self.as_sum(term, sign)?);
            value = Value::Sum(total.ok_or_else(|| self.fault(sign, TOO_LARGE))?);
        }
        Ok(value)
    }

    fn product(&mut self) -> Parsed<Value> {
        let start = self.at;
        let mut value = self.operand()?;
        loop {
            let sign = self.at;
            let divides = self.take(&Kind::Over);
            if !divides && !self.take(&Kind::Times) && !self.is_juxtaposed() {
                return Ok(value);
            }
            let left = self.as_sum(value, start)?;
            let right = if divides || left.constant().is_none() {
                self.expecting_number(Self::operand)?
            } else {
                self.operand()?
            };
            let right = self.as_sum(right, sign)?;
            let product = match (left.constant(), right.constant(), divides) {
                (_, Some(divisor), true) if divisor.is_zero() => {
                    return Err(self.fault(sign, "this divides by zero"));
                }
                (_, Some(divisor), true) => left.times(divisor.recip()),
                (_, Some(factor), false) => left.times(factor),
                (Some(factor), None, false) => right.times(factor),
                _ => {
                    return Err(self.fault(
                        sign,
                        "counts can be multiplied or divided only by numbers; write `A/B > 2` as `A > 2*B`",
                    ));
                }
            };
            value = Value::Sum(product.ok_or_else(|| self.fault(sign, TOO_LARGE))?);
        }
    }

    /// Whether a coefficient has just been read that has no `*`, as in `2A`.
    fn is_juxtaposed(&self) -> bool {
        let last = &self.tokens[self.at - 1].kind;
        matches!(last, Kind::Number | Kind::Ambiguous)
            && matches!(self.peek(0), Kind::Selector(_) | Kind::Population | Kind::Open)
            && !self.at_bracketed_modulus()
    }

    pub(super) fn expecting_number(
        &mut self,
        read: fn(&mut Self) -> Parsed<Value>,
    ) -> Parsed<Value> {
        let before = std::mem::replace(&mut self.number_due, true);
        let value = read(self);
        self.number_due = before;
        value
    }

    pub(super) fn operand(&mut self) -> Parsed<Value> {
        let start = self.at;
        let kind = self.peek(0).clone();
        self.at += 1;
        let count = |unknown| Linear::term(unknown, Fraction::ONE);
        Ok(Value::Sum(match kind {
            Kind::Plus | Kind::Minus => {
                let value = self.nested(Self::operand)?;
                let sum = self.as_sum(value, start + 1)?;
                if kind == Kind::Minus { sum.negated() } else { sum }
            }
            Kind::Open => {
                let value = self.nested(Self::disjunction)?;
                self.close(&Kind::Close)?;
                return Ok(value);
            }
            Kind::Selector(_)
                if let Some([fixed, share]) = (self.constant)(self.spelling(start)) =>
            {
                let mut sum = Linear::term(Unknown::One, fixed);
                sum.0.extend((!share.is_zero()).then_some((Unknown::Population, share)));
                sum
            }
            Kind::Selector(selector) => count(Unknown::Selector(self.index(selector))),
            Kind::Population => count(Unknown::Population),
            Kind::Number => self.number(start)?,
            Kind::Ambiguous => self.settled(start)?,
            Kind::End => {
                return Err(self.fault(start, "a state or a number is missing, as in `A >= 5`"));
            }
            _ => {
                let message = format!(
                    "`{}` stands where a state or a number should; put an unusual name in double quotes",
                    self.spelling(start)
                );
                return Err(self.fault(start, message));
            }
        }))
    }

    fn index(&mut self, selector: Selector) -> usize {
        *self.indices.entry(selector).or_insert_with_key(|selector| {
            self.selectors.push(selector.clone());
            self.selectors.len() - 1
        })
    }

    /// Whether the `%` of a percentage is next, and not that of `7 % 2`.
    fn at_percent(&self) -> bool {
        self.spelling(self.at) == "%" && !self.peek(1).is_operand()
    }

    /// Whether a count is next that the number before it multiplies.
    fn at_multiplied_count(&self) -> bool {
        let count = self.peek(usize::from(*self.peek(0) == Kind::Times));
        matches!(count, Kind::Selector(_) | Kind::Population)
    }

    /// A number that is also a state's name, where only the number makes sense.
    fn settled(&mut self, token: usize) -> Parsed<Linear> {
        let name = bare_name(self.excerpt(token));
        let other = match keyword(&name) {
            Some(Kind::Population) => "the population; write 100% for that".to_owned(),
            Some(_) => "a keyword; write `!` for that".to_owned(),
            None if name.bytes().all(|byte| byte.is_ascii_digit())
                && (self.number_due || self.at_percent() || self.at_multiplied_count()) =>
            {
                return self.number(token);
            }
            None => format!("a number; write 0{name} for that"),
        };
        Err(self.fault(
            token,
            format!("`{name}` is both a state and {other}, or \"{name}\" for the state"),
        ))
    }

    fn number(&mut self, token: usize) -> Parsed<Linear> {
        let is_share = self.at_percent();
        self.at += usize::from(is_share);
        let text = self.spelling(token);
        let is_count = !is_share && !self.at_multiplied_count();
        let (top, bottom) = (if is_count { check_thousands(text) } else { Ok(()) })
            .and_then(|()| Decimal::parse(text))
            .and_then(|number| if is_share { number.percent() } else { number }.fraction())
            .map_err(|problem| self.fault(token, format!("`{}` {problem}", self.excerpt(token))))?;
        let value = (top.try_into().ok().zip(bottom.try_into().ok()))
            .and_then(|(top, bottom)| bounded(Fraction::new(top, bottom)))
            .ok_or_else(|| self.fault(token, TOO_LARGE))?;
        Ok(Linear::term(if is_share { Unknown::Population } else { Unknown::One }, value))
    }
}
