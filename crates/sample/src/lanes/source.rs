//! Random numbers for all lanes at once.

use fearless_simd::prelude::*;
use fearless_simd::{f64x8, u64x8};
use rand::Rng as _;

use super::math::{float, ln, on_circle};
use crate::Rng;

/// Normals are made this many at a time, so that their long formulas overlap.
const STOCK: usize = 6;

/// An independent xoshiro256++ generator in each lane.
pub(super) struct Source<S: Simd> {
    state: [u64x8<S>; 4],
    normals: [f64x8<S>; STOCK],
    used: usize,
}

impl<S: Simd> Source<S> {
    #[inline(always)]
    pub fn new(simd: S, rng: &mut Rng) -> Self {
        let mut state = [u64x8::splat(simd, 0); 4];
        for word in &mut state {
            word.as_mut_slice().fill_with(|| rng.next_u64());
        }
        Self { state, normals: [f64x8::splat(simd, 0.0); STOCK], used: STOCK }
    }

    #[inline(always)]
    pub fn words(&mut self) -> u64x8<S> {
        let [s0, s1, s2, s3] = self.state;
        let (s2, s3, sum) = (s2 ^ s0, s3 ^ s1, s0 + s3);
        self.state = [s0 ^ s3, s1 ^ s2, s2 ^ (s1 << 17), (s3 << 45) | (s3 >> 19)];
        ((sum << 23) | (sum >> 41)) + s0
    }

    /// Standard normals, by Box and Muller's method.
    #[inline(always)]
    pub fn normals(&mut self) -> f64x8<S> {
        if self.used == STOCK {
            for pair in 0..STOCK / 2 {
                let radius = (ln(1.0 - units(self.words())) * -2.0).sqrt();
                let [cosine, sine] = on_circle(units(self.words()) - 0.5);
                self.normals[2 * pair] = radius * cosine;
                self.normals[2 * pair + 1] = radius * sine;
            }
            self.used = 0;
        }
        self.used += 1;
        self.normals[self.used - 1]
    }
}

/// Uniform on `[0, 1)`, from the high 52 bits.
#[inline(always)]
pub(super) fn units<S: Simd>(words: u64x8<S>) -> f64x8<S> {
    float((words >> 12) | 1f64.to_bits()) - 1.0
}

#[cfg(test)]
mod tests {
    use fearless_simd::{Level, dispatch};
    use rand::SeedableRng;

    use super::*;

    #[test]
    fn a_lane_is_the_xoshiro_generator() {
        dispatch!(Level::new(), simd => {
            let mut source = Source::new(simd, &mut Rng::seed_from_u64(1));
            let seed = std::array::from_fn(|i| source.state[i / 8][5].to_le_bytes()[i % 8]);
            let mut reference = Rng::from_seed(seed);
            assert!((0..1000).all(|_| source.words()[5] == reference.next_u64()));
        });
    }
}
