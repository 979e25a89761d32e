//! `or`, `and`, `not` and comparisons.

use super::{Parsed, Parser, TOO_LARGE, Value};
use crate::formula::{Comparison, Formula, Relation};
use crate::lex::Kind;
use crate::linear::Linear;

const MOD_USAGE: &str = "write `A mod 3 = 1`, `A mod 3 != 1` or `A = B (mod 3)`";

impl Parser<'_> {
    pub(super) fn disjunction(&mut self) -> Parsed<Value> {
        self.list(&Kind::Or, Formula::Any, |parser| {
            parser.list(&Kind::And, Formula::All, Self::negation)
        })
    }

    fn list(
        &mut self,
        connective: &Kind,
        join: fn(Vec<Formula>) -> Formula,
        part: fn(&mut Self) -> Parsed<Value>,
    ) -> Parsed<Value> {
        let mut parts = Vec::new();
        loop {
            let start = self.at;
            let value = part(self)?;
            let continues = self.take(connective);
            if parts.is_empty() && !continues {
                return Ok(value);
            }
            parts.push(self.as_formula(value, start)?);
            if !continues {
                return Ok(Value::Formula(join(parts)));
            }
        }
    }

    fn negation(&mut self) -> Parsed<Value> {
        if !self.take(&Kind::Not) {
            return self.comparison();
        }
        let start = self.at;
        let value = self.nested(Self::negation)?;
        Ok(Value::Formula(Formula::Not(Box::new(self.as_formula(value, start)?))))
    }

    fn comparison(&mut self) -> Parsed<Value> {
        let start = self.at;
        let left = self.sum()?;
        let left_modulus = self.modulus()?;
        let &Kind::Relation(relation) = self.peek(0) else {
            return match left_modulus {
                None => Ok(left),
                Some(_) => Err(self.fault(self.at, format!("`=` is missing; {MOD_USAGE}"))),
            };
        };
        let left = self.as_sum(left, start)?;
        let sign = self.at;
        self.at += 1;
        let is_remainder = left_modulus.is_some() && *self.peek(1) != Kind::Mod;
        let right = if is_remainder { self.expecting_number(Self::sum)? } else { self.sum()? };
        let right = self.as_sum(right, sign + 1)?;
        let modulus = match (left_modulus, self.modulus()?) {
            (Some(modulus), None) if !is_below(&right, modulus) => {
                let most = modulus - 1;
                let message = format!("a remainder is a number from 0 to {most}; {MOD_USAGE}");
                return Err(self.fault(sign + 1, message));
            }
            (Some(first), Some(second)) if first != second => {
                return Err(self.fault(sign, format!("the two moduli differ; {MOD_USAGE}")));
            }
            (first, second) => first.or(second),
        };
        let problem = match modulus {
            Some(_) if !matches!(relation, Relation::Equal | Relation::Unequal) => {
                Some(format!("remainders are only equal or not; {MOD_USAGE}"))
            }
            Some(_) if !left.is_whole() || !right.is_whole() => {
                Some("a fraction has no remainder; use whole numbers with `mod`".to_owned())
            }
            None if self.spelling(sign).starts_with(['≡', '≢']) => {
                Some(format!("the modulus is missing; {MOD_USAGE}"))
            }
            _ if !self.knows_states && left.constant().and(right.constant()).is_some() => Some(
                "this compares two numbers; put a state such as \"0\" in double quotes".to_owned(),
            ),
            _ => None,
        };
        if let Some(problem) = problem {
            return Err(self.fault(sign, problem));
        }
        let difference = (right.clone().negated().plus(&left))
            .and_then(Linear::cleared)
            .ok_or_else(|| self.fault(start, TOO_LARGE))?;
        let comparison = Comparison { left, relation, right, modulus, difference };
        Ok(Value::Formula(Formula::Comparison(Box::new(comparison))))
    }

    /// Reads `mod 3`, `% 3` or `(mod 3)`, if it is next.
    fn modulus(&mut self) -> Parsed<Option<u64>> {
        let bracketed = self.at_bracketed_modulus();
        if bracketed {
            self.at += 2;
        } else if !self.take(&Kind::Mod) {
            return Ok(None);
        }
        let start = self.at;
        let value = self.expecting_number(Self::operand)?;
        let modulus = (self.as_sum(value, start)?.constant())
            .filter(|modulus| modulus.is_integer())
            .and_then(|modulus| u64::try_from(modulus.to_integer()).ok())
            .filter(|modulus| (1..=10u64.pow(18)).contains(modulus))
            .ok_or_else(|| self.fault(start, "this is no modulus; use a number from 1 to 10^18"))?;
        if bracketed {
            self.close(&Kind::Close)?;
        }
        Ok(Some(modulus))
    }

    pub(super) fn at_bracketed_modulus(&self) -> bool {
        *self.peek(0) == Kind::Open && self.spelling(self.at + 1).eq_ignore_ascii_case("mod")
    }
}

fn is_below(remainder: &Linear, modulus: u64) -> bool {
    remainder.constant().is_some_and(|value| (0..modulus.into()).contains(&value.to_integer()))
}
