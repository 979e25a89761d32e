//! A binary tree of sums over many rates, in which choosing or changing one takes log time.

use std::hint::select_unpredictable;

use super::Rates;
use crate::compiled::Compiled;

/// Node `i` holds the sum of the nodes `2i` and `2i + 1`, and the second half are the rates. A sum
/// is always made afresh, so rounding errors do not build up. No node is −0.
pub(super) struct Tree {
    nodes: Vec<f64>,
}

impl Tree {
    pub fn new(compiled: &Compiled, counts: &[f64]) -> Self {
        let leaves = compiled.channels.len().next_power_of_two();
        let mut nodes = vec![0.0; 2 * leaves];
        for (leaf, channel) in nodes[leaves..].iter_mut().zip(&compiled.channels) {
            *leaf = channel.law.rate(counts).abs();
        }
        for node in (1..leaves).rev() {
            nodes[node] = nodes[2 * node] + nodes[2 * node + 1];
        }
        Self { nodes }
    }

    #[inline(always)]
    fn choose(&self, position: f64) -> usize {
        // The bits of floats from +0 up are in their order, and integers can be chosen branch-free.
        let (leaves, mut node, mut position) = (self.nodes.len() / 2, 1, position.to_bits());
        while node < leaves {
            let left = self.nodes[2 * node];
            let goes_right = position >= left.to_bits();
            let rest = (f64::from_bits(position) - left).to_bits();
            position = select_unpredictable(goes_right, rest, position);
            node = 2 * node + usize::from(goes_right);
        }
        // Rounding can overshoot the last positive rate of a subtree.
        while self.nodes[node] == 0.0 {
            node -= 1;
        }
        node - leaves
    }

    #[inline(always)]
    fn set(&mut self, channel: usize, mut sum: f64) {
        let mut node = self.nodes.len() / 2 + channel;
        while node > 1 {
            self.nodes[node] = sum;
            sum += self.nodes[node ^ 1];
            node /= 2;
        }
        self.nodes[1] = sum;
    }
}

impl Rates for Tree {
    #[inline(always)]
    fn total(&self) -> f64 {
        self.nodes[1]
    }

    #[inline(always)]
    fn fire(&mut self, compiled: &Compiled, position: f64, counts: &mut [f64]) -> usize {
        let channel = self.choose(position);
        // A reader of two changed species is set twice, the second time rightly.
        for &(species, jump) in &compiled.channels[channel].jumps {
            counts[species] += jump;
            for &reader in &compiled.readers[species] {
                self.set(reader, compiled.channels[reader].law.rate(counts).abs());
            }
        }
        channel
    }
}
