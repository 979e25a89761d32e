//! One hypergeometric draw in each lane of up to `N` vectors, by the methods of a single draw.
//!
//! Each stage passes over all vectors before the next begins, and lanes that a stage cannot settle
//! are only noted. So the long formulas overlap, and few branches depend on chance.

use fearless_simd::f64x8;
use fearless_simd::prelude::*;

use super::inversion::Inversion;
use super::rejection::Rejection;
use super::source::Source;
use super::{LANES, LaneSet};
use crate::Rng;

/// Up to this mean, lanes count up from zero.
const INVERSION_MEAN: f64 = 28.0;

/// Draws with `few <= many <= total / 2`.
#[derive(Clone, Copy)]
pub(super) struct Cells<S: Simd> {
    pub total: f64x8<S>,
    pub many: f64x8<S>,
    pub few: f64x8<S>,
}

impl<S: Simd> Cells<S> {
    #[inline(always)]
    pub fn of(&self, lane: usize) -> [u64; 3] {
        let whole = |counts: &f64x8<S>| counts[lane] as i64 as u64;
        [whole(&self.total), whole(&self.many), whole(&self.few)]
    }
}

pub(super) struct Drawer<S: Simd, const N: usize> {
    source: Source<S>,
    cells: [Cells<S>; N],
    inversion: Inversion<S, N>,
    rejection: Rejection<S, N>,
}

impl<S: Simd, const N: usize> Drawer<S, N> {
    #[inline(always)]
    pub fn new(simd: S, rng: &mut Rng) -> Self {
        let zero = f64x8::splat(simd, 0.0);
        Self {
            source: Source::new(simd, rng),
            cells: [Cells { total: zero, many: zero, few: zero }; N],
            inversion: Inversion::new(zero),
            rejection: Rejection::new(zero),
        }
    }

    /// In each lane, how many `marked` items are `taken` in a sample of this `size` from `total`.
    #[inline(always)]
    pub fn draw(
        &mut self,
        rng: &mut Rng,
        [total, marked, size]: [&[f64x8<S>]; 3],
        taken: &mut [f64x8<S>],
    ) {
        let count = taken.len().min(N);
        let (total, marked, size) = (&total[..count], &marked[..count], &size[..count]);
        let (cells, taken) = (&mut self.cells[..count], &mut taken[..count]);
        let (mut large, mut some): (LaneSet, LaneSet) = (0, 0);
        for v in 0..count {
            let rarer_kind = marked[v].min(total[v] - marked[v]);
            let smaller_side = size[v].min(total[v] - size[v]);
            let (few, many) = (rarer_kind.min(smaller_side), rarer_kind.max(smaller_side));
            cells[v] = Cells { total: total[v], many, few };
            large |= (many * few).simd_gt(total[v] * INVERSION_MEAN).to_bitmask() << (v * LANES);
            some |= few.simd_gt(0.0).to_bitmask() << (v * LANES);
            taken[v] = f64x8::splat(few.simd, 0.0);
        }
        if some != large {
            self.inversion.draw(&mut self.source, rng, cells, some & !large, taken);
        }
        if large != 0 {
            self.rejection.draw(&mut self.source, rng, cells, large, taken);
        }
        for v in 0..count {
            let (others, rest) = (total[v] - marked[v], total[v] - size[v]);
            let of_kind = marked[v].simd_le(others).select(taken[v], size[v].min(rest) - taken[v]);
            taken[v] = size[v].simd_le(rest).select(of_kind, marked[v] - of_kind);
        }
    }
}
