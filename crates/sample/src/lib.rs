//! Exact samplers for parameters up to 10^15.
//!
//! None takes a difference of large log-factorials, which would lose every digit in that range.
//! This crate serves the engines, and is not part of the stable interface.

mod bell;
mod binomial;
mod geometric;
mod hypergeometric;
mod lanes;
mod poisson;
mod stirling;
#[cfg(test)]
mod tests;

pub use binomial::binomial;
pub use geometric::geometric;
pub use hypergeometric::hypergeometric;
pub use lanes::{LANES, Table, deal_in_lanes};
pub use poisson::poisson;
use rand::Rng as _;
use rand_distr::{Distribution, Exp1};

/// The generator behind every run.
pub type Rng = rand_xoshiro::Xoshiro256PlusPlus;

/// From this mean on, rejection is faster than counting up from zero.
const REJECTION_MEAN: f64 = 10.0;

/// Uniform on `0..bound`, by Lemire's multiply-and-reject. Unlike `rand`'s one-off ranges, it has
/// no bias at all.
#[inline(always)]
pub fn below(rng: &mut Rng, bound: u64) -> u64 {
    loop {
        let product = u128::from(rng.next_u64()) * u128::from(bound);
        if product as u64 >= bound || product as u64 >= bound.wrapping_neg() % bound {
            return (product >> 64) as u64;
        }
    }
}

/// Uniform on `[0, 1)`.
#[inline(always)]
pub fn unit(rng: &mut Rng) -> f64 {
    unit_from(rng.next_u64())
}

/// Exponential with mean 1.
#[inline(always)]
pub fn exponential(rng: &mut Rng) -> f64 {
    Exp1.sample(rng)
}

/// Uses the high 53 bits.
#[inline(always)]
fn unit_from(bits: u64) -> f64 {
    real(bits >> 11) * (1.0 / (1u64 << 53) as f64)
}

/// A count as a float. Going through `i64` makes it one instruction on x86-64.
#[inline(always)]
pub fn real(count: u64) -> f64 {
    count as i64 as f64
}

/// Inverts a law on `0..=max` from `P(0)` and the ratios `P(k + 1) / P(k)`.
#[inline(always)]
fn count_up(
    rng: &mut Rng,
    mean: f64,
    max: u64,
    zero: impl FnOnce() -> f64,
    ratio: impl Fn(f64) -> f64,
) -> u64 {
    let mut u = unit(rng);
    // 1 - mean <= P(0) <= 1 - mean + mean²/2, and P(0) + P(1) >= 1 - mean²/2. That spares most
    // draws with a small mean the cost of P(0).
    if u < 1.0 - mean {
        return 0;
    }
    let pairs = 0.5 * mean * mean;
    if u >= 1.0 - mean + pairs && u < 1.0 - pairs {
        return 1;
    }
    let zero = zero();
    loop {
        let (mut k, mut mass) = (0, zero);
        while u >= mass && k < max && mass > 0.0 {
            u -= mass;
            mass *= ratio(real(k));
            k += 1;
        }
        if u < mass {
            return k;
        }
        // The rounded masses fell just short of 1.
        u = unit(rng);
    }
}
