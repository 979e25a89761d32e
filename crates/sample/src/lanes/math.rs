//! Elementary functions on lanes, to a few units in the last place.
//!
//! They use only operations that every processor rounds alike, and no fused ones.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2, LOG2_E};

use fearless_simd::prelude::*;
use fearless_simd::{f64x8, u64x8};

/// Adding this rounds to a whole number, which then stands in the lowest bits.
const ROUNDER: f64 = (3u64 << 51) as f64;
/// ln 2 as a sum, with a first part that small whole numbers multiply exactly.
const LN_2: [f64; 2] = [0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10];
/// `1 / k!`.
const TAYLOR: [f64; 16] = {
    let (mut terms, mut k) = ([1.0; 16], 1);
    while k < terms.len() {
        terms[k] = terms[k - 1] / k as f64;
        k += 1;
    }
    terms
};

// The crate's own `to_bits` and `from_bits` are not always inlined.
#[inline(always)]
pub(super) fn bits<S: Simd>(x: f64x8<S>) -> u64x8<S> {
    x.bitcast()
}

#[inline(always)]
pub(super) fn float<S: Simd>(bits: u64x8<S>) -> f64x8<S> {
    bits.bitcast()
}

/// `Σ terms[k]·x^k` by Estrin's scheme, which keeps the chain of dependent steps short.
#[inline(always)]
fn quartic<S: Simd>(x: f64x8<S>, square: f64x8<S>, terms: [f64; 4]) -> f64x8<S> {
    (x * terms[1] + terms[0]) + square * (x * terms[3] + terms[2])
}

/// `e^x` for `|x| < 700`.
#[inline(always)]
pub(super) fn exp<S: Simd>(x: f64x8<S>) -> f64x8<S> {
    let shifted = x * LOG2_E + ROUNDER;
    let twos = shifted - ROUNDER;
    let r = (x - twos * LN_2[0]) - twos * LN_2[1];
    let (r2, terms) = (r * r, TAYLOR.as_chunks().0);
    let r4 = r2 * r2;
    let low = quartic(r, r2, terms[0]) + r4 * quartic(r, r2, terms[1]);
    let high = quartic(r, r2, terms[2]) + r4 * (r * TAYLOR[13] + TAYLOR[12]);
    float(bits(low + (r4 * r4) * high) + (bits(shifted) << 52))
}

/// `ln x` for a positive normal `x`.
#[inline(always)]
pub(super) fn ln<S: Simd>(x: f64x8<S>) -> f64x8<S> {
    // x = 2^twos · m, with m between √½ and √2.
    let biased: u64x8<S> = (bits(x) + (1f64.to_bits() - FRAC_1_SQRT_2.to_bits())) >> 52;
    let m = float(bits(x) + 1f64.to_bits() - (biased << 52));
    let twos = float(biased + ROUNDER.to_bits()) - (ROUNDER + 1023.0);
    let s = (m - 1.0) / (m + 1.0);
    let t = s * s;
    let t2 = t * t;
    let t4 = t2 * t2;
    let low = quartic(t, t2, [2.0, 2.0 / 3.0, 2.0 / 5.0, 2.0 / 7.0]);
    let middle = quartic(t, t2, [2.0 / 9.0, 2.0 / 11.0, 2.0 / 13.0, 2.0 / 15.0]);
    let high = t * (2.0 / 19.0) + 2.0 / 17.0;
    twos * std::f64::consts::LN_2 + s * (low + t4 * (middle + t4 * high))
}

/// The cosine and the sine of `turns` full turns, from −½ to ½.
#[inline(always)]
pub(super) fn on_circle<S: Simd>(turns: f64x8<S>) -> [f64x8<S>; 2] {
    let [_, a, _, b, _, c, _, d, _, e, _, f, _, g, _, h] = TAYLOR;
    let quarter = turns * FRAC_PI_2;
    let t = quarter * quarter;
    let t2 = t * t;
    let series = quartic(t, t2, [a, -b, c, -d]) + (t2 * t2) * quartic(t, t2, [e, -f, g, -h]);
    let sine = quarter * series;
    let square = sine * sine;
    let [cosine, sine] = [1.0 - (square + square), (sine + sine) * (1.0 - square).sqrt()];
    [cosine * cosine - sine * sine, (sine + sine) * cosine]
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use fearless_simd::{Level, dispatch};

    use super::*;

    #[test]
    fn the_functions_are_right_to_fifteen_digits() {
        for x in (1..6000).map(|i| f64::from(i) / 6000.0) {
            let [power, log, cosine, sine] = dispatch!(Level::new(), simd => {
                let lanes = |x| f64x8::splat(simd, x);
                let [cosine, sine] = on_circle(lanes(x - 0.5));
                [exp(lanes(-60.0 * x))[0], ln(lanes(x.powi(4)))[0], cosine[0], sine[0]]
            });
            assert!((power / (-60.0 * x).exp() - 1.0).abs() < 1e-15, "{x}");
            assert!((log / x.powi(4).ln() - 1.0).abs() < 1e-15, "{x}");
            let angle = TAU * (x - 0.5);
            assert!((cosine - angle.cos()).hypot(sine - angle.sin()) < 2e-15, "{x}");
        }
    }
}
