//! The hypergeometric law, in constant expected time.

use super::bell::Bell;
use super::stirling::remainder;
use super::{REJECTION_MEAN, Rng, count_up, real};

/// Up to this many factors of at most 10^15 can be multiplied without overflow.
const MAX_FACTORS: u64 = 20;

/// How many of `marked` items are among `drawn` that are taken from `total` without replacement.
#[inline]
pub fn hypergeometric(rng: &mut Rng, total: u64, marked: u64, drawn: u64) -> u64 {
    debug_assert!(marked <= total && drawn <= total);
    let (rarer_kind, smaller_side) = (marked.min(total - marked), drawn.min(total - drawn));
    let (few, many) = (rarer_kind.min(smaller_side), rarer_kind.max(smaller_side));
    let corner = if few == 0 { 0 } else { smallest_cell(rng, total, many, few) };
    let on_smaller_side = if rarer_kind == marked { corner } else { smaller_side - corner };
    if smaller_side == drawn { on_smaller_side } else { marked - on_smaller_side }
}

/// The case `0 < few <= many <= total / 2`.
#[inline]
fn smallest_cell(rng: &mut Rng, total: u64, many: u64, few: u64) -> u64 {
    let (all, large, small) = (real(total), real(many), real(few));
    if large * small < REJECTION_MEAN * all {
        return with_small_mean(rng, total, many, few);
    }
    let inverse = 1.0 / (all + 2.0);
    let (p, r) = ((large + 1.0) * inverse, (small + 1.0) * inverse);
    let centre = (small + 1.0) * p;
    let variance = centre * ((1.0 - p) * (1.0 - r));
    Bell { centre, variance, skew: (1.0 - 2.0 * p) * (1.0 - 2.0 * r), max: few }.sample(rng, |k| {
        [
            (centre, 1.0, k),
            (large + 1.0 - centre, -1.0, many - k),
            (small + 1.0 - centre, -1.0, few - k),
            (all - large - small + centre, 1.0, total - many - few + k),
        ]
    })
}

#[inline(never)]
fn with_small_mean(rng: &mut Rng, total: u64, many: u64, few: u64) -> u64 {
    let (large, small, neither) = (real(many), real(few), real(total - many - few));
    count_up(
        rng,
        large * small / real(total),
        few,
        || chance_of_none(total, many, few),
        |k| (large - k) * (small - k) / ((k + 1.0) * (neither + k + 1.0)),
    )
}

/// `(total-many)! (total-few)! / (total! (total-many-few)!)`.
pub(super) fn chance_of_none(total: u64, many: u64, few: u64) -> f64 {
    if few <= MAX_FACTORS {
        let product = |top: u64| (0..few).map(|i| real(top - i)).product::<f64>();
        return product(total - many) / product(total);
    }
    // The four arguments lie in pairs around one middle, so the odd terms of Stirling's series
    // cancel. The even ones differ by outer^j - inner^j, from which outer - inner factors out.
    let inverse = 1.0 / (real(2 * total - many - few) + 1.0);
    let (outer, inner) =
        ((real(many + few) * inverse).powi(2), (real(many - few) * inverse).powi(2));
    let (mut sum, mut quotient, mut inner_power, mut j) = (1.0, 1.0, 1.0, 1.0);
    while quotient > 1e-16 {
        j += 1.0;
        inner_power *= inner;
        quotient = quotient * outer + inner_power;
        sum += quotient / (j * (2.0 * j - 1.0));
    }
    let remainders = remainder(total - many) + remainder(total - few)
        - remainder(total)
        - remainder(total - many - few);
    (remainders - 2.0 * real(many) * real(few) * inverse * sum).exp()
}
