//! Draws with a small mean, by counting up from zero. Those from a tiny urn are made alone.

use fearless_simd::prelude::*;
use fearless_simd::{f64x8, mask64x8};

use super::draw::Cells;
use super::math::exp;
use super::source::{Source, units};
use super::{LANES, LaneSet, lanes_of, vectors_of};
use crate::hypergeometric::{SERIES, hypergeometric};
use crate::stirling::{SERIES_TERMS, TABULATED};
use crate::{Rng, real};

/// Counting stops here, long before the scaled masses could overflow.
const MAX_COUNT: usize = 120;
/// The values that a vector tries in one turn.
const STRIDE: usize = 6;

/// What is left of the uniform number, and the mass of the next value. Both are scaled by each
/// ratio's denominator, which spares the divisions.
#[derive(Clone, Copy)]
struct Counters<S: Simd> {
    rest: f64x8<S>,
    mass: f64x8<S>,
    /// One over the items that are neither marked nor drawn.
    per: f64x8<S>,
}

pub(super) struct Inversion<S: Simd, const N: usize>([Counters<S>; N]);

impl<S: Simd, const N: usize> Inversion<S, N> {
    #[inline(always)]
    pub fn new(zero: f64x8<S>) -> Self {
        Self([Counters { rest: zero, mass: zero, per: zero }; N])
    }

    /// Puts draws into the `wanted` lanes of `values`, which hold 0.
    #[inline(always)]
    pub fn draw(
        &mut self,
        source: &mut Source<S>,
        rng: &mut Rng,
        cells: &[Cells<S>],
        wanted: LaneSet,
        values: &mut [f64x8<S>],
    ) {
        let (mut open, mut alone) = (0, 0);
        for v in vectors_of(wanted) {
            let (Cells { total, many, few }, u) = (cells[v], units(source.words()));
            // P(0) is at least 1 minus the mean, and its series want a large table.
            open |= (u * total).simd_ge(total - many * few).to_bitmask() << (v * LANES);
            alone |= (total - many - few).simd_lt(TABULATED as f64).to_bitmask() << (v * LANES);
            self.0[v].rest = u;
        }
        (open, alone) = (open & wanted & !alone, alone & wanted);
        for v in vectors_of(open) {
            let (Cells { total, many, few }, rest) = (cells[v], self.0[v].rest);
            let zero = f64x8::splat(rest.simd, 0.0);
            let used = mask64x8::from_bitmask(rest.simd, open >> (v * LANES) & 0xff);
            let (many, few) = (used.select(many, zero), used.select(few, zero));
            let total = used.select(total, zero + 1e6);
            self.0[v] = Counters {
                rest: used.select(rest, zero - 1.0),
                mass: used.select(chance_of_none(Cells { total, many, few }), zero),
                per: 1.0 / (total - many - few),
            };
        }
        for start in (0..MAX_COUNT).step_by(STRIDE) {
            for v in vectors_of(std::mem::take(&mut open)) {
                let (Cells { many, few, .. }, mut value) = (cells[v], values[v]);
                let Counters { mut rest, mut mass, per } = self.0[v];
                for k in start..start + STRIDE {
                    let (k, next) = (real(k as u64), real(k as u64 + 1));
                    rest = (rest - mass) * (per * (next * next) + next);
                    mass *= (many - k) * (few - k) * per;
                    value = rest.simd_ge(0.0).select(f64x8::splat(per.simd, next), value);
                }
                (self.0[v], values[v]) = (Counters { rest, mass, per }, value);
                open |= rest.simd_ge(0.0).to_bitmask() << (v * LANES);
            }
            if open == 0 {
                break;
            }
        }
        // A lane is still open if the rounded masses fell just short of 1.
        for (v, lane) in lanes_of(alone | open) {
            values[v][lane] = draw_alone(rng, cells[v].of(lane));
        }
    }
}

/// As for a single draw.
#[inline(always)]
fn chance_of_none<S: Simd>(Cells { total, many, few }: Cells<S>) -> f64x8<S> {
    let inverse = 1.0 / (total + total - many - few + 1.0);
    let (outer, inner) = ((many + few) * inverse, (many - few) * inverse);
    let (outer, inner) = (outer * outer, inner * inner);
    let [mut sum, mut quotient, mut inner_power] = [f64x8::splat(total.simd, 1.0); 3];
    for terms in SERIES.as_chunks::<4>().0 {
        for &term in terms {
            inner_power *= inner;
            quotient = quotient * outer + inner_power;
            sum += quotient * term;
        }
        if (quotient * outer).simd_ge(1e-15).all_false() {
            break;
        }
    }
    let all = total + 0.5;
    let (first, second, neither) = (all - many, all - few, all - many - few);
    let (inner, outer) = (first * second, all * neither);
    let per_all = 1.0 / (inner * outer);
    let (per_inner, per_outer) = (per_all * outer, per_all * inner);
    let remainders = (remainder(per_inner * second) + remainder(per_inner * first))
        - (remainder(per_outer * neither) + remainder(per_outer * all));
    exp(remainders - (many + many) * few * inverse * sum)
}

#[inline(always)]
fn remainder<S: Simd>(inverse: f64x8<S>) -> f64x8<S> {
    let (square, [first, second, third]) = (inverse * inverse, SERIES_TERMS);
    inverse * (square * (square * third + second) + first)
}

#[inline(never)]
fn draw_alone(rng: &mut Rng, [total, many, few]: [u64; 3]) -> f64 {
    real(hypergeometric(rng, total, many, few))
}
