//! Running sums of a few rates. Recomputing all of them beats a branch that cannot be predicted.

use super::Rates;
use crate::MAX_REACTANTS;
use crate::compiled::{Channel, Compiled};

/// The lengths for which [`Direct::run`](super::Direct::run) has a [`List`].
const LENGTHS: [usize; 6] = [2, 4, 6, 8, 12, 16];

/// What a [`List`] needs of a network, with zeros up to its length.
pub(crate) struct ListTable {
    pub length: usize,
    constants: Vec<f64>,
    /// By the channel that fires, the factor and the channel that it belongs to: how far it moves.
    shifts: Vec<f64>,
}

impl ListTable {
    /// `None` if there are too many channels.
    pub fn new(channels: &[Channel]) -> Option<Self> {
        let length = LENGTHS.into_iter().find(|&length| length >= channels.len())?;
        let mut constants = vec![0.0; length];
        let mut shifts = vec![0.0; length * MAX_REACTANTS * length];
        for (reader, Channel { law, .. }) in channels.iter().enumerate() {
            constants[reader] = law.constant;
            for (factor, (species, _)) in law.factors.iter().enumerate() {
                for (writer, Channel { jumps, .. }) in channels.iter().enumerate() {
                    let jump = jumps.iter().find(|(changed, _)| changed == species);
                    shifts[(writer * MAX_REACTANTS + factor) * length + reader] =
                        jump.map_or(0.0, |(_, jump)| *jump);
                }
            }
        }
        Some(Self { length, constants, shifts })
    }
}

/// Holds `N` channels. It moves their factors directly and tallies the firings, so the counts
/// are the caller's to update.
pub(super) struct List<'a, const N: usize> {
    constants: &'a [f64],
    shifts: &'a [[[f64; N]; MAX_REACTANTS]],
    factors: [[f64; N]; MAX_REACTANTS],
    sums: [f64; N],
    firings: &'a mut [u32; N],
}

impl<'a, const N: usize> List<'a, N> {
    #[inline(always)]
    pub fn new(
        table: &'a ListTable,
        channels: &[Channel],
        counts: &[f64],
        firings: &'a mut [u32; N],
    ) -> Self {
        let factors = std::array::from_fn(|factor| {
            std::array::from_fn(|index| {
                channels.get(index).map_or(0.0, |channel| {
                    let (species, offset) = channel.law.factors[factor];
                    counts[species] - offset
                })
            })
        });
        let (constants, shifts) = (&table.constants[..N], table.shifts.as_chunks().0.as_chunks().0);
        let mut list = Self { constants, shifts: &shifts[..N], factors, sums: [0.0; N], firings };
        list.add_up();
        list
    }

    #[inline(always)]
    fn add_up(&mut self) {
        let [a, b, c] = &self.factors;
        self.sums = std::array::from_fn(|i| (self.constants[i] * c[i]) * (a[i] * b[i]));
        for index in 1..N {
            self.sums[index] += self.sums[index - 1];
        }
    }
}

impl<const N: usize> Rates for List<'_, N> {
    #[inline(always)]
    fn total(&self) -> f64 {
        self.sums[N - 1]
    }

    #[inline(always)]
    fn fire(&mut self, _: &Compiled, position: f64, _: &mut [f64]) -> usize {
        // The sign bits of the differences, which the compiler cannot turn into branches.
        let is_above = |sum: &f64| ((position - sum).to_bits() >> 63) as usize;
        let channel = N - 1 - self.sums[..N - 1].iter().map(is_above).sum::<usize>();
        for (factors, shifts) in self.factors.iter_mut().zip(&self.shifts[channel]) {
            *factors = std::array::from_fn(|i| factors[i] + shifts[i]);
        }
        self.add_up();
        self.firings[channel] += 1;
        channel
    }
}
