//! The uniform scheduler, drawn a block ahead with vector instructions.
//!
//! The arithmetic is on integers, so every processor gets the same pairs.

use multiversion::multiversion;
use rand::Rng as _;

use crate::sample::{Rng, below};

const ROUNDS: usize = 4;
/// So many that the compiler vectorises the loop over them rather than unrolling it.
const LANES: usize = 64;
const BLOCK: usize = ROUNDS * LANES;
const REJECTED: Pair = Pair(u64::MAX);

/// An ordered pair of distinct agents.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Pair(u64);

impl Pair {
    /// `other` counts the agents apart from the initiator.
    #[inline(always)]
    fn new(initiator: u64, other: u64) -> Self {
        Self(initiator | ((other + u64::from(other as i64 >= initiator as i64)) << 32))
    }

    #[inline(always)]
    pub fn agents(self) -> (usize, usize) {
        (self.0 as u32 as usize, (self.0 >> 32) as usize)
    }
}

#[repr(C, align(64))]
struct Block {
    /// Independent xoshiro256++ generators side by side: the state's four words, each by lane.
    lanes: [[u64; LANES]; 4],
    pairs: [Pair; BLOCK],
}

#[derive(Default)]
pub(super) struct Schedule {
    block: Option<Box<Block>>,
    left: usize,
}

impl Schedule {
    /// At least one of the next pairs.
    #[inline]
    pub fn upcoming(&mut self, rng: &mut Rng, population: u32) -> &[Pair] {
        let block = self.block.get_or_insert_with(|| Block::seeded(rng));
        if self.left == 0 {
            block.refill(rng, population);
            self.left = BLOCK;
        }
        &block.pairs[BLOCK - self.left..]
    }

    #[inline]
    pub fn consume(&mut self, count: usize) {
        self.left -= count;
    }
}

impl Block {
    #[cold]
    fn seeded(rng: &mut Rng) -> Box<Self> {
        let lanes = [(); 4].map(|()| [(); LANES].map(|()| rng.next_u64()));
        Box::new(Self { lanes, pairs: [REJECTED; BLOCK] })
    }

    fn refill(&mut self, rng: &mut Rng, n: u32) {
        if draw_pairs(self, n) {
            for pair in self.pairs.iter_mut().filter(|pair| **pair == REJECTED) {
                *pair = Pair::new(below(rng, n.into()), below(rng, (n - 1).into()));
            }
        }
    }
}

/// Makes a pair of each word, by Lemire's method on its halves. Says whether it rejected any.
#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq", "x86_64+avx2"))]
fn draw_pairs(block: &mut Block, n: u32) -> bool {
    const HALF: u64 = u32::MAX as u64;
    let [first_floor, second_floor] =
        [n, n - 1].map(|bound| u64::from(bound.wrapping_neg() % bound));
    let [s0, s1, s2, s3] = &mut block.lanes;
    let mut any = 0;
    for lane in 0..LANES {
        let mut state = [s0[lane], s1[lane], s2[lane], s3[lane]];
        for round in 0..ROUNDS {
            let word = next_word(&mut state);
            let (first, second) = ((word & HALF) * u64::from(n), (word >> 32) * u64::from(n - 1));
            let shortfall = (first & HALF).wrapping_sub(first_floor)
                | (second & HALF).wrapping_sub(second_floor);
            let rejected = (shortfall as i64 >> 63) as u64;
            block.pairs[round * LANES + lane].0 = Pair::new(first >> 32, second >> 32).0 | rejected;
            any |= rejected;
        }
        [s0[lane], s1[lane], s2[lane], s3[lane]] = state;
    }
    any != 0
}

/// `rand_xoshiro` keeps its state private, so it cannot be laid out in lanes.
#[inline(always)]
fn next_word([s0, s1, s2, s3]: &mut [u64; 4]) -> u64 {
    let word = s0.wrapping_add(*s3).rotate_left(23).wrapping_add(*s0);
    let shifted = *s1 << 17;
    *s2 ^= *s0;
    *s3 ^= *s1;
    *s1 ^= *s2;
    *s0 ^= *s3;
    *s2 ^= shifted;
    *s3 = s3.rotate_left(45);
    word
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;
    use crate::tests::chi_square::{SIGNIFICANCE, against_law, histogram};

    #[test]
    fn a_lane_is_the_xoshiro_generator() {
        let mut words = [3, 1 << 40, 77, u64::MAX];
        let mut reference =
            Rng::from_seed(std::array::from_fn(|i| words[i / 8].to_le_bytes()[i % 8]));
        assert!((0..1000).all(|_| next_word(&mut words) == reference.next_u64()));
    }

    #[test]
    fn rejection_removes_the_bias_of_a_large_population() {
        // 2^32 / n = 16/3, so without rejection every third agent is picked too often.
        let n = 3 << 28;
        let law = (0..3).map(|residue| (residue, 1.0 / 3.0)).collect();
        let (mut schedule, mut rng) = (Schedule::default(), Rng::seed_from_u64(1));
        let exact = histogram((0..100_000).map(|_| {
            let (initiator, _) = schedule.upcoming(&mut rng, n)[0].agents();
            schedule.consume(1);
            initiator as u64 % 3
        }));
        assert!(against_law(&exact, &law) > SIGNIFICANCE);
        let unchecked =
            (0..100_000).map(|_| ((u64::from(rng.next_u32()) * u64::from(n)) >> 32) % 3);
        assert!(against_law(&histogram(unchecked), &law) < SIGNIFICANCE);
    }
}
