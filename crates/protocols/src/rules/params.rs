//! Named constants, such as `param k = 0.1`.

use std::collections::BTreeMap;

use headcount_condition::decimal::check_thousands;
use num_rational::{BigRational, Ratio};
use num_traits::{ToPrimitive, Zero};
use serde_json::{Map, Value};

use super::amount::check_comment;
use super::arithmetic::{Quantity, evaluate, is_in_name, whole};
use super::error::{Fault, Place, excerpt};
use super::token::{Kind, Token, source};

const RESERVED: [&str; 7] = ["init", "rest", "rate", "and", "or", "not", "mod"];
const MAX_PARAMS: usize = 10_000;

#[derive(Debug, Default)]
pub(super) struct Params(BTreeMap<String, (Quantity, Place)>);

impl Params {
    /// Adds those of one line. A value in `given` replaces the line's own.
    pub fn declare(
        &mut self,
        tokens: &[Token],
        line: Place,
        given: &[(String, String)],
    ) -> Result<(), Fault> {
        for item in tokens.split(|token| token.kind == Kind::Comma) {
            let (name, value) = match item {
                [name, is, value @ ..] if is.kind == Kind::Is && !value.is_empty() => (name, value),
                _ => {
                    return Err(item.first().map_or(line, |token| token.place).fault(
                        "this is no parameter; write `param k = 0.1`, with a point in decimals and no comma in thousands",
                    ));
                }
            };
            self.check_name(name)?;
            check_comment(value)?;
            let quantity = match given.iter().find(|(set, _)| *set == name.text) {
                Some((name, text)) => {
                    self.value(text).map_err(|cause| Fault::unplaced(format!("{name}: {cause}")))
                }
                None => self.value(source(value)).map_err(|cause| value[0].place.fault(cause)),
            }?;
            self.0.insert(name.text.to_string(), (quantity, name.place));
        }
        Ok(())
    }

    fn check_name(&self, name: &Token) -> Result<(), Fault> {
        let text = &*name.text;
        let problem = if !text.starts_with(char::is_alphabetic) || !text.chars().all(is_in_name) {
            "cannot name a parameter; start with a letter, and go on with letters, digits and `_`"
        } else if text == "n" || RESERVED.iter().any(|word| word.eq_ignore_ascii_case(text)) {
            "has a meaning of its own; give the parameter another name"
        } else if self.0.contains_key(text) {
            "is declared twice; keep one"
        } else if self.0.len() == MAX_PARAMS {
            "is one more than the 10000 parameters that a file may have; write numbers in place"
        } else {
            return Ok(());
        };
        Err(name.place.fault(format!("{} {problem}", excerpt(text))))
    }

    fn value(&self, text: &str) -> Result<Quantity, String> {
        let value = evaluate(text, &|name| self.get(name));
        let value = value.and_then(|value| value.to_f64().and(Ok(value)));
        // A rate may well be 1.125, but nobody writes ten as 10.000 unless they mean thousands.
        let clear = if text.ends_with(".000") { check_thousands(text) } else { Ok(()) };
        (clear.map_err(str::to_owned).and(value))
            .map_err(|problem| format!("{} {problem}", excerpt(text)))
    }

    /// A parameter's value, or the end of a sentence that says why it has none.
    pub fn get(&self, name: &str) -> Result<Quantity, String> {
        match self.0.get(name) {
            Some((quantity, _)) => Ok(quantity.clone()),
            None if name == "n" => {
                Err("uses n, which only initial counts and `expect` know; use a number".to_owned())
            }
            None => Err(format!("uses an unknown name: {}", self.unknown(name))),
        }
    }

    pub fn contains(&self, name: &str) -> bool {
        self.0.contains_key(name)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn places(&self) -> impl Iterator<Item = (&str, Place)> {
        self.0.iter().map(|(name, (_, place))| (name.as_str(), *place))
    }

    /// What to say of a name that no parameter has.
    pub fn unknown(&self, name: &str) -> String {
        let short = |name: &str| name.chars().take(40).collect::<String>();
        let nearest =
            self.0.keys().min_by_key(|key| strsim::osa_distance(&short(key), &short(name)));
        let guess = nearest.map_or(String::new(), |key| format!("use {}, or ", excerpt(key)));
        format!(
            "no parameter is called {}; {guess}declare it first, as in `param k = 0.1`",
            excerpt(name)
        )
    }

    /// A parameter's number and share as conditions take them, if they are small enough.
    pub fn fractions(&self, name: &str) -> Option<[Ratio<i128>; 2]> {
        let small = |part: &BigRational| {
            Some(Ratio::new(part.numer().to_i64()?.into(), part.denom().to_i64()?.into()))
        };
        let (quantity, _) = self.0.get(name)?;
        Some([small(&quantity.fixed)?, small(&quantity.share)?])
    }

    /// Each value as a number, or else as a text that gives it exactly, such as `1/3` or `51%`.
    pub fn recorded(&self) -> Map<String, Value> {
        let record = |Quantity { fixed, share }: &Quantity| {
            let percent = exactly(&(share * whole(100)));
            let percent = percent.as_str().map_or(percent.to_string(), |text| format!("({text})"));
            match (fixed.is_zero(), share.is_zero()) {
                (_, true) => exactly(fixed),
                (true, false) => format!("{percent}%").into(),
                (false, false) => format!("{fixed}+{percent}%").into(),
            }
        };
        self.0.iter().map(|(name, (quantity, _))| (name.clone(), record(quantity))).collect()
    }
}

fn exactly(number: &BigRational) -> Value {
    let reads_back = |float: &f64| {
        evaluate(&format!("{float:e}"), &|_| Err(String::new())).is_ok_and(|q| q.fixed == *number)
    };
    match (number.to_i64(), number.to_f64().filter(reads_back)) {
        (Some(whole), _) if number.is_integer() => whole.into(),
        (_, Some(float)) => float.into(),
        _ => number.to_string().into(),
    }
}
