//! Drawing agents without replacement from groups of equal agents.

use headcount_core::table::Slot;
use rand::Rng as _;

use crate::chain::Mark;
use crate::sample::{Rng, below, hypergeometric};

/// A hypergeometric draw costs about as much as pairing this many agents one by one.
const AGENTS_PER_DRAW: u64 = 11;
/// The most agents that are paired one by one, which bounds the memory for it.
const MAX_LINE: u64 = 1 << 21;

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

    pub fn has(&self, slot: Slot) -> bool {
        self.iter().any(|(group, count)| group.slot == slot && count > 0)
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

/// Matches the items of `rows` with equally many of `columns`, uniformly. Reports the number of
/// pairs of each two kinds, possibly in parts. It uses up `columns`.
#[inline]
pub(crate) fn pair_up(
    rng: &mut Rng,
    rows: &[u64],
    columns: &mut [u64],
    line: &mut Vec<u32>,
    mut pairs: impl FnMut(usize, usize, u64),
) {
    let mut total: u64 = rows.iter().sum();
    let kinds = |counts: &[u64]| counts.iter().filter(|&&count| count > 0).count() as u64;
    let draws = kinds(rows).saturating_sub(1) * kinds(columns).saturating_sub(1);
    if total < MAX_LINE.min(AGENTS_PER_DRAW * draws) {
        line.clear();
        for (column, &count) in (0..).zip(columns.iter()) {
            line.resize(line.len() + count as usize, column);
        }
        shuffle(rng, line);
        let mut partners = line.iter();
        for (row, &count) in rows.iter().enumerate() {
            for &column in partners.by_ref().take(count as usize) {
                pairs(row, column as usize, 1);
            }
        }
        return;
    }
    for (row, &count) in rows.iter().enumerate() {
        deal(rng, columns, total, count, |column, count| pairs(row, column, count));
        total -= count;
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
