//! Several hypergeometric draws at once, with vector instructions.
//!
//! The methods are those of a single draw. A lane that the vector code cannot settle is finished
//! alone. All arithmetic is correctly rounded and in a fixed order, so every processor draws the
//! same numbers. Counts are floats, which is exact below 2^53.

use std::array::from_fn;

use multiversion::multiversion;

use super::bell::{LIFT, Proposal, WIDENING, exp_from_below};
use super::hypergeometric::{SERIES, hypergeometric, series_remainders, with_large_mean};
use super::stirling::TABULATED;
use super::{Rng, real, unit};

/// The number of draws that are made together.
pub const LANES: usize = 8;

/// Up to this mean, lanes count up from zero.
const INVERSION_MEAN: f64 = 16.0;
/// Counting stops here, long before the scaled masses could overflow.
const MAX_COUNT: usize = 100;

type Lanes = [f64; LANES];
/// One bit for each lane.
type Mask = u32;

/// Each lane takes `size` uniform items out of its own `total`, one kind of item after another.
///
/// At step `s`, lane `l` takes from `kinds[s * stride + l]`, and says how many in `taken[s][l]`. The
/// kinds that a lane comes to must add up to its `total`. With a stride of 1, each lane follows the
/// one above it through the same kinds. Returns what is left of `total` and `size`.
///
/// ```
/// use headcount_sample::{LANES, Rng, deal_in_lanes};
/// use rand::SeedableRng;
///
/// let (mut kinds, mut taken) = ([50.0; 2 * LANES], [[0.0; LANES]; 2]);
/// let rng = &mut Rng::seed_from_u64(1);
/// deal_in_lanes(rng, &mut kinds, LANES, [100.0; LANES], [30.0; LANES], &mut taken);
/// assert_eq!(taken[0][0] + taken[1][0], 30.0);
/// ```
///
/// Tested by `lanes_follow_their_laws_side_by_side`.
#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq", "x86_64+avx2"))]
pub fn deal_in_lanes(
    rng: &mut Rng,
    kinds: &mut [f64],
    stride: usize,
    mut total: [f64; LANES],
    mut size: [f64; LANES],
    taken: &mut [[f64; LANES]],
) -> [[f64; LANES]; 2] {
    for (step, taken) in taken.iter_mut().enumerate() {
        let window: &mut Lanes = kinds[step * stride..].first_chunk_mut().expect("enough kinds");
        let marked = *window;
        let drawn = draw(rng, &total, &marked, &size);
        *window = from_fn(|l| marked[l] - drawn[l]);
        total = from_fn(|l| total[l] - marked[l]);
        size = from_fn(|l| size[l] - drawn[l]);
        *taken = drawn;
    }
    [total, size]
}

#[inline(always)]
fn draw(rng: &mut Rng, total: &Lanes, marked: &Lanes, drawn: &Lanes) -> Lanes {
    let rarer_kind: Lanes = from_fn(|l| least(marked[l], total[l] - marked[l]));
    let smaller_side: Lanes = from_fn(|l| least(drawn[l], total[l] - drawn[l]));
    let few: Lanes = from_fn(|l| least(rarer_kind[l], smaller_side[l]));
    let many: Lanes = from_fn(|l| rarer_kind[l] + smaller_side[l] - few[l]);
    let corner = Cells { total: *total, many, few }.draw(rng);
    from_fn(|l| {
        let of_kind = choose(rarer_kind[l] == marked[l], corner[l], smaller_side[l] - corner[l]);
        choose(smaller_side[l] == drawn[l], of_kind, marked[l] - of_kind)
    })
}

/// Draws with `few <= many <= total / 2`.
struct Cells {
    total: Lanes,
    many: Lanes,
    few: Lanes,
}

impl Cells {
    #[inline(always)]
    fn draw(&self, rng: &mut Rng) -> Lanes {
        let Self { total, many, few } = self;
        let excess: Lanes = from_fn(|l| many[l] * few[l] - INVERSION_MEAN * total[l]);
        let large = mask(|l| excess[l] > 0.0);
        let small = mask(|l| few[l] > 0.0) & !large;
        let none = [0.0; LANES];
        let by_rejection = if large == 0 { none } else { self.reject(rng, large) };
        let by_inversion = if small == 0 { none } else { self.count_up(rng, small, &excess) };
        from_fn(|l| choose(excess[l] > 0.0, by_rejection[l], by_inversion[l]))
    }

    /// Accepts what the cubic can accept. Lanes that are not `wanted` get no meaningful value.
    #[inline(always)]
    fn reject(&self, rng: &mut Rng, wanted: Mask) -> Lanes {
        let [mut z, mut depth, mut u] = [[0.0; LANES]; 3];
        for l in lanes_of(wanted) {
            Proposal { z: z[l], depth: depth[l], u: u[l] } = Proposal::draw(rng);
        }
        let [mut values, mut margins] = [[0.0; LANES]; 2];
        for l in 0..LANES {
            let inverse = 1.0 / (self.total[l] + 2.0);
            let (p, r) = ((self.many[l] + 1.0) * inverse, (self.few[l] + 1.0) * inverse);
            let centre = (self.few[l] + 1.0) * p;
            let variance = centre * ((1.0 - p) * (1.0 - r));
            let (deviation, h) = (variance.sqrt(), 1.0 / variance);
            values[l] = (centre + (deviation + WIDENING) * z[l]).floor();
            let delta = values[l] - (centre - 0.5);
            let (slope, skew) = (h * delta, (1.0 - 2.0 * p) * (1.0 - 2.0 * r));
            let offset = depth[l] - h * (LIFT * deviation + 1.0 / 12.0);
            let low = offset + slope * delta * (slope * (skew * (1.0 / 6.0) - slope * 0.125) - 0.5);
            margins[l] = least(exp_from_below(low) - u[l], 0.5 - slope.abs());
        }
        for l in lanes_of(wanted & !mask(|l| margins[l] > 0.0)) {
            values[l] = self.finish(rng, l, Proposal { z: z[l], depth: depth[l], u: u[l] });
        }
        values
    }

    #[inline(never)]
    fn finish(&self, rng: &mut Rng, lane: usize, first: Proposal) -> f64 {
        let [total, many, few] = self.of(lane);
        real(with_large_mean(first, rng, total, many, few))
    }

    /// Inversion. Lanes whose `few` is 0 get 0, and those with a positive `excess` nothing useful.
    #[inline(always)]
    fn count_up(&self, rng: &mut Rng, wanted: Mask, excess: &Lanes) -> Lanes {
        let Self { total, many, few } = self;
        let mut rest: Lanes = [0.0; LANES];
        rest.iter_mut().for_each(|u| *u = unit(rng));
        let neither: Lanes = from_fn(|l| total[l] - many[l] - few[l]);
        // The series want a large table that is mostly in one cell. Other lanes go alone.
        let room: Lanes = from_fn(|l| least(neither[l] - TABULATED as f64, neither[l] - many[l]));
        let alone = wanted & mask(|l| room[l] < 0.0);
        let mut values = [0.0; LANES];
        // P(0) is at least 1 minus the mean.
        if wanted & !alone & mask(|l| rest[l] * total[l] >= total[l] - many[l] * few[l]) != 0 {
            let is_used = |l: usize| least(least(room[l], -excess[l]), few[l] - 1.0) >= 0.0;
            let few: Lanes = from_fn(|l| choose(is_used(l), few[l], 0.0));
            let many: Lanes = from_fn(|l| choose(is_used(l), many[l], 0.0));
            let total: Lanes = from_fn(|l| choose(is_used(l), total[l], 1e6));
            values = Self { total, many, few }.invert(rest);
        }
        // The rounded masses can fall just short of 1.
        let overshot = mask(|l| values[l] > least(few[l], MAX_COUNT as f64 - 1.0));
        for l in lanes_of(alone | overshot) {
            values[l] = self.alone(rng, l);
        }
        values
    }

    /// Scales the uniform `rest` by each ratio's denominator, and so needs no division in its loop.
    #[inline(always)]
    fn invert(&self, mut rest: Lanes) -> Lanes {
        let per: Lanes = from_fn(|l| 1.0 / (self.total[l] - self.many[l] - self.few[l]));
        let (mut mass, mut values) = (self.chance_of_none(), [0.0; LANES]);
        let mut k = 0.0;
        for _ in 0..MAX_COUNT / 2 {
            for _ in 0..2 {
                for l in 0..LANES {
                    rest[l] = (rest[l] - mass[l]) * ((k + 1.0) + (k + 1.0) * (k + 1.0) * per[l]);
                    mass[l] *= (self.many[l] - k) * (self.few[l] - k) * per[l];
                    values[l] += choose(rest[l] >= 0.0, 1.0, 0.0);
                }
                k += 1.0;
            }
            if mask(|l| rest[l] >= 0.0) == 0 {
                break;
            }
        }
        values
    }

    /// As for a single draw.
    #[inline(always)]
    fn chance_of_none(&self) -> Lanes {
        let Self { total, many, few } = self;
        let inverse: Lanes = from_fn(|l| 1.0 / (2.0 * total[l] - many[l] - few[l] + 1.0));
        let squared = |x: f64| x * x;
        let outer: Lanes = from_fn(|l| squared((many[l] + few[l]) * inverse[l]));
        let inner: Lanes = from_fn(|l| squared((many[l] - few[l]) * inverse[l]));
        let [mut sum, mut quotient, mut inner_power] = [[1.0; LANES]; 3];
        for terms in SERIES.as_chunks::<2>().0 {
            for term in terms {
                for l in 0..LANES {
                    inner_power[l] *= inner[l];
                    quotient[l] = quotient[l] * outer[l] + inner_power[l];
                    sum[l] += quotient[l] * term;
                }
            }
            if mask(|l| quotient[l] * outer[l] >= 1e-15) == 0 {
                break;
            }
        }
        let mut chances = [0.0; LANES];
        for l in 0..LANES {
            let remainders = series_remainders(total[l], many[l], few[l]);
            chances[l] = exp(remainders - 2.0 * many[l] * few[l] * inverse[l] * sum[l]);
        }
        chances
    }

    #[inline(never)]
    fn alone(&self, rng: &mut Rng, lane: usize) -> f64 {
        let [total, many, few] = self.of(lane);
        real(hypergeometric(rng, total, many, few))
    }

    fn of(&self, lane: usize) -> [u64; 3] {
        [self.total[lane], self.many[lane], self.few[lane]].map(|count| count as i64 as u64)
    }
}

/// `e^x` for `|x| < 700`, to a few units in the last place, in steps that vectorise.
#[inline(always)]
pub(super) fn exp(x: f64) -> f64 {
    /// Adding this rounds to a whole number, which then stands in the lowest bits.
    const ROUNDER: f64 = (3u64 << 51) as f64;
    /// ln 2 as a sum, with a first part that small whole numbers multiply exactly.
    const LN_2: [f64; 2] = [0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10];
    const TAYLOR: [f64; 14] = {
        let (mut terms, mut k) = ([1.0; 14], 1);
        while k < terms.len() {
            terms[k] = terms[k - 1] / k as f64;
            k += 1;
        }
        terms
    };
    let shifted = x * std::f64::consts::LOG2_E + ROUNDER;
    let twos = shifted - ROUNDER;
    let r = (x - twos * LN_2[0]) - twos * LN_2[1];
    // Estrin's scheme keeps the chain of dependent steps short.
    let (r2, pair) = (r * r, |k: usize| TAYLOR[k] + r * TAYLOR[k + 1]);
    let (r4, four) = (r2 * r2, |k: usize| pair(k) + r2 * pair(k + 2));
    let sum = (four(0) + r4 * four(4)) + (r4 * r4) * (four(8) + r4 * pair(12));
    f64::from_bits(sum.to_bits().wrapping_add(shifted.to_bits() << 52))
}

#[inline(always)]
fn least(a: f64, b: f64) -> f64 {
    choose(a < b, a, b)
}

#[inline(always)]
fn choose(condition: bool, yes: f64, no: f64) -> f64 {
    if condition { yes } else { no }
}

#[inline(always)]
fn mask(holds: impl Fn(usize) -> bool) -> Mask {
    let mut bits = 0;
    for l in 0..LANES {
        bits |= Mask::from(holds(l)) << l;
    }
    bits
}

#[inline(always)]
fn lanes_of(mut mask: Mask) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lane = (mask != 0).then(|| mask.trailing_zeros() as usize % LANES);
        mask &= mask.wrapping_sub(1);
        lane
    })
}
