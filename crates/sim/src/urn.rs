//! Drawing agents without replacement from groups of equal agents.

use headcount_core::table::Slot;
use rand::Rng as _;

use crate::mark::Mark;
use crate::sample::{LANES, Rng, below, deal_in_lanes, hypergeometric, real};

/// From this many kinds on, a deal is faster in lanes.
const MANY_KINDS: usize = 22;

/// Agents in one state.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Group {
    pub slot: Slot,
    /// What their previous interaction in this batch did, if they had one.
    pub earlier: Option<Mark>,
}

/// A multiset of agents.
#[derive(Clone, Debug, Default)]
pub(crate) struct Urn {
    pub groups: Vec<Group>,
    pub counts: Vec<u64>,
    pub total: u64,
}

impl Urn {
    pub fn clear(&mut self) {
        self.groups.clear();
        self.counts.clear();
        self.total = 0;
    }

    #[inline]
    pub fn add(&mut self, group: Group, count: u64) {
        if count > 0 {
            self.groups.push(group);
            self.counts.push(count);
            self.total += count;
        }
    }

    pub fn iter(&self) -> impl Iterator<Item = (Group, u64)> {
        self.groups.iter().copied().zip(self.counts.iter().copied())
    }

    /// Whether it has had agents in this slot since it was last emptied.
    pub fn has_had(&self, slot: Slot) -> bool {
        self.groups.iter().any(|group| group.slot == slot)
    }

    /// Adds all agents of another urn.
    pub fn absorb(&mut self, other: &Self) {
        other.iter().for_each(|(group, count)| self.add(group, count));
    }

    /// Joins groups that are alike.
    pub fn tidy(&mut self) {
        let mut all: Vec<_> = self.iter().collect();
        all.sort_unstable_by_key(|&(group, _)| group);
        self.clear();
        for alike in all.chunk_by(|a, b| a.0 == b.0) {
            self.add(alike[0].0, alike.iter().map(|(_, count)| count).sum());
        }
    }

    /// Moves a uniform subset of `size` agents to `sample`, which is emptied first.
    pub fn draw(&mut self, rng: &mut Rng, size: u64, sample: &mut Urn) {
        sample.clear();
        let groups = &self.groups;
        deal(rng, &mut self.counts, self.total, size, |i, count| sample.add(groups[i], count));
        self.total -= size;
    }

    /// Takes out one uniform agent.
    pub fn draw_one(&mut self, rng: &mut Rng) -> Slot {
        let index = pick(rng, &mut self.counts, self.total);
        self.total -= 1;
        self.groups[index].slot
    }

    /// Moves a uniform subset of `size` agents to `line`, in uniform order.
    pub fn line_up(&mut self, rng: &mut Rng, size: u64, line: &mut Vec<Slot>) {
        line.clear();
        let groups = &self.groups;
        deal(rng, &mut self.counts, self.total, size, |i, count| {
            line.resize(line.len() + count as usize, groups[i].slot);
        });
        self.total -= size;
        shuffle(rng, line);
    }

    /// Lists all agents, group by group.
    pub fn spell_out(&self, line: &mut Vec<Slot>) {
        line.clear();
        self.iter().for_each(|(group, count)| line.resize(line.len() + count as usize, group.slot));
    }
}

/// Takes one uniform item out of `counts`, whose sum is `total`, and returns its kind.
pub(crate) fn pick(rng: &mut Rng, counts: &mut [u64], total: u64) -> usize {
    let (mut rank, mut kind) = (below(rng, total), 0);
    while rank >= counts[kind] {
        rank -= counts[kind];
        kind += 1;
    }
    counts[kind] -= 1;
    kind
}

/// Takes `size` uniform items out of `counts`, whose sum is `total`. Reports each kind that was
/// hit, with how many.
#[inline]
pub(crate) fn deal(
    rng: &mut Rng,
    counts: &mut [u64],
    mut total: u64,
    mut size: u64,
    mut take: impl FnMut(usize, u64),
) {
    if counts.len() >= MANY_KINDS && size.min(total - size) >= LANES as u64 {
        return deal_side_by_side(rng, counts, total, size, take);
    }
    for (kind, count) in counts.iter_mut().enumerate() {
        if size == 0 {
            break;
        }
        let taken = hypergeometric(rng, total, *count, size);
        total -= *count;
        if taken > 0 {
            *count -= taken;
            size -= taken;
            take(kind, taken);
        }
    }
}

/// Deals to the lanes first, and then each lane to every [`LANES`]-th kind. Neighbouring kinds tend
/// to have like counts, so their draws take the same method.
#[inline(never)]
fn deal_side_by_side(
    rng: &mut Rng,
    counts: &mut [u64],
    mut total: u64,
    mut size: u64,
    mut take: impl FnMut(usize, u64),
) {
    const STEPS: usize = 16;
    let mut by_lane = [0; LANES];
    for step in counts.chunks(LANES) {
        by_lane.iter_mut().zip(step).for_each(|(sum, count)| *sum += count);
    }
    let sizes = by_lane.map(|count| {
        let taken = hypergeometric(rng, total, count, size);
        (total, size) = (total - count, size - taken);
        real(taken)
    });
    let mut left = [by_lane.map(real), sizes];
    for (block, counts) in counts.chunks_mut(STEPS * LANES).enumerate() {
        let mut kinds = [[0.0; LANES]; STEPS];
        kinds.as_flattened_mut().iter_mut().zip(&*counts).for_each(|(kind, &n)| *kind = real(n));
        left = deal_in_lanes(rng, &mut kinds[..counts.len().div_ceil(LANES)], left);
        for (index, (count, &taken)) in counts.iter_mut().zip(kinds.as_flattened()).enumerate() {
            if taken > 0.0 {
                *count -= taken as i64 as u64;
                take(block * STEPS * LANES + index, taken as i64 as u64);
            }
        }
        if left[1] == [0.0; LANES] {
            break;
        }
    }
}

/// Fisher and Yates's shuffle of fewer than 2^32 items, with two positions from each random word.
pub(crate) fn shuffle<T>(rng: &mut Rng, items: &mut [T]) {
    let mut local = rng.clone();
    let mut left = items.len() as u64;
    while left > 1 {
        let bound = left * (left - 1);
        let first = u128::from(local.next_u64()) * u128::from(left);
        let second = u128::from(first as u64) * u128::from(left - 1);
        // The two are the digits of one Lemire draw below `bound`.
        if second as u64 >= bound || second as u64 >= bound.wrapping_neg() % bound {
            items.swap(left as usize - 1, (first >> 64) as usize);
            items.swap(left as usize - 2, (second >> 64) as usize);
            left -= 2;
        }
    }
    *rng = local;
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;
    use crate::tests::chi_square::{SIGNIFICANCE, between, histogram};

    #[test]
    fn a_deal_in_lanes_is_a_uniform_sample() {
        let counts: Vec<u64> =
            (0..45).map(|kind| 9000 / (1 + kind * kind) * (kind % 7).min(1)).collect();
        let (total, rng) = (counts.iter().sum(), &mut Rng::seed_from_u64(1));
        let sets =
            |kind: usize| [kind == 1, kind % LANES == 3, kind % 2 == 1, kind > 30].map(u64::from);
        let add = |sums: &mut [u64; 4], kind, count: u64| {
            sums.iter_mut().zip(sets(kind)).for_each(|(sum, is_in)| *sum += is_in * count);
        };
        let mut sample = |size, in_lanes| {
            let one = |_| {
                let (mut sums, mut counts) = ([0; 4], counts.clone());
                match in_lanes {
                    true => deal(rng, &mut counts, total, size, |kind, n| add(&mut sums, kind, n)),
                    false => {
                        (0..size).for_each(|i| add(&mut sums, pick(rng, &mut counts, total - i), 1))
                    }
                }
                sums
            };
            Vec::from_iter((0..4000).map(one))
        };
        let (dealt, picked, biased) = (sample(900, true), sample(900, false), sample(905, false));
        let p_value = |other: &[[u64; 4]]| {
            let of = |all: &[[u64; 4]], k: usize| histogram(all.iter().map(|sums| sums[k]));
            (0..4).map(|k| between(&of(&dealt, k), &of(other, k))).fold(1.0, f64::min)
        };
        assert!(p_value(&picked) > SIGNIFICANCE && p_value(&biased) < SIGNIFICANCE);
    }
}
