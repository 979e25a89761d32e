//! Draws with a large mean, by the envelope and the cubic of [`crate::bell`].
//!
//! A proposal in a tail, or one that the cubic cannot judge, is finished alone.

use fearless_simd::prelude::*;
use fearless_simd::{f64x8, mask64x8};

use super::draw::Cells;
use super::source::{Source, units};
use super::{LANES, LaneSet, lanes_of, vectors_of};
use crate::bell::{LIFT, Proposal, TAIL_MASK, TAIL_SHARE, TAIL_START, WIDENING};
use crate::hypergeometric::with_large_mean;
use crate::{Rng, real};

#[derive(Clone, Copy)]
struct Bells<S: Simd> {
    centre: f64x8<S>,
    deviation: f64x8<S>,
    h: f64x8<S>,
    /// A sixth of it.
    skew: f64x8<S>,
    /// The last proposal of each lane.
    z: f64x8<S>,
    u: f64x8<S>,
}

pub(super) struct Rejection<S: Simd, const N: usize>([Bells<S>; N]);

impl<S: Simd, const N: usize> Rejection<S, N> {
    #[inline(always)]
    pub fn new(zero: f64x8<S>) -> Self {
        Self([Bells { centre: zero, deviation: zero, h: zero, skew: zero, z: zero, u: zero }; N])
    }

    /// Puts draws into the `open` lanes of `values`.
    #[inline(always)]
    pub fn draw(
        &mut self,
        source: &mut Source<S>,
        rng: &mut Rng,
        cells: &[Cells<S>],
        mut open: LaneSet,
        values: &mut [f64x8<S>],
    ) {
        for v in vectors_of(open) {
            let (Cells { total, many, few }, bells) = (cells[v], &mut self.0[v]);
            let (all, large, small) = (total + 2.0, many + 1.0, few + 1.0);
            // The root and the divisions do not wait for each other.
            let (inverse, product) = (1.0 / all, (large * small) * ((all - large) * (all - small)));
            let (square, tilt) = (inverse * inverse, (all - large - large) * (all - small - small));
            bells.deviation = (product * all).sqrt() * square;
            (bells.centre, bells.h) = (large * small * inverse, all * all * all / product);
            bells.skew = tilt * square * (1.0 / 6.0);
        }
        let (mut unsure, mut in_tail) = (0, 0);
        while open != 0 {
            for v in vectors_of(open) {
                let lanes = mask64x8::from_bitmask(values[v].simd, open >> (v * LANES) & 0xff);
                let [rejected, doubted, tails] = self.0[v].propose(source, lanes, &mut values[v]);
                open ^= (lanes.to_bitmask() ^ rejected) << (v * LANES);
                unsure |= doubted << (v * LANES);
                in_tail |= tails << (v * LANES);
            }
        }
        for (v, lane) in lanes_of(unsure) {
            let (z, u) = (self.0[v].z[lane], self.0[v].u[lane]);
            let first = match in_tail >> (v * LANES + lane) & 1 {
                1 => Proposal::in_tail(rng, z > 0.0, u),
                _ => Proposal::normal(z, u),
            };
            values[v][lane] = finish(rng, cells[v].of(lane), first);
        }
    }
}

impl<S: Simd> Bells<S> {
    /// Returns the `open` lanes that are rejected, those that are not judged, and those in a tail.
    #[inline(always)]
    fn propose(
        &mut self,
        source: &mut Source<S>,
        open: mask64x8<S>,
        values: &mut f64x8<S>,
    ) -> [LaneSet; 3] {
        let Self { centre, deviation, h, skew, .. } = *self;
        let (z, words) = (source.normals(), source.words());
        let (u, is_tail) = (units(words), open & (words & TAIL_MASK).simd_lt(TAIL_SHARE));
        (self.z, self.u) = (open.select(z, self.z), open.select(u, self.u));
        let value = (centre + (deviation + WIDENING) * z).floor();
        *values = open.select(value, *values);
        let delta = value - (centre - 0.5);
        let slope = h * delta;
        let (square, offset) = (slope * delta, z * z * 0.5 - h * (deviation * LIFT + 1.0 / 12.0));
        let cubic = offset + square * (slope * skew - 0.5);
        let (low, high) = (cubic - square * (slope * slope * 0.125), cubic + h * (1.0 / 12.0));
        let is_near = slope.abs().simd_le(0.5);
        let is_under = is_near & u.simd_lt(exp_from_below(low));
        let is_above = is_near & (u * exp_from_below(-high)).simd_gt(1.0);
        let rejected = open & !is_tail & (z.abs().simd_gt(TAIL_START) | is_above);
        let doubted = is_tail | open & !rejected & !is_under;
        [rejected.to_bitmask(), doubted.to_bitmask(), is_tail.to_bitmask()]
    }
}

#[inline(never)]
fn finish(rng: &mut Rng, [total, many, few]: [u64; 3], first: Proposal) -> f64 {
    real(with_large_mean(first, rng, total, many, few))
}

#[inline(always)]
fn exp_from_below<S: Simd>(x: f64x8<S>) -> f64x8<S> {
    (x + 1.0) + (x * x) * (x * (1.0 / 6.0) + 0.5)
}
