//! The seed of each trial. This mapping is part of the trial file format.

use xxhash_rust::xxh64::xxh64;

use crate::Point;

/// Seeds and indices stay below this, so that tools that hold numbers as doubles read them exactly.
pub(crate) const SEED_LIMIT: u64 = 1 << 53;

const MASK: u64 = SEED_LIMIT - 1;

/// A permutation of the 53-bit numbers, keyed by the master seed and the point.
///
/// Hashed seeds would collide some fifty times in 10^9 trials. A permutation never repeats one.
#[derive(Clone, Copy)]
pub struct Seeds([u64; 3]);

impl Seeds {
    /// The seeds of this point under a master seed.
    pub fn new(master: u64, point: &Point) -> Self {
        let input = point.input();
        Self([0, 1, 2].map(|round| xxh64(format!("{round} {master} {input}").as_bytes(), 0)))
    }

    /// The seed with this index.
    pub fn of(&self, trial: u64) -> u64 {
        self.0.iter().fold(trial, |x, key| {
            let x = (x ^ key).wrapping_mul(0xbf58_476d_1ce4_e5b9) & MASK;
            x ^ (x >> 27)
        })
    }
}
