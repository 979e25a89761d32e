//! Counting the pairs of a large meeting in two halves, which two threads can share.
//!
//! The partners of the first rows are a uniform sample of the columns. Given that sample, the halves
//! are independent. Whether a table is halved depends on its counts alone, never on the threads.
//!
//! Tested by `halved_meetings_keep_the_law` and `a_second_thread_changes_nothing`.

use std::sync::Arc;

use rand::SeedableRng;

use crate::chain::Chain;
use crate::helper::{Helper, Job};
use crate::matching::Matching;
use crate::sample::Rng;
use crate::tuning::Fault;
use crate::urn::deal;

/// A table is halved if it costs as much as pairing this many agents one by one.
const HEAVY: u64 = 8000;
/// A cell costs at most as much as this many.
const CELL: u64 = 5;

/// By pair of kinds: the two entries of a tally that count it.
pub(super) type Cells = Arc<Vec<[u32; 2]>>;

/// The working space of both threads.
#[derive(Default)]
pub(crate) struct Crew {
    pub matching: Matching,
    pub helper: Helper,
    pub(super) tally: Vec<u64>,
    spare: Option<Box<Half>>,
}

struct Half {
    matching: Matching,
    rng: Rng,
    cells: Cells,
    rows: Vec<u64>,
    columns: Vec<u64>,
    tally: Vec<u64>,
}

impl Job for Box<Half> {
    fn run(&mut self) {
        let Half { matching, rng, cells, rows, columns, tally } = &mut **self;
        count_pairs(matching, rng, cells, [rows, columns], tally);
    }
}

impl Crew {
    /// Matches `rows` with `columns`, both of which it uses up, and adds each pair to the `tally`.
    pub(super) fn count_pairs(
        &mut self,
        chain: &mut Chain,
        cells: &Cells,
        [rows, columns]: [&mut [u64]; 2],
        tally: &mut [u64],
    ) {
        let Some(middle) = middle(rows, columns, chain.tuning.always_split) else {
            return count_pairs(&mut self.matching, &mut chain.rng, cells, [rows, columns], tally);
        };
        let rng = Rng::from_rng(&mut chain.rng);
        let mut half = self.spare.take().unwrap_or_else(|| {
            let (matching, rng, cells) = (Matching::default(), rng.clone(), Cells::default());
            Box::new(Half { matching, rng, cells, rows: vec![], columns: vec![], tally: vec![] })
        });
        half.matching.always_split = self.matching.always_split;
        half.cells = Arc::clone(cells);
        for (counts, length) in [
            (&mut half.rows, rows.len()),
            (&mut half.columns, columns.len()),
            (&mut half.tally, tally.len()),
        ] {
            counts.clear();
            counts.resize(length, 0);
        }
        half.rows[middle..].swap_with_slice(&mut rows[middle..]);
        let (total, size): (u64, u64) = (columns.iter().sum(), half.rows.iter().sum());
        let mut bias = 0;
        if chain.tuning.has(Fault::HalvesGetTheirOwnKinds) {
            bias = columns[middle] / 4;
            (columns[middle], half.columns[middle]) = (columns[middle] - bias, bias);
        }
        deal(&mut chain.rng, columns, total - bias, size - bias, |column, count| {
            half.columns[column] += count;
        });
        half.rng = rng;
        let half = self.helper.join(chain.has_helper, half, || {
            count_pairs(&mut self.matching, &mut chain.rng, cells, [rows, columns], tally);
        });
        tally.iter_mut().zip(&half.tally).for_each(|(sum, count)| *sum += count);
        self.spare = Some(half);
    }
}

/// The row at which half of the work is done, if there is enough of it.
#[inline]
fn middle(rows: &[u64], columns: &[u64], always: bool) -> Option<usize> {
    if CELL * ((rows.len() * columns.len()) as u64) < HEAVY && !always {
        return None;
    }
    let most = CELL * columns.iter().filter(|&&count| count > 0).count() as u64;
    let work: u64 = rows.iter().map(|&count| count.min(most)).sum();
    let mut done = 0;
    let is_past = |&count: &u64| {
        done += count.min(most);
        2 * done > work
    };
    rows.iter().position(is_past).filter(|_| work >= HEAVY || always)
}

#[inline]
fn count_pairs(
    matching: &mut Matching,
    rng: &mut Rng,
    cells: &[[u32; 2]],
    [rows, columns]: [&mut [u64]; 2],
    tally: &mut [u64],
) {
    let width = columns.len();
    matching.pair_up(rng, rows, columns, |row, column, count| {
        let [first, second] = cells[row * width + column];
        tally[first as usize] += count;
        tally[second as usize] += count;
    });
}
