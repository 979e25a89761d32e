//! The binomial law, in constant expected time.

use super::bell::Bell;
use super::{REJECTION_MEAN, Rng, count_up, real};

/// The number of successes in `trials` tries that each succeed with probability `p`.
pub fn binomial(rng: &mut Rng, trials: u64, p: f64) -> u64 {
    if p > 0.5 {
        return trials - binomial(rng, trials, 1.0 - p);
    }
    if trials == 0 || p <= 0.0 {
        return 0;
    }
    let (n, q) = (real(trials), 1.0 - p);
    if n * p < REJECTION_MEAN {
        let odds = p / q;
        let zero = || (n * (-p).ln_1p()).exp();
        return count_up(rng, n * p, trials, zero, |k| odds * (n - k) / (k + 1.0));
    }
    let centre = (n + 1.0) * p;
    Bell { centre, deviation: (centre * q).sqrt(), skew: q - p, max: trials }
        .sample(rng, |k| [(centre, 1.0, k), (n + 1.0 - centre, -1.0, trials - k)])
}
