//! Numbers as users type them, read exactly: no value passes through floating point.

use crate::Error;

const MALFORMED: &str = "is not a number; write one like 1000000, 1_000_000, 2.5e6, 10^9 or 2^30";
const NEGATIVE: &str = "is negative; use a number from 0 up";
const FRACTION: &str = "is not a whole number; round it to one";
const TOO_LARGE: &str = "is too large; use a smaller number";
const OVER_ALL: &str = "is more than the whole population; use a share from 0% to 100%";

/// Reads a whole number: `1000000`, `1_000_000`, `1e6`, `2.5e6`, `10^6` or `2^20`.
///
/// ```
/// assert_eq!(headcount_protocols::number::parse_count("2.5e6"), Ok(2_500_000));
/// ```
pub fn parse_count(text: &str) -> Result<u64, Error> {
    explain(text, || {
        let (whole, exact) = Decimal::parse(text)?.times(1)?;
        if !exact {
            return Err(FRACTION);
        }
        u64::try_from(whole).map_err(|_| TOO_LARGE)
    })
}

/// Reads a count, or a share of `n` agents such as `51%`, rounded down.
pub fn parse_share(text: &str, n: u64) -> Result<u64, Error> {
    let Some(percent) = text.trim().strip_suffix('%') else {
        return parse_count(text);
    };
    explain(text, || {
        let mut share = Decimal::parse(percent)?;
        share.exponent -= 2;
        match share.times(1) {
            Ok((0, _) | (1, true)) => Ok(share.times(n)?.0 as u64),
            _ => Err(OVER_ALL),
        }
    })
}

/// The interactions among `n` agents in the parallel time `time`: ⌊`time`·`n`⌋.
pub fn interactions_in(time: &str, n: u64) -> Result<u128, Error> {
    explain(time, || Ok(Decimal::parse(time)?.times(n)?.0))
}

/// ⌈log₂ `n`⌉, and at least 1.
pub(crate) fn ceil_log2(n: u64) -> u8 {
    (n.max(2) - 1).ilog2() as u8 + 1
}

/// ⌈`constant`·`log`⌉ for the decimal that was typed: 1.1 · 50 is 55, but 55.00000000000001 in `f64`.
pub(crate) fn ceil_product(constant: f64, log: u8) -> u128 {
    let (floor, exact) = Decimal::parse(&constant.abs().to_string())
        .and_then(|decimal| decimal.times(log.into()))
        .expect("constants are checked to be finite and small");
    floor + u128::from(!exact)
}

fn explain<T>(text: &str, read: impl FnOnce() -> Result<T, &'static str>) -> Result<T, Error> {
    read().map_err(|problem| Error::Number { text: text.to_owned(), problem })
}

/// `digits` × 10^`exponent`, most significant digit first.
struct Decimal {
    digits: Vec<u8>,
    exponent: i64,
}

impl Decimal {
    fn parse(text: &str) -> Result<Self, &'static str> {
        let text = text.trim();
        if let Some(magnitude) = text.strip_prefix('-') {
            return Self::unsigned(magnitude).and(Err(NEGATIVE));
        }
        Self::unsigned(text.strip_prefix('+').unwrap_or(text))
    }

    fn unsigned(text: &str) -> Result<Self, &'static str> {
        if let Some((base, power)) = text.split_once('^') {
            let power = u32::try_from(integer(power)?).map_err(|_| TOO_LARGE)?;
            let value = integer(base)?.checked_pow(power).ok_or(TOO_LARGE)?;
            return Self::unsigned(&value.to_string());
        }
        let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
        let (mut all, fraction) = (digits(whole)?, digits(fraction)?);
        all.extend(&fraction);
        if all.is_empty() {
            return Err(MALFORMED);
        }
        let (sign, magnitude) = match exponent.strip_prefix('-') {
            Some(magnitude) => (-1, magnitude),
            None => (1, exponent.strip_prefix('+').unwrap_or(exponent)),
        };
        // No text is long enough to tell larger exponents apart.
        let magnitude = integer(magnitude)?.min(1 << 60) as i64;
        Ok(Self { digits: all, exponent: sign * magnitude - fraction.len() as i64 })
    }

    /// The product rounded down, and whether it was whole.
    fn times(&self, factor: u64) -> Result<(u128, bool), &'static str> {
        let factor = u128::from(factor);
        let decimals = usize::try_from(-self.exponent).unwrap_or(0);
        let (whole, fraction) = self.digits.split_at(self.digits.len().saturating_sub(decimals));

        // Long multiplication of the fraction. The carry has at most 20 digits, so further
        // zeros after the point change nothing.
        let zeros = std::iter::repeat_n(&0, (decimals - fraction.len()).min(20));
        let (mut carry, mut exact) = (0, true);
        for &digit in fraction.iter().rev().chain(zeros) {
            carry += u128::from(digit) * factor;
            exact &= carry % 10 == 0;
            carry /= 10;
        }

        // A u128 has at most 39 digits, so further zeros can only overflow or multiply zero.
        let zeros = std::iter::repeat_n(&0, self.exponent.clamp(0, 40) as usize);
        value(whole.iter().chain(zeros))
            .and_then(|whole| whole.checked_mul(factor)?.checked_add(carry))
            .map(|product| (product, exact))
            .ok_or(TOO_LARGE)
    }
}

/// The digits of `text`, where single underscores may stand between digits.
fn digits(text: &str) -> Result<Vec<u8>, &'static str> {
    let is_digits = |group: &str| !group.is_empty() && group.bytes().all(|b| b.is_ascii_digit());
    if !text.is_empty() && !text.split('_').all(is_digits) {
        return Err(MALFORMED);
    }
    Ok(text.bytes().filter(u8::is_ascii_digit).map(|b| b - b'0').collect())
}

fn integer(text: &str) -> Result<u128, &'static str> {
    if text.is_empty() {
        return Err(MALFORMED);
    }
    value(digits(text)?.iter()).ok_or(TOO_LARGE)
}

fn value<'a>(mut digits: impl Iterator<Item = &'a u8>) -> Option<u128> {
    digits.try_fold(0u128, |value, &digit| value.checked_mul(10)?.checked_add(digit.into()))
}
