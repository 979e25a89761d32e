//! Running sums of a few rates. Recomputing all of them beats a branch that cannot be predicted.

use super::Rates;
use crate::compiled::{Channel, Compiled};

/// Holds up to `N` channels.
pub(super) struct List<const N: usize> {
    sums: [f64; N],
}

impl<const N: usize> List<N> {
    #[inline(always)]
    pub fn new(compiled: &Compiled, counts: &[f64]) -> Self {
        let (mut sums, mut sum) = ([0.0; N], 0.0);
        for (index, slot) in sums.iter_mut().enumerate() {
            if let Some(Channel { law, .. }) = compiled.channels.get(index) {
                sum += law.rate(counts);
            }
            *slot = sum;
        }
        Self { sums }
    }
}

impl<const N: usize> Rates for List<N> {
    #[inline(always)]
    fn total(&self) -> f64 {
        self.sums[N - 1]
    }

    #[inline(always)]
    fn fire(&mut self, compiled: &Compiled, position: f64, counts: &mut [f64]) -> usize {
        let channel: usize =
            self.sums[..N - 1].iter().map(|sum| usize::from(*sum <= position)).sum();
        for &(species, jump) in &compiled.even_jumps[channel] {
            counts[species] += jump;
        }
        *self = Self::new(compiled, counts);
        channel
    }
}
