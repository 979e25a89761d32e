//! The hypergeometric law, in constant expected time.

use super::bell::{Bell, Proposal};
use super::stirling::{TABULATED, remainder, series_at};
use super::{REJECTION_MEAN, Rng, below, count_up, real};

/// Up to this many items are drawn one by one, unless a hit is unlikely.
const FEW_ITEMS: u64 = 20;

/// `1 / (j·(2j - 1))` from `j = 2` on, for as long as the series of [`chance_of_none`] needs.
pub(super) const SERIES: [f64; 64] = {
    let (mut terms, mut index) = ([0.0; 64], 0);
    while index < terms.len() {
        terms[index] = 1.0 / ((index + 2) * (2 * index + 3)) as f64;
        index += 1;
    }
    terms
};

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
    if real(many) * real(few) < REJECTION_MEAN * real(total) {
        return with_small_mean(rng, total, many, few);
    }
    let first = Proposal::draw(rng);
    with_large_mean(first, rng, total, many, few)
}

#[inline(always)]
pub(super) fn with_large_mean(
    first: Proposal,
    rng: &mut Rng,
    total: u64,
    many: u64,
    few: u64,
) -> u64 {
    let (all, large, small) = (real(total + 2), real(many + 1), real(few + 1));
    // The root and the division do not wait for each other.
    let (inverse, product) = (1.0 / all, (large * small * all) * ((all - large) * (all - small)));
    let (centre, square) = (large * small * inverse, inverse * inverse);
    let skew = (all - 2.0 * large) * (all - 2.0 * small) * square;
    let bell = Bell { centre, deviation: product.sqrt() * square, skew, max: few };
    bell.sample_from(first, rng, |k| {
        [
            (centre, 1.0, k),
            (large - centre, -1.0, many - k),
            (small - centre, -1.0, few - k),
            (all - large - small + centre, 1.0, total - many - few + k),
        ]
    })
}

#[inline(never)]
fn with_small_mean(rng: &mut Rng, total: u64, many: u64, few: u64) -> u64 {
    let (large, small, neither) = (real(many), real(few), real(total - many - few));
    let mean = large * small / real(total);
    if few <= FEW_ITEMS && 50.0 * mean > small {
        return (0..few).fold(0, |hits, i| hits + u64::from(below(rng, total - i) < many - hits));
    }
    count_up(
        rng,
        mean,
        few,
        || chance_of_none(total, many, few),
        |k| (large - k) * (small - k) / ((k + 1.0) * (neither + k + 1.0)),
    )
}

/// `(total-many)! (total-few)! / (total! (total-many-few)!)`.
#[inline]
pub(super) fn chance_of_none(total: u64, many: u64, few: u64) -> f64 {
    // The four arguments lie in pairs around one middle, so the odd terms of Stirling's series
    // cancel. The even ones differ by outer^j - inner^j, from which outer - inner factors out.
    let inverse = 1.0 / (real(2 * total - many - few) + 1.0);
    let (outer, inner) =
        ((real(many + few) * inverse).powi(2), (real(many - few) * inverse).powi(2));
    let (mut sum, mut quotient, mut inner_power) = (1.0, 1.0, 1.0);
    for terms in SERIES.as_chunks::<4>().0 {
        for term in terms {
            inner_power *= inner;
            quotient = quotient * outer + inner_power;
            sum += quotient * term;
        }
        if quotient * outer < 1e-15 {
            break;
        }
    }
    let remainders = if total - many - few >= TABULATED as u64 {
        series_remainders(real(total), real(many), real(few))
    } else {
        remainder(total - many) + remainder(total - few)
            - remainder(total)
            - remainder(total - many - few)
    };
    (remainders - 2.0 * real(many) * real(few) * inverse * sum).exp()
}

/// The four remainders in [`chance_of_none`] if none is tabulated, with one division.
#[inline(always)]
fn series_remainders(total: f64, many: f64, few: f64) -> f64 {
    let all = total + 0.5;
    let (first, second, neither) = (all - many, all - few, all - many - few);
    let (inner, outer) = (first * second, all * neither);
    let inverse = 1.0 / (inner * outer);
    let (per_inner, per_outer) = (inverse * outer, inverse * inner);
    (series_at(per_inner * second) + series_at(per_inner * first))
        - (series_at(per_outer * neither) + series_at(per_outer * all))
}
