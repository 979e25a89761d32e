//! Numbers as users type them, read exactly: no value passes through floating point.

use headcount_condition::decimal::{Decimal, TOO_LARGE, check_thousands};

use crate::Error;

const FRACTION: &str = "is not a whole number; round it to one";
const OVER_ALL: &str = "is more than the whole population; use a share from 0% to 100%";

/// Reads a whole number: `1000000`, `1_000_000`, `1e6`, `2.5e6`, `10^6` or `2^20`.
///
/// ```
/// assert_eq!(headcount_protocols::number::parse_count("2.5e6"), Ok(2_500_000));
/// ```
pub fn parse_count(text: &str) -> Result<u64, Error> {
    explain(text, || {
        check_thousands(text)?;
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
        let share = Decimal::parse(percent)?.percent();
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
