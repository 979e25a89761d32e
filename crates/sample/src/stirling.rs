//! The two small pieces that are left of a log-factorial once its large terms cancel.

use std::sync::LazyLock;

/// From here on, the remainder is a short series.
pub(super) const TABULATED: usize = 128;
pub(super) const SERIES_TERMS: [f64; 3] = [-1.0 / 24.0, 7.0 / 2880.0, -31.0 / 40320.0];

/// `ln k!` minus its estimate `y ln y - y + ln(2π)/2` at `y = k + 1/2`. It lies in
/// `(-1/(24y), 0)`.
#[inline]
pub(super) fn remainder(k: u64) -> f64 {
    static SMALL: LazyLock<[f64; TABULATED]> = LazyLock::new(|| {
        let mut table = [0.0; TABULATED];
        let mut above = series(TABULATED as u64);
        for k in (0..TABULATED).rev() {
            let next = (k + 1) as f64;
            above += next * (entropy(0.5 / next) - entropy(-0.5 / next));
            table[k] = above;
        }
        table
    });
    if k < TABULATED as u64 { SMALL[k as usize] } else { series(k) }
}

#[inline]
fn series(k: u64) -> f64 {
    series_at(1.0 / (super::real(k) + 0.5))
}

/// The remainder for `1 / (k + 1/2)`, if `k` is not tabulated.
#[inline(always)]
pub(super) fn series_at(inverse: f64) -> f64 {
    let (square, [first, second, third]) = (inverse * inverse, SERIES_TERMS);
    inverse * (first + square * (second + square * third))
}

/// `(1 + u) ln(1 + u) - u`, to full precision also near zero.
pub(super) fn entropy(u: f64) -> f64 {
    if u.abs() > 0.02 {
        return (1.0 + u) * u.ln_1p() - u;
    }
    u * u * (2..=10).rev().fold(0.0, |sum, j| 1.0 / f64::from(j * (j - 1)) - u * sum)
}
