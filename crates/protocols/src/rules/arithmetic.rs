//! Exact arithmetic on numbers and parameters, such as `(1 - p)/2`. An error ends a sentence.

use headcount_condition::decimal::Decimal;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive, Zero};

use super::error::excerpt;
use super::sign::{as_typed, is_blank};

const MAX_DEPTH: usize = 64;
/// The most bits of a numerator or denominator: enough for any float, and quick.
const MAX_BITS: u64 = 4096;
const OUT_OF_RANGE: &str = "is too large or too small; use a number from 1e-300 to 1e300";

/// A number and a share. In a count the share is of n, and elsewhere of 1.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Quantity {
    pub fixed: BigRational,
    pub share: BigRational,
}

impl Quantity {
    /// `n`, or `100%`.
    pub fn everyone() -> Self {
        Self { share: BigRational::one(), ..Self::default() }
    }

    fn number(fixed: BigRational) -> Self {
        Self { fixed, ..Self::default() }
    }

    fn times(&self, factor: &BigRational) -> Result<Self, String> {
        Self { fixed: &self.fixed * factor, share: &self.share * factor }.bounded()
    }

    fn bounded(self) -> Result<Self, String> {
        let parts =
            [self.fixed.numer(), self.fixed.denom(), self.share.numer(), self.share.denom()];
        let fits = parts.iter().all(|part| part.bits() <= MAX_BITS);
        if fits { Ok(self) } else { Err(OUT_OF_RANGE.to_owned()) }
    }

    fn plain(&self) -> Result<&BigRational, String> {
        match self.share.is_zero() {
            true => Ok(&self.fixed),
            false => Err("has a share where only a number can be; write 0.5 for 50%".to_owned()),
        }
    }

    /// The nearest float, which is neither infinite nor a zero that stands for more.
    pub fn to_f64(&self) -> Result<f64, String> {
        let exact = &self.fixed + &self.share;
        let fits = |value: &f64| value.is_finite() && (*value != 0.0 || exact.is_zero());
        exact.to_f64().filter(fits).ok_or_else(|| OUT_OF_RANGE.to_owned())
    }
}

/// What a name stands for, or why it cannot be used.
pub(super) type Lookup<'a> = &'a dyn Fn(&str) -> Result<Quantity, String>;

pub(super) fn evaluate(text: &str, lookup: Lookup) -> Result<Quantity, String> {
    let text: String = text.chars().map(as_typed).collect();
    let mut reader = Reader { rest: &text, lookup, depth: 0 };
    let value = reader.sum()?;
    if reader.rest.chars().all(is_blank) { Ok(value) } else { Err(reader.stuck()) }
}

pub(super) fn is_in_name(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '\''
}

struct Reader<'a> {
    rest: &'a str,
    lookup: Lookup<'a>,
    depth: usize,
}

impl<'a> Reader<'a> {
    fn take(&mut self, signs: &str) -> Option<char> {
        self.rest = self.rest.trim_start_matches(is_blank);
        let sign = self.rest.chars().next().filter(|c| signs.contains(*c))?;
        self.rest = &self.rest[sign.len_utf8()..];
        Some(sign)
    }

    fn take_while(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let rest = self.rest.trim_start_matches(wanted);
        let taken = &self.rest[..self.rest.len() - rest.len()];
        self.rest = rest;
        taken
    }

    fn stuck(&self) -> String {
        let place = match self.rest.trim() {
            "" => "at its end".to_owned(),
            rest => format!("from {} on", excerpt(rest)),
        };
        format!("cannot be read {place}; use numbers, parameters, + - * / ^ and brackets")
    }

    fn sum(&mut self) -> Result<Quantity, String> {
        let mut total = self.product()?;
        // The sign is read again with the term.
        while self.rest.trim_start_matches(is_blank).starts_with(['+', '-']) {
            let term = self.product()?;
            total = Quantity { fixed: total.fixed + term.fixed, share: total.share + term.share }
                .bounded()?;
        }
        Ok(total)
    }

    fn product(&mut self) -> Result<Quantity, String> {
        let mut product = self.power()?;
        while let Some(sign) = self.take("*·×⋅/") {
            let factor = self.power()?;
            product = match sign {
                '/' => product.times(&reciprocal(factor.plain()?)?),
                _ if factor.share.is_zero() => product.times(&factor.fixed),
                _ => factor.times(product.plain()?),
            }?;
        }
        Ok(product)
    }

    fn power(&mut self) -> Result<Quantity, String> {
        if self.depth == MAX_DEPTH {
            return Err(format!("nests more than {MAX_DEPTH} deep; use fewer brackets"));
        }
        self.depth += 1;
        let value = match self.take("+-") {
            Some('-') => self.power()?.times(&-BigRational::one())?,
            Some(_) => self.power()?,
            None => {
                let base = self.operand()?;
                match self.take("^%") {
                    Some('^') => raised(base.plain()?, self.power()?.plain()?)?,
                    Some(_) => Quantity::everyone().times(&(base.plain()? / whole(100)))?,
                    None => base,
                }
            }
        };
        self.depth -= 1;
        Ok(value)
    }

    fn operand(&mut self) -> Result<Quantity, String> {
        if self.take("(").is_some() {
            let value = self.sum()?;
            return self.take(")").map(|_| value).ok_or_else(|| self.stuck());
        }
        if self.rest.starts_with(char::is_alphabetic) {
            return (self.lookup)(self.take_while(is_in_name));
        }
        let start = self.rest;
        let digits = self.take_while(|c| c.is_ascii_digit() || c == '.' || c == '_');
        let Ok((top, bottom)) = Decimal::parse(digits).and_then(|number| number.fraction()) else {
            self.rest = start;
            return Err(self.stuck());
        };
        let number = Quantity::number(BigRational::new(top.into(), bottom.into()));
        let Some(exponent) = self.rest.strip_prefix(['e', 'E']) else {
            return Ok(number);
        };
        let unsigned = exponent.strip_prefix(['+', '-']).unwrap_or(exponent);
        let rest = unsigned.trim_start_matches(|c: char| c.is_ascii_digit());
        let exponent = exponent[..exponent.len() - rest.len()].parse().map_err(|_| self.stuck())?;
        self.rest = rest;
        number.times(&raised(&whole(10), &whole(exponent))?.fixed)
    }
}

pub(super) fn whole(number: i128) -> BigRational {
    BigRational::from_integer(number.into())
}

fn reciprocal(number: &BigRational) -> Result<BigRational, String> {
    if number.is_zero() { Err("divides by zero".to_owned()) } else { Ok(number.recip()) }
}

fn raised(base: &BigRational, exponent: &BigRational) -> Result<Quantity, String> {
    if !exponent.is_integer() {
        return Err("has a power that is not whole; work it out and write the result".to_owned());
    }
    let bits = base.numer().bits().max(base.denom().bits());
    let fits = |power: &i32| bits * u64::from(power.unsigned_abs()) <= MAX_BITS;
    let power = exponent.to_i32().filter(fits).ok_or(OUT_OF_RANGE)?;
    let base = if power < 0 { reciprocal(base)? } else { base.clone() };
    Ok(Quantity::number(base.pow(power.abs())))
}
