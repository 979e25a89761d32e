//! Exact spans of time, so that a hundred times 0.1 is 10.

use std::fmt::{self, Display};
use std::ops::Add;
use std::str::FromStr;

use num_bigint::BigUint;
use num_rational::Ratio;
use num_traits::{ToPrimitive, Zero};

use crate::Error;

/// Larger exponents would only make huge numbers.
const MAX_EXPONENT: u32 = 400;
const MAX_CHARS: usize = 1000;

/// A parallel or continuous time: a fraction from 0 up, kept exactly.
///
/// ```
/// use headcount_process::Time;
///
/// let tenth: Time = "0.1".parse()?;
/// assert_eq!(tenth.times(100).interactions(15), 150);
/// assert_eq!(Time::meant_by(1.0 / 49.0)?, "1/49".parse()?);
/// # Ok::<(), headcount_process::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Time(Ratio<BigUint>);

impl Time {
    /// The time that this many interactions of `n` agents take.
    pub fn of_interactions(interactions: u128, n: u64) -> Self {
        Self(Ratio::new(interactions.into(), n.max(1).into()))
    }

    /// The short decimal that a float was typed as or, failing that, the simplest fraction that
    /// rounds to it.
    pub fn meant_by(float: f64) -> Result<Self, Error> {
        let text = format!("{:e}", float + 0.0);
        let typed: Self = text.parse()?;
        let digits =
            text.bytes().take_while(|&byte| byte != b'e').filter(u8::is_ascii_digit).count();
        if digits <= 6 || float.fract() == 0.0 {
            return Ok(typed);
        }
        // 1/(10^9 + 7) prints as nine digits, but so simple a fraction fits by no accident.
        let is_meant = |near: &Ratio<BigUint>| {
            digits > 12 || near.numer() * near.denom() < BigUint::from(10u64.pow(13))
        };
        let fraction = convergents(typed.0.clone()).find(|near| near.to_f64() == Some(float));
        Ok(fraction.filter(is_meant).map_or(typed, Self))
    }

    /// Whether it is 0.
    pub fn is_zero(&self) -> bool {
        self.0.is_zero()
    }

    /// This time, `factor` times over.
    #[must_use]
    pub fn times(&self, factor: u128) -> Self {
        Self(&self.0 * BigUint::from(factor))
    }

    /// How long after `earlier` it is, or 0 if it is not.
    #[must_use]
    pub fn since(&self, earlier: &Self) -> Self {
        Self(&self.0 - &earlier.min(self).0)
    }

    /// How many whole `span`s fit in this time. `span` must not be 0.
    pub fn spans(&self, span: &Self) -> u128 {
        (&self.0 / &span.0).to_integer().to_u128().unwrap_or(u128::MAX)
    }

    /// ⌊time·`n`⌋, or `u128::MAX` if that is more.
    pub fn interactions(&self, n: u64) -> u128 {
        (self.0.numer() * n / self.0.denom()).to_u128().unwrap_or(u128::MAX)
    }

    /// The nearest float.
    pub fn to_f64(&self) -> f64 {
        self.0.to_f64().unwrap_or(f64::INFINITY)
    }
}

/// The ever better fractions that cut a continued fraction short.
fn convergents(value: Ratio<BigUint>) -> impl Iterator<Item = Ratio<BigUint>> {
    let (mut above, mut below) = value.into_raw();
    let (mut last, mut before): ([BigUint; 2], [BigUint; 2]) =
        ([1u8.into(), 0u8.into()], [0u8.into(), 1u8.into()]);
    std::iter::from_fn(move || {
        let term = (!below.is_zero()).then(|| &above / &below)?;
        (above, below) = (below.clone(), &above % &below);
        let next = [0, 1].map(|side| &term * &last[side] + &before[side]);
        before = std::mem::replace(&mut last, next.clone());
        let [numerator, denominator] = next;
        Some(Ratio::new(numerator, denominator))
    })
}

impl Add for &Time {
    type Output = Time;

    fn add(self, other: Self) -> Time {
        Time(&self.0 + &other.0)
    }
}

/// A whole number or a fraction in lowest terms, which parses back.
impl Display for Time {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Reads `100`, `0.25`, `1_000`, `2.5e6`, `10^9` or `1/3`.
impl FromStr for Time {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let (above, below) = text.split_once('/').unwrap_or((text, "1"));
        let read = || Some(decimal(above)? / decimal(below).filter(|below| !below.is_zero())?);
        (text.len() <= MAX_CHARS).then(read).flatten().map(Self).ok_or_else(|| {
            let problem = match text.trim().strip_prefix('-').and_then(decimal) {
                Some(_) => "is negative",
                None => "is not a number",
            };
            Error::Setting(format!(
                "the time '{text}' {problem}; write one from 0 up, like 100, 0.25, 2.5e6 or 1/3"
            ))
        })
    }
}

fn decimal(text: &str) -> Option<Ratio<BigUint>> {
    let text = text.trim();
    let text = text.strip_prefix('+').unwrap_or(text);
    let power = |base: BigUint, exponent: &str| {
        let exponent: i32 = exponent.parse().ok()?;
        let is_sound = exponent.unsigned_abs() <= MAX_EXPONENT && !base.is_zero();
        is_sound.then(|| Ratio::from(base).pow(exponent))
    };
    if let Some((base, exponent)) = text.split_once('^') {
        return power(digits(base)?.parse().ok()?, exponent);
    }
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let (whole, fraction) = (digits(whole)?, digits(fraction)?);
    let scale = BigUint::from(10u8).pow(fraction.len() as u32);
    Some(Ratio::new((whole + &fraction).parse().ok()?, scale) * power(10u8.into(), exponent)?)
}

/// The digits of `text`, where single underscores may stand between digits.
fn digits(text: &str) -> Option<String> {
    let is_digits = |group: &str| !group.is_empty() && group.bytes().all(|b| b.is_ascii_digit());
    (text.is_empty() || text.split('_').all(is_digits)).then(|| text.replace('_', ""))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_spelling_is_read_exactly() {
        for text in ["2500", "2_500", "2.5e3", "+25E2", "5000/2", " 50^2 ", "250000e-2", ".25e+4"] {
            assert_eq!(text.parse(), Ok(Time::of_interactions(2500, 1)), "{text}");
        }
        for text in ["", "-1", "1/0", "1//2", "inf", "NaN", "1e999999", "1__0", "1,5", ".", "0^-1"]
        {
            assert!(text.parse::<Time>().is_err(), "{text}");
        }
    }

    #[test]
    fn floats_are_read_as_they_were_meant() {
        for n in (2..3000).chain([999_999_937, 1_000_000_007, 123_456_789_012]) {
            let one = Time::meant_by(1.0 / n as f64).unwrap();
            assert_eq!(one, Time::of_interactions(1, n), "1/{n}");
            assert_eq!(one.to_string().parse(), Ok(one));
        }
        assert_eq!(Time::meant_by(0.123456789012), "0.123456789012".parse());
        assert!(Time::meant_by(-0.5).is_err() && Time::meant_by(f64::NAN).is_err());
    }
}
