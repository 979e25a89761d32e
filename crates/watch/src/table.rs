//! Columns whose order does not depend on the seed, and a history laid out in them.

use std::cmp::Reverse;

use hashbrown::HashMap;

use crate::Row;
use crate::groups::Groups;

const OTHERS: &str = "(others)";

/// The columns of one grouping: declared states in their order, then the other groups sorted.
pub struct Columns<'a> {
    names: Vec<&'a str>,
    omitted: usize,
    /// By group of this grouping that has a column of its own.
    pub(crate) positions: HashMap<u32, usize>,
}

impl<'a> Columns<'a> {
    /// `sizes` has each group's agents in all, by which the largest are kept if they pass `limit`.
    pub(crate) fn new(groups: &'a Groups, grouping: usize, sizes: &[u128], limit: usize) -> Self {
        let has_column = |&group: &usize| {
            groups.names[group].0 == grouping && (group < groups.declared || sizes[group] > 0)
        };
        let mut kept: Vec<usize> = (0..groups.names.len()).filter(has_column).collect();
        kept.sort_by_cached_key(|&group| {
            (group.min(groups.declared), natural_key(&groups.names[group].1))
        });
        let all = kept.len();
        if all > limit {
            let mut largest: Vec<_> = kept.into_iter().enumerate().collect();
            largest.sort_by_key(|&(_, group)| Reverse(sizes[group]));
            largest.truncate(limit.saturating_sub(1));
            largest.sort_unstable();
            kept = largest.into_iter().map(|(_, group)| group).collect();
        }
        Self {
            names: kept.iter().map(|&group| groups.names[group].1.as_str()).collect(),
            omitted: all - kept.len(),
            positions: kept.iter().map(|&group| group as u32).zip(0..).collect(),
        }
    }

    /// The names of the groups.
    pub fn names(&self) -> &[&'a str] {
        &self.names
    }

    /// How many of the smallest groups have no column of their own.
    pub fn omitted(&self) -> usize {
        self.omitted
    }
}

/// Whole numbers first and by size; then names, with the numbers in them by size.
fn natural_key(name: &str) -> impl Ord {
    let runs = name.as_bytes().chunk_by(|a, b| a.is_ascii_digit() == b.is_ascii_digit());
    let length = |run: &[u8]| if run[0].is_ascii_digit() { run.len() } else { usize::MAX };
    (name.parse::<i64>().map_err(drop), Vec::from_iter(runs.map(|run| (length(run), run))))
}

/// A history's counts by one grouping. Groups past the limit share a last column, `(others)`.
pub struct Table<'a> {
    columns: Columns<'a>,
    groups: &'a Groups,
    grouping: usize,
    rows: &'a [Row],
}

impl<'a> Table<'a> {
    pub(crate) fn new(groups: &'a Groups, grouping: usize, rows: &'a [Row], limit: usize) -> Self {
        let mut sizes = vec![0; groups.names.len()];
        for &(group, count) in rows.iter().flat_map(|row| &row.counts) {
            sizes[group as usize] += u128::from(count);
        }
        let mut columns = Columns::new(groups, grouping, &sizes, limit);
        if columns.omitted > 0 {
            columns.names.push(OTHERS);
        }
        Self { columns, groups, grouping, rows }
    }

    /// Its columns.
    pub fn columns(&self) -> &Columns<'a> {
        &self.columns
    }

    /// The count in each column, for the row with this index.
    pub fn row(&self, row: usize) -> Vec<u64> {
        let mut counts = vec![0u64; self.columns.names.len()];
        self.cells(row).for_each(|(column, n)| counts[column] = counts[column].saturating_add(n));
        counts
    }

    /// The counts of a row that are not zero, each with its column. `(others)` may repeat.
    pub fn cells(&self, row: usize) -> impl Iterator<Item = (usize, u64)> {
        let own = |(group, _): &&(u32, u64)| self.groups.names[*group as usize].0 == self.grouping;
        self.rows[row].counts.iter().filter(own).map(|(group, count)| {
            let position = self.columns.positions.get(group);
            (position.copied().unwrap_or_else(|| self.columns.names.len() - 1), *count)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_sort_by_size_also_within_names() {
        let sorted = ["-3", "2", "10", "A", "x2", "x10", "x10b"];
        let mut names = sorted;
        names.reverse();
        names.sort_by_key(|name| natural_key(name));
        assert_eq!(names, sorted);
    }
}
