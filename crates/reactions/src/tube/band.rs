//! Bounds on a count over a window, and the bounds on a rate that follow from them.

use crate::compiled::Law;

/// A count leaves its corridor on a given side with probability at most `exp(-SAFETY)`.
pub(super) const SAFETY: f64 = 52.0;

/// The half-width that a count with jumps of 1 needs, however short the window.
pub(super) const LEAST_WIDTH: f64 = 2.0 * SAFETY / 3.0;

/// The `w` at which Freedman's bound `exp(-w² / (2·variance + 2·jump·w/3))` is `exp(-SAFETY)`.
#[inline(always)]
pub(super) fn half_width(variance: f64, jump: f64) -> f64 {
    let half_least = 0.5 * LEAST_WIDTH * jump;
    half_least + (half_least * half_least + 2.0 * SAFETY * variance).sqrt()
}

/// A count stays within `width` of the line that moves by `shift` over the window.
#[derive(Clone, Copy, Default)]
pub(super) struct Corridor {
    pub shift: f64,
    pub width: f64,
}

/// A rate stays between a line and `width` above it, while the counts keep to their corridors.
#[derive(Clone, Copy, Default)]
pub(super) struct Band {
    /// The line at the start and at the end. Both are positive, or both zero.
    pub low: [f64; 2],
    pub width: f64,
}

impl Band {
    #[inline(always)]
    pub fn new(law: &Law, counts: &[f64], corridors: &[Corridor], may_be_sure: bool) -> Self {
        let (mut low, mut high) = ([law.constant; 2], [law.constant; 2]);
        let (mut shifts, mut peaks) = ([0.0; 3], [0.0; 3]);
        for (factor, &(species, offset)) in law.factors.iter().enumerate() {
            let Corridor { shift, width } = corridors[species];
            let start = counts[species] - offset;
            for (end, centre) in [start, start + shift].into_iter().enumerate() {
                low[end] *= larger(centre - width, 0.0);
                high[end] *= larger(centre + width, 0.0);
            }
            shifts[factor] = shift.abs();
            peaks[factor] = larger(start + larger(shift, 0.0) + width, 0.0);
        }
        // A product of lines leaves its chord by at most an eighth of its second derivative.
        let ([a, b, c], [x, y, z]) = (shifts, peaks);
        let bend = 0.25 * law.constant * (a * b * z + c * (a * y + b * x));
        let is_sure = may_be_sure && low[0] > bend && low[1] > bend;
        let low = if is_sure { low.map(|rate| rate - bend) } else { [0.0; 2] };
        Self { low, width: larger(high[0] - low[0], high[1] - low[1]) + bend }
    }

    /// The line, at this share of the window.
    #[inline(always)]
    pub fn low_at(&self, share: f64) -> f64 {
        self.low[0] + (self.low[1] - self.low[0]) * share
    }

    /// A bound on the rate's mean over the window.
    #[inline(always)]
    pub fn mean_high(&self) -> f64 {
        0.5 * (self.low[0] + self.low[1]) + self.width
    }

    /// A bound on the mean of its distance from `rate`, which is convex in time.
    #[inline(always)]
    pub fn mean_stray(&self, rate: f64) -> f64 {
        let [first, last] = self.low.map(|low| larger(low + self.width - rate, rate - low));
        0.5 * (first + last)
    }
}

/// One instruction, unlike `f64::max`.
#[inline(always)]
pub(super) fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

#[cfg(test)]
mod tests {
    use headcount_sample::{Rng, below, unit};
    use rand::SeedableRng;

    use super::*;

    #[test]
    fn a_band_holds_every_rate_that_its_corridors_allow() {
        let rng = &mut Rng::seed_from_u64(1);
        let shapes = [[0, 3, 3], [0, 1, 3], [0, 0, 3], [0, 1, 2], [0, 0, 1], [0, 0, 0]];
        let mut with_sure_events = 0;
        for species in shapes.into_iter().cycle().take(30_000) {
            let earlier =
                |i: usize| species[..i].iter().filter(move |&&s| s == species[i] && s < 3);
            let factors = [0, 1, 2].map(|i| (species[i], earlier(i).count() as f64));
            let law = Law { constant: 0.7, factors };
            let (mut counts, mut corridors) = ([1.0; 4], [Corridor::default(); 4]);
            for i in 0..3 {
                counts[i] = below(rng, 40) as f64;
                corridors[i] = Corridor { shift: 60.0 * unit(rng) - 30.0, width: 3.0 * unit(rng) };
            }
            let band = Band::new(&law, &counts, &corridors, true);
            with_sure_events += u32::from(band.low[0] > 0.0);
            let share = unit(rng);
            let edges = |i: usize| {
                let centre = counts[i] + share * corridors[i].shift;
                let low = (centre - corridors[i].width).ceil().max(0.0);
                [low, (centre + corridors[i].width).floor()]
            };
            let edges = [0, 1, 2, 3].map(edges);
            if edges.iter().all(|[low, high]| low <= high) {
                for side in 0..2 {
                    let excess = law.rate(&edges.map(|edge| edge[side])) - band.low_at(share);
                    assert!((-1e-9..band.width + 1e-9).contains(&excess), "{species:?}");
                }
            }
        }
        assert!(with_sure_events > 10_000);
    }

    #[test]
    fn the_half_width_meets_freedmans_bound() {
        for (variance, jump) in [(0.0, 1.0), (30.0, 2.0), (1e12, 100.0)] {
            let width = half_width(variance, jump);
            let exponent = width * width / (2.0 * variance + 2.0 * jump * width / 3.0);
            assert!((exponent - SAFETY).abs() < 1e-9);
        }
    }
}
