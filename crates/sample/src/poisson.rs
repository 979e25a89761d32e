//! The Poisson law, in constant expected time up to a mean of 10^15.

use super::bell::Bell;
use super::{REJECTION_MEAN, Rng, count_up};

/// Beyond this, a float has too few digits to fix the last ones of the result.
const LARGEST_PART: f64 = (1u64 << 50) as f64;

/// Gives `k` with probability `exp(-mean)·mean^k / k!`, for a `mean` from 0 to 10^19.
///
/// ```
/// use rand::SeedableRng;
///
/// let rng = &mut headcount_sample::Rng::seed_from_u64(1);
/// assert!(headcount_sample::poisson(rng, 1e12).abs_diff(1_000_000_000_000) < 6_000_000);
/// ```
///
/// Tested by `poisson_draws_follow_their_law`.
#[inline]
pub fn poisson(rng: &mut Rng, mean: f64) -> u64 {
    debug_assert!((0.0..=1e19).contains(&mean));
    if mean < REJECTION_MEAN {
        return count_up(rng, mean, u64::MAX, || (-mean).exp(), |k| mean / (k + 1.0));
    }
    if mean > LARGEST_PART {
        return in_halves(rng, mean);
    }
    Bell { centre: mean, deviation: mean.sqrt(), skew: 1.0, max: u64::MAX }
        .sample(rng, |k| [(mean, 1.0, k)])
}

#[cold]
fn in_halves(rng: &mut Rng, mean: f64) -> u64 {
    poisson(rng, 0.5 * mean) + poisson(rng, 0.5 * mean)
}
