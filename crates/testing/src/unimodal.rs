//! Exact laws with one peak and up to 10^15 values, built from ratios of neighbouring masses.

use std::collections::BTreeMap;

use crate::chi_square::{against_law, histogram};

/// A law on whole numbers, summed in bins of about a twentieth of a deviation.
pub struct Unimodal {
    shift: u32,
    bins: BTreeMap<u64, f64>,
}

impl Unimodal {
    /// The law on `low..=high` with `P(k + 1) / P(k) = ratio(k)`, multiplied out from the mean.
    pub fn new(
        (low, high): (u64, u64),
        mean: f64,
        deviation: f64,
        ratio: impl Fn(u64) -> f64,
    ) -> Self {
        let shift = (deviation / 20.0).max(1.0).log2() as u32;
        let start = (mean as u64).clamp(low, high);
        let mut bins = BTreeMap::from([(start >> shift, 1.0)]);
        for upward in [true, false] {
            let (mut k, mut mass, mut bin) = (start, 1.0, 0.0);
            while k != if upward { high } else { low } && mass > 1e-13 {
                let next = if upward { k + 1 } else { k - 1 };
                mass *= if upward { ratio(k) } else { 1.0 / ratio(next) };
                if next >> shift != k >> shift {
                    *bins.entry(k >> shift).or_default() += std::mem::take(&mut bin);
                }
                (k, bin) = (next, bin + mass);
            }
            *bins.entry(k >> shift).or_default() += bin;
        }
        let total: f64 = bins.values().sum();
        bins.values_mut().for_each(|mass| *mass /= total);
        Self { shift, bins }
    }

    /// The successes in `n` tries with probability `p`.
    pub fn binomial(n: u64, p: f64) -> Self {
        let ratio = |k| (n - k) as f64 / (k + 1) as f64 * p / (1.0 - p);
        Self::new((0, n), n as f64 * p, (n as f64 * p * (1.0 - p)).sqrt(), ratio)
    }

    /// The Poisson law with this mean.
    pub fn poisson(mean: f64) -> Self {
        Self::new((0, u64::MAX), mean, mean.sqrt(), |k| mean / (k + 1) as f64)
    }

    /// The p-value of samples against it.
    pub fn p_value(&self, samples: impl IntoIterator<Item = u64>) -> f64 {
        against_law(&histogram(samples.into_iter().map(|k| k >> self.shift)), &self.bins)
    }
}
