//! Counts, probabilities and rates: a number as people write it, or else arithmetic.

use headcount_core::MAX_POPULATION;
use num_traits::{Signed, ToPrimitive, Zero};

use super::arithmetic::{Quantity, evaluate, whole};
use super::error::{Fault, Place, excerpt};
use super::params::Params;
use super::sign::is_blank;
use super::token::{Token, joined, source};
use crate::number::parse_share;

/// A number of agents, which may depend on n.
#[derive(Debug)]
pub(super) enum Count {
    /// A whole number or a percentage, as typed.
    Plain(String),
    Computed(String, Box<Quantity>),
}

impl Count {
    pub fn is_relative(&self) -> bool {
        match self {
            Self::Plain(text) => text.ends_with('%'),
            Self::Computed(_, quantity) => !quantity.share.is_zero(),
        }
    }

    /// The count among `n` agents. One that depends on n is rounded down.
    pub fn among(&self, n: u64) -> Result<u64, String> {
        let (text, quantity) = match self {
            Self::Plain(text) => return parse_share(text, n).map_err(|error| error.to_string()),
            Self::Computed(text, quantity) => (excerpt(text), quantity),
        };
        let exact = &quantity.fixed + &quantity.share * whole(n.into());
        let problem = match exact.floor().to_u64() {
            Some(count) if exact.is_integer() || self.is_relative() => return Ok(count),
            Some(_) => "is not a whole number; for a share of the population, write `x*n`",
            None if exact.is_negative() => "is negative; use a count from 0 up",
            None => "is too large; use a smaller count",
        };
        Err(format!("{text} {problem}"))
    }
}

/// Reads `1000`, `51%` or `n/2 + k`. `tokens` is not empty.
pub(super) fn count(tokens: &[Token], params: &Params) -> Result<Count, Fault> {
    check_comment(tokens)?;
    let (text, place) = (joined(tokens), tokens[0].place);
    let is_one_number = !text.contains(|c: char| !c.is_ascii_digit() && !"._^e%".contains(c))
        && !text.starts_with('e');
    let count = if is_one_number || parse_share(&text, 0).is_ok() {
        Count::Plain(text)
    } else {
        let lookup =
            |name: &str| if name == "n" { Ok(Quantity::everyone()) } else { params.get(name) };
        let value = evaluate(&text, &lookup);
        let value =
            value.map_err(|problem| place.fault(format!("{} {problem}", excerpt(&text))))?;
        Count::Computed(text, Box::new(value))
    };
    if matches!(count, Count::Plain(_)) || !count.is_relative() {
        count.among(MAX_POPULATION).map_err(|problem| place.fault(problem))?;
    }
    Ok(count)
}

/// A probability, a rate or a volume.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Real {
    pub value: f64,
    /// 0 for a plain number. Other equal formulas have equal marks, whatever their parameters are.
    pub formula: u64,
}

/// Reads `0.5`, `0,5`, `5e-1`, `1/2`, `50%` or `(1 - p)/2`. An error says that it is no `what`.
pub(super) fn real(
    tokens: &[Token],
    place: Place,
    what: &str,
    params: &Params,
) -> Result<Real, Fault> {
    check_comment(tokens)?;
    let text = joined(tokens);
    let refuse = |problem: &str| place.fault(format!("{} is no {what}{problem}", excerpt(&text)));
    if tokens.is_empty() {
        return Err(refuse("; write a number here, such as 0.5 or 1/2"));
    }
    let is_zero = || {
        !text
            .split(['e', 'E', '/'])
            .next()
            .is_some_and(|top| top.contains(|c| ('1'..='9').contains(&c)))
    };
    if let Some(value) =
        literal(&text).filter(|value| value.is_finite() && (*value != 0.0 || is_zero()))
    {
        return Ok(Real { value, formula: 0 });
    }
    let value = evaluate(source(tokens), &|name| params.get(name)).and_then(|value| value.to_f64());
    let most = if what == "probability" { "to 1" } else { "to 1e300" };
    let value = value.map_err(|why| refuse(&format!(": it {}", why.replace("to 1e300", most))))?;
    let formula =
        text.bytes().fold(1u64, |mark, byte| mark.wrapping_mul(0x100_0000_01b3) ^ u64::from(byte));
    Ok(Real { value, formula })
}

fn literal(text: &str) -> Option<f64> {
    let decimal = |text: &str| text.trim().replacen(',', ".", 1).parse::<f64>().ok();
    match (text.strip_suffix('%'), text.split_once('/')) {
        // Shifting the exponent rounds once, so `0.7%` is exactly `0.007`.
        (Some(percent), _) => decimal(&format!("{percent}e-2")),
        (None, Some((top, bottom))) => decimal(top).zip(decimal(bottom)).map(|(a, b)| a / b),
        (None, None) => decimal(text),
    }
}

/// Refuses `1//2`, where a division would pass for a comment.
pub(super) fn check_comment(amount: &[Token]) -> Result<(), Fault> {
    let Some(last) = amount.last() else {
        return Ok(());
    };
    let Some(comment) = last.after.trim_start_matches(is_blank).strip_prefix("//") else {
        return Ok(());
    };
    let comment = comment.trim_start_matches(is_blank);
    let rest = comment.trim_start_matches(|c: char| c.is_ascii_digit() || c == '_');
    let ends = rest.trim_start_matches(is_blank).chars().next().is_none_or(|c| "#,;/".contains(c));
    let could_be_divided = last.after.starts_with("//") || !last.text.contains(['.', '%', '/']);
    if rest.len() < comment.len() && ends && could_be_divided && !last.spells("rest") {
        return Err(last.place.past(source(std::slice::from_ref(last))).fault(
            "`//` starts a comment, but this looks like a division; divide with one `/`, or start the comment with `#`",
        ));
    }
    Ok(())
}
