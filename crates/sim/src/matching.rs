//! The table of who meets whom, when two multisets of equal size are matched uniformly.
//!
//! The partners of any set of items are a uniform sample of the other side, so the table can be
//! drawn in parts, each by the method that suits it. Kinds with few items get their partners one by
//! one from a shuffled *line*. The other cells take a hypergeometric draw each, several at once.
//!
//! Tested by `every_part_of_a_matching_keeps_the_law`.

use crate::sample::{Rng, Table};
use crate::urn::{deal, shuffle};

/// Lanes pay if each of their steps has this many draws on average.
const DRAWS_PER_STEP: usize = 3;
/// A line has about this many items for each kind that it is drawn from, and stays in the caches.
const LINE_PER_KIND: u64 = 128;

/// The working space.
#[derive(Default)]
pub(crate) struct Matching {
    /// Makes the tests' tiny tables use every method.
    pub always_split: bool,
    rows: Side,
    columns: Side,
    line: Vec<u32>,
    table: Table,
}

/// The kinds that have items.
#[derive(Default)]
struct Side {
    kinds: Vec<u32>,
    counts: Vec<u64>,
}

impl Side {
    fn fill(&mut self, counts: &[u64]) {
        self.counts.clear();
        self.counts.extend_from_slice(counts);
        self.kinds.clear();
        self.kinds.extend(0..counts.len() as u32);
        self.drop_empty();
    }

    fn drop_empty(&mut self) {
        let mut kept = 0;
        for index in 0..self.counts.len() {
            (self.kinds[kept], self.counts[kept]) = (self.kinds[index], self.counts[index]);
            kept += usize::from(self.counts[index] > 0);
        }
        self.kinds.truncate(kept);
        self.counts.truncate(kept);
    }
}

impl Matching {
    /// Matches the items of `rows` with equally many of `columns`, uniformly. Reports the number of
    /// pairs of each two kinds, possibly in parts and possibly 0. It may use up `columns`.
    #[inline]
    pub fn pair_up(
        &mut self,
        rng: &mut Rng,
        rows: &[u64],
        columns: &mut [u64],
        mut pairs: impl FnMut(usize, usize, u64),
    ) {
        if rows.len().min(columns.len()) < 4 && !self.always_split {
            return by_draws(rng, rows, columns, pairs);
        }
        self.rows.fill(rows);
        self.columns.fill(columns);
        let worth = match self.always_split {
            true => 1,
            false => items_per_cell(self.rows.kinds.len().min(self.columns.kinds.len())),
        };
        let Self { rows, columns, line, .. } = self;
        by_lines(rng, rows, columns, worth, line, &mut pairs);
        by_lines(rng, columns, rows, worth, line, &mut |column, row, count| {
            pairs(row, column, count);
        });
        let in_lanes = self.suits_lanes();
        let Self { rows, columns: Side { kinds, counts }, table, .. } = self;
        let cell = |row: usize, column: usize, count| {
            pairs(rows.kinds[row] as usize, kinds[column] as usize, count);
        };
        match in_lanes {
            true => table.draw(rng, &rows.counts, counts, cell),
            false => by_draws(rng, &rows.counts, counts, cell),
        }
    }

    fn suits_lanes(&self) -> bool {
        let (rows, columns) = (self.rows.kinds.len(), self.columns.kinds.len());
        let draws = rows.saturating_sub(1) * columns.saturating_sub(1);
        draws >= DRAWS_PER_STEP * (rows + columns + 2) || self.always_split
    }
}

/// The items in a line that cost as much as one cell of a table with this many rows and columns.
fn items_per_cell(kinds: usize) -> u64 {
    match kinds {
        0..12 => 14,
        12..48 => 10,
        _ => 3,
    }
}

#[inline]
fn by_draws(
    rng: &mut Rng,
    rows: &[u64],
    columns: &mut [u64],
    mut pairs: impl FnMut(usize, usize, u64),
) {
    let mut total: u64 = rows.iter().sum();
    for (row, &count) in rows.iter().enumerate() {
        deal(rng, columns, total, count, |column, count| pairs(row, column, count));
        total -= count;
    }
}

/// Pairs off, and drops, the kinds of `own` with fewer than `worth` items for each of their cells.
#[inline]
fn by_lines(
    rng: &mut Rng,
    own: &mut Side,
    other: &mut Side,
    worth: u64,
    line: &mut Vec<u32>,
    pairs: &mut impl FnMut(usize, usize, u64),
) {
    let width = other.kinds.len() as u64;
    let is_light = |count: u64| count < worth * width.saturating_sub(1);
    if !own.counts.iter().any(|&count| is_light(count)) {
        return;
    }
    let (mut total, mut start): (u64, _) = (own.counts.iter().sum(), 0);
    while start < own.counts.len() {
        let (mut size, mut end) = (0, start);
        while end < own.counts.len() && size < LINE_PER_KIND * width {
            size += if is_light(own.counts[end]) { own.counts[end] } else { 0 };
            end += 1;
        }
        line.clear();
        deal(rng, &mut other.counts, total, size, |index, count| {
            line.resize(line.len() + count as usize, other.kinds[index]);
        });
        shuffle(rng, line);
        let mut partners = line.as_slice();
        for (&kind, count) in own.kinds[start..end].iter().zip(&mut own.counts[start..end]) {
            if is_light(*count) {
                let some = partners.split_off(..std::mem::take(count) as usize).unwrap_or_default();
                some.iter().for_each(|&partner| pairs(kind as usize, partner as usize, 1));
            }
        }
        (total, start) = (total - size, end);
    }
    own.drop_empty();
    other.drop_empty();
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;
    use crate::tests::chi_square::{SIGNIFICANCE, between, histogram};

    /// Scores that each depend on all cells, and two single cells.
    fn scores(mut draw: impl FnMut(&mut dyn FnMut(usize, usize, u64))) -> Vec<[u64; 4]> {
        let one = |_| {
            let mut scores = [0; 4];
            draw(&mut |row, column, count| {
                let marks =
                    [row % 3 == column % 3, row < column, row + column == 0, row == column + 8];
                scores.iter_mut().zip(marks).for_each(|(s, mark)| *s += count * u64::from(mark));
            });
            scores
        };
        (0..4000).map(one).collect()
    }

    #[test]
    fn every_part_of_a_matching_keeps_the_law() {
        let rows = [190, 3, 0, 400, 155, 161, 20, 120, 175, 148, 1, 230, 164, 183, 100, 100, 150];
        let columns = [200, 150, 2, 199, 0, 130, 17, 188, 310, 120, 134, 200, 150, 150, 175, 175];
        let spelled = |counts: &[u64]| -> Vec<usize> {
            (0..).zip(counts).flat_map(|(kind, &count)| vec![kind; count as usize]).collect()
        };
        let (items, mut partners) = (spelled(&rows), spelled(&columns));
        let rng = &mut Rng::seed_from_u64(1);
        let mut shuffled = |kept: usize| {
            scores(|pair| {
                partners.sort_unstable();
                shuffle(rng, &mut partners[kept..]);
                items.iter().zip(&partners).for_each(|(&row, &column)| pair(row, column, 1));
            })
        };
        let (exact, biased) = (shuffled(0), shuffled(1));
        // Left to itself, this table goes mostly by lines.
        for always_split in [false, true] {
            let mut matching = Matching { always_split, ..Matching::default() };
            let drawn = scores(|pair| matching.pair_up(rng, &rows, &mut columns.clone(), pair));
            let p_value = |other: &[[u64; 4]]| {
                let of = |all: &[[u64; 4]], k: usize| histogram(all.iter().map(|scores| scores[k]));
                (0..4).map(|k| between(&of(&drawn, k), &of(other, k))).fold(1.0, f64::min)
            };
            assert!(p_value(&exact) > SIGNIFICANCE);
            assert!(p_value(&biased) < SIGNIFICANCE);
        }
    }
}
