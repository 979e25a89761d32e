//! The geometric law, for success probabilities however small.

use rand::RngExt;

use super::{Rng, exponential, unit};

/// Below this rate a rounded exponential has too few digits to fix the last ones of the result.
const FINE_RATE: f64 = 1.0 / (1u64 << 36) as f64;

/// The number of failures before the first success, if each try succeeds with probability `p > 0`.
/// It saturates at `u128::MAX`.
#[inline]
pub fn geometric(rng: &mut Rng, p: f64) -> u128 {
    if p >= 1.0 {
        return 0;
    }
    // The series for -ln(1 - p) is exact to the last bit here, and spares a logarithm.
    let rate = if p < 1e-6 {
        p * (1.0 + p * (0.5 + p * (1.0 / 3.0)))
    } else if p < 1e-3 {
        p * (1.0 + p * (0.5 + p * (1.0 / 3.0 + p * (0.25 + p * (0.2 + p * (1.0 / 6.0))))))
    } else {
        -(-p).ln_1p()
    };
    if rate < FINE_RATE {
        return in_blocks(rng, rate);
    }
    (exponential(rng) / rate) as i64 as u128
}

/// Whole blocks and the rest within a block are independent, as the law has no memory.
#[cold]
fn in_blocks(rng: &mut Rng, rate: f64) -> u128 {
    let bits = (-rate.log2()).min(116.0) as u32 - 16;
    let blocks = (exponential(rng) / (rate * f64::from(bits).exp2())) as u128;
    loop {
        let rest = rng.random::<u128>() >> (128 - bits);
        if unit(rng) < (-rate * rest as f64).exp() {
            return blocks.saturating_mul(1 << bits).saturating_add(rest);
        }
    }
}
