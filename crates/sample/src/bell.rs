//! Rejection from a normal envelope, for Poisson, binomial and hypergeometric laws with a mean of
//! 10 or more. Most draws take no logarithm.
//!
//! These laws are `1 / Π cell!` times a geometric factor, where each cell of a table moves by
//! `±δ` as the value leaves its centre. Centre the cells at the `y` where the first-order terms
//! cancel, and let `h = Σ 1/y`, `g(u) = (1+u) ln(1+u) - u`. Then, up to a constant,
//!
//! ```text
//! ln P = -Σ y g(±δ/y) - Σ remainder(cell).
//! ```
//!
//! Bernstein's bound `g(u) >= u² / (2 + 2|u|/3)` puts this below `h/12 - hδ² / (2 + 2h|δ|/3)`,
//! which in turn lies below the envelope: a slightly wide normal with exponential tails. While
//! `h|δ| <= 1/2`, the cubic Taylor polynomial is at most `h³δ⁴/8` too high and `h/12` too low.

use rand::Rng as _;
use rand_distr::{Distribution, StandardNormal};

use super::stirling::{entropy, remainder};
use super::{Rng, exponential, unit_from};

/// The envelope's standard deviation exceeds the law's by this much.
pub(super) const WIDENING: f64 = 0.75;
/// The envelope is raised by this over the standard deviation, in logarithms.
pub(super) const LIFT: f64 = 0.1;
pub(super) const TAIL_START: f64 = 3.0;
const TAIL_RATE: f64 = 2.0;
/// Of 2048 proposals, this many come from the tails.
pub(super) const TAIL_SHARE: u64 = 12;
pub(super) const TAIL_MASK: u64 = 2047;
/// `-ln(12/2036 · √(2π))`: the tails' height at their start, given their share.
const TAIL_DEPTH: f64 = 4.214_897_194_677_74;

/// A law by the shape of its logarithm near the centre.
pub(super) struct Bell {
    /// The `y` of the cell that is drawn: its centre plus one half.
    pub centre: f64,
    /// `1 / √h`.
    pub deviation: f64,
    /// `Σ ±1/y²`, divided by `h²`.
    pub skew: f64,
    /// The largest possible value.
    pub max: u64,
}

/// One cell at a proposed value: its `y`, its direction, and its count.
pub(super) type Cell = (f64, f64, u64);

/// A point under the envelope: its deviations from the centre, minus the logarithm of the envelope
/// there, and its share of that height.
#[derive(Clone, Copy, Default)]
pub(super) struct Proposal {
    pub z: f64,
    pub depth: f64,
    pub u: f64,
}

impl Proposal {
    #[inline(always)]
    pub(super) fn draw(rng: &mut Rng) -> Self {
        loop {
            let bits = rng.next_u64();
            let u = unit_from(bits);
            if bits & TAIL_MASK < TAIL_SHARE {
                return Self::in_tail(rng, bits & 1 == 0, u);
            }
            let z: f64 = StandardNormal.sample(rng);
            if z.abs() <= TAIL_START {
                return Self::normal(z, u);
            }
        }
    }

    #[inline(always)]
    pub(super) fn normal(z: f64, u: f64) -> Self {
        Self { z, depth: 0.5 * z * z, u }
    }

    #[cold]
    pub(super) fn in_tail(rng: &mut Rng, upper: bool, u: f64) -> Self {
        let excess = exponential(rng);
        let z = TAIL_START + excess / TAIL_RATE;
        Self { z: if upper { z } else { -z }, depth: TAIL_DEPTH + excess, u }
    }
}

impl Bell {
    #[inline(always)]
    pub(super) fn sample<const N: usize>(
        &self,
        rng: &mut Rng,
        cells: impl Fn(u64) -> [Cell; N],
    ) -> u64 {
        let first = Proposal::draw(rng);
        self.sample_from(first, rng, cells)
    }

    /// The same, if the first proposal is drawn already.
    #[inline(always)]
    pub(super) fn sample_from<const N: usize>(
        &self,
        mut proposal: Proposal,
        rng: &mut Rng,
        cells: impl Fn(u64) -> [Cell; N],
    ) -> u64 {
        let (deviation, h) = (self.deviation, 1.0 / (self.deviation * self.deviation));
        let lift = h * (LIFT * deviation + 1.0 / 12.0);
        loop {
            let Proposal { z, depth, u } = proposal;
            let position = self.centre + (deviation + WIDENING) * z;
            let k = position as i64;
            let (delta, offset) = (k as f64 - (self.centre - 0.5), depth - lift);
            let slope = h * delta;
            let is_under = || u.ln() < offset + log_mass(&cells(k as u64), delta);
            let is_accepted = if position < 0.0 || k as u64 > self.max {
                false
            } else if slope.abs() <= 0.5 {
                let square = slope * delta;
                let cubic = offset + square * (slope * self.skew * (1.0 / 6.0) - 0.5);
                let (low, high) = (cubic - square * slope * slope * 0.125, cubic + h / 12.0);
                u < exp_from_below(low)
                    || u * exp_from_below(-high) <= 1.0 && (u.ln() < low || is_under())
            } else {
                is_under()
            };
            if is_accepted {
                return k as u64;
            }
            proposal = Proposal::draw(rng);
        }
    }
}

/// Taylor's cubic, which is never above `exp(x)`.
#[inline(always)]
fn exp_from_below(x: f64) -> f64 {
    (1.0 + x) + (x * x) * (0.5 + x * (1.0 / 6.0))
}

#[cold]
fn log_mass(cells: &[Cell], delta: f64) -> f64 {
    -cells
        .iter()
        .map(|&(y, sign, count)| y * entropy(sign * delta / y) + remainder(count))
        .sum::<f64>()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_tails_height_matches_their_share_of_proposals() {
        let odds = TAIL_SHARE as f64 / (2048 - TAIL_SHARE) as f64;
        let height = odds * std::f64::consts::TAU.sqrt() * TAIL_RATE / 2.0;
        assert!((TAIL_DEPTH + height.ln()).abs() < 1e-14, "{}", -height.ln());
    }

    #[test]
    fn the_envelope_lies_above_bernsteins_bound_for_every_variance() {
        // The smallest variance is 10/4. Bernstein's bound is concave, so beyond the grid it
        // keeps falling faster than the tails.
        for deviation in (0..400).map(|i| 2.5f64.sqrt() * 1.045f64.powi(i)) {
            for t in (0..4000).map(|i| f64::from(i) / 200.0) {
                let z = (t * deviation + 0.5) / (deviation + WIDENING);
                let tail = TAIL_DEPTH + TAIL_RATE * (z - TAIL_START);
                let normal = 0.5 * z.min(TAIL_START).powi(2);
                let depth = if z > TAIL_START { tail.max(normal) } else { normal };
                let bernstein = t * t / (2.0 + 2.0 * t / deviation / 3.0);
                assert!(depth - LIFT / deviation <= bernstein, "σ = {deviation}, t = {t}");
            }
        }
    }

    #[test]
    fn the_cubic_is_within_its_stated_error() {
        for u in (-500..=500).map(|i| f64::from(i) / 1000.0) {
            let error = entropy(u) - (u * u / 2.0 - u.powi(3) / 6.0);
            assert!((0.0..=u.powi(4) / 8.0).contains(&error), "u = {u}");
        }
    }
}
