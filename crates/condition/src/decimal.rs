//! Numbers as users type them, read exactly. An error is the rest of a sentence about the text.

const MALFORMED: &str = "is not a number; write one like 1000000, 1_000_000, 2.5e6, 10^9 or 2^30";
const NEGATIVE: &str = "is negative; use a number from 0 up";
/// What to say of a number that is out of range.
pub const TOO_LARGE: &str = "is too large; use a smaller number";
const TOO_FINE: &str = "has too many decimals; round it";
const THOUSANDS: &str =
    "may mean thousands or decimals; write thousands as 10000 or 10_000, with no point";

/// Refuses a count such as `10.000`, which is ten to some readers and ten thousand to others.
pub fn check_thousands(text: &str) -> Result<(), &'static str> {
    let is_digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
    match text.trim().split_once('.') {
        Some((whole, rest))
            if (1..=3).contains(&whole.len())
                && !whole.starts_with('0')
                && is_digits(whole)
                && rest.split('.').all(|group| group.len() == 3 && is_digits(group)) =>
        {
            Err(THOUSANDS)
        }
        _ => Ok(()),
    }
}

/// `digits` × 10^`exponent`, most significant digit first.
pub struct Decimal {
    digits: Vec<u8>,
    exponent: i64,
}

impl Decimal {
    /// Reads `1000`, `1_000`, `2.5e6`, `10^6` or `2^20`.
    pub fn parse(text: &str) -> Result<Self, &'static str> {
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

    /// A hundredth of this number.
    pub fn percent(self) -> Self {
        Self { exponent: self.exponent - 2, ..self }
    }

    /// This number as a numerator and a power of ten.
    pub fn fraction(&self) -> Result<(u128, u128), &'static str> {
        let decimals = u32::try_from((-self.exponent).max(0)).ok();
        let denominator = decimals.and_then(|power| 10u128.checked_pow(power)).ok_or(TOO_FINE)?;
        let scaled = Self { digits: self.digits.clone(), exponent: self.exponent.max(0) };
        Ok((scaled.times(1)?.0, denominator))
    }

    /// The product rounded down, and whether it was whole.
    pub fn times(&self, factor: u64) -> Result<(u128, bool), &'static str> {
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
