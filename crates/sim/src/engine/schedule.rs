//! The uniform scheduler, drawn a block ahead so that the agents' loads can overlap.

use rand::Rng as _;

use crate::sample::Rng;

/// As many as a word has bits, so that one word can say which of them changed something.
const BLOCK: usize = 64;

/// Up to here a word holds two pairs, and fewer than 1 word in 256 is rejected.
const TWO_PAIRS_A_WORD: u64 = 1 << 14;

/// Uniform ordered pairs of distinct agents.
pub(super) struct Schedule {
    pairs: [[u32; 2]; BLOCK],
    used: usize,
}

impl Default for Schedule {
    fn default() -> Self {
        Self {
            pairs: [[0; 2]; BLOCK],
            used: BLOCK,
        }
    }
}

impl Schedule {
    /// Between 1 and 64 of the next pairs, and at most `wanted`.
    #[inline]
    pub fn upcoming(&mut self, rng: &mut Rng, population: u64, wanted: u64) -> &[[u32; 2]] {
        if self.used == BLOCK {
            if population <= TWO_PAIRS_A_WORD {
                self.refill::<2>(rng, population);
            } else {
                self.refill::<1>(rng, population);
            }
        }
        let left = &self.pairs[self.used..];
        &left[..left.len().min(wanted as usize)]
    }

    #[inline]
    pub fn consume(&mut self, count: usize) {
        self.used += count;
    }

    /// Reads `K` pairs as the digits of one Lemire draw below `(n(n - 1))^K`.
    #[inline(never)]
    fn refill<const K: usize>(&mut self, rng: &mut Rng, n: u64) {
        let bound = (n * (n - 1)).pow(K as u32);
        let rejected = bound.wrapping_neg() % bound;
        let mut local = rng.clone();
        for pairs in self.pairs.as_chunks_mut::<K>().0 {
            let mut word = local.next_u64();
            while word.wrapping_mul(bound) < rejected {
                std::hint::cold_path();
                word = local.next_u64();
            }
            let mut digit = |base: u64| {
                let product = u128::from(word) * u128::from(base);
                word = product as u64;
                (product >> 64) as u32
            };
            for pair in pairs {
                let (initiator, other) = (digit(n), digit(n - 1));
                *pair = [initiator, other + u32::from(other >= initiator)];
            }
        }
        *rng = local;
        self.used = 0;
    }
}
