//! The uniform scheduler, drawn a block ahead with vector instructions.
//!
//! The arithmetic is on integers, so every processor gets the same pairs.

use multiversion::multiversion;
use rand::Rng as _;

use crate::sample::{Rng, below};

const ROUNDS: usize = 8;
/// So many that the compiler vectorises the loop over them rather than unrolling it.
const LANES: usize = 64;
const BLOCK: usize = ROUNDS * LANES;
const REJECTED: u32 = u32::MAX;

/// Ordered pairs of distinct agents: the initiators, and as many responders.
pub(super) type Pairs<'a> = [&'a [u32]; 2];

#[repr(C, align(64))]
struct Block {
    /// Independent xoshiro256++ generators side by side: the state's four words, each by lane.
    lanes: [[u64; LANES]; 4],
    /// The halves of their output, which then become the initiators and the responders.
    halves: [[[u32; 2]; BLOCK / 2]; 2],
    /// A uniform number from 0 to 1 for each pair.
    tosses: [f64; BLOCK],
}

#[derive(Default)]
pub(super) struct Schedule {
    block: Option<Box<Block>>,
    left: usize,
    has_tosses: bool,
}

impl Schedule {
    /// At least one of the next pairs. If `tossing` was asked for when they were drawn, also a toss
    /// for each.
    #[inline]
    pub fn upcoming(
        &mut self,
        rng: &mut Rng,
        population: u32,
        tossing: bool,
    ) -> (Pairs<'_>, Option<&[f64]>) {
        let block = self.block.get_or_insert_with(|| Block::seeded(rng));
        if self.left == 0 {
            block.refill(rng, population);
            (self.left, self.has_tosses) = (BLOCK, tossing);
            if tossing {
                draw_tosses(block);
            }
        }
        let used = BLOCK - self.left;
        let pairs = block.halves.each_ref().map(|agents| &agents.as_flattened()[used..]);
        (pairs, self.has_tosses.then_some(&block.tosses[used..]))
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
        Box::new(Self { lanes, halves: [[[0; 2]; BLOCK / 2]; 2], tosses: [0.0; BLOCK] })
    }

    fn refill(&mut self, rng: &mut Rng, n: u32) {
        if !draw_pairs(self, n) {
            return;
        }
        let [initiators, responders] =
            self.halves.each_mut().map(|agents| agents.as_flattened_mut());
        let chunks = initiators.chunks_mut(LANES).zip(responders.chunks_mut(LANES));
        for (initiators, responders) in chunks.filter(|chunk| chunk.0.contains(&REJECTED)) {
            for (i, j) in initiators.iter_mut().zip(responders).filter(|pair| *pair.0 == REJECTED) {
                *i = below(rng, n.into()) as u32;
                *j = skipping(*i, below(rng, (n - 1).into()) as u32);
            }
        }
    }
}

/// The agent at this `rank` among all but the initiator.
#[inline(always)]
fn skipping(initiator: u32, rank: u32) -> u32 {
    rank + u32::from(rank >= initiator)
}

/// Makes an agent of each half word, by Lemire's method. Says whether it rejected any pair.
#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq", "x86_64+avx2"))]
fn draw_pairs(block: &mut Block, n: u32) -> bool {
    let [s0, s1, s2, s3] = &mut block.lanes;
    let words = block.halves.as_flattened_mut();
    for lane in 0..LANES {
        let mut state = [s0[lane], s1[lane], s2[lane], s3[lane]];
        for round in 0..ROUNDS {
            let word = next_word(&mut state);
            words[round * LANES + lane] = [word as u32, (word >> 32) as u32];
        }
        [s0[lane], s1[lane], s2[lane], s3[lane]] = state;
    }
    let [first_floor, second_floor] = [n, n - 1].map(|bound| bound.wrapping_neg() % bound);
    let high = |half: u32, bound: u32| ((u64::from(half) * u64::from(bound)) >> 32) as u32;
    let [initiators, responders] = block.halves.each_mut().map(|agents| agents.as_flattened_mut());
    let mut any = 0;
    for (i, j) in initiators.iter_mut().zip(responders) {
        let rejected = (i.wrapping_mul(n) < first_floor) | (j.wrapping_mul(n - 1) < second_floor);
        let mark = if rejected { REJECTED } else { 0 };
        *j = skipping(high(*i, n), high(*j, n - 1));
        *i = high(*i, n) | mark;
        any |= mark;
    }
    any != 0
}

#[multiversion(targets("x86_64+avx512f+avx512vl+avx512dq", "x86_64+avx2"))]
fn draw_tosses(block: &mut Block) {
    let [s0, s1, s2, s3] = &mut block.lanes;
    for lane in 0..LANES {
        let mut state = [s0[lane], s1[lane], s2[lane], s3[lane]];
        for round in 0..ROUNDS {
            let from_one_to_two = f64::from_bits(1f64.to_bits() | (next_word(&mut state) >> 12));
            block.tosses[round * LANES + lane] = from_one_to_two - 1.0;
        }
        [s0[lane], s1[lane], s2[lane], s3[lane]] = state;
    }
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
            let initiator = schedule.upcoming(&mut rng, n, false).0[0][0];
            schedule.consume(1);
            u64::from(initiator) % 3
        }));
        assert!(against_law(&exact, &law) > SIGNIFICANCE);
        let unchecked =
            (0..100_000).map(|_| ((u64::from(rng.next_u32()) * u64::from(n)) >> 32) % 3);
        assert!(against_law(&histogram(unchecked), &law) < SIGNIFICANCE);
    }
}
