//! Several samples from one urn, drawn side by side.

use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8};

use super::LANES;
use super::draw::Drawer;
use super::math::bits;
use crate::{Rng, real};

/// The vectors in a band of rows.
const VECTORS: usize = 8;
const BAND: usize = VECTORS * LANES;
/// A smaller count that is added to this stands in the lowest bits.
const WHOLE: f64 = (1u64 << 52) as f64;

/// Working space for tables, in which several samples are taken from one urn.
///
/// A row has a lane, and follows the row above it through the columns, one step behind. Tested by
/// `a_table_has_the_law_of_samples_taken_in_turn`.
#[derive(Default)]
pub struct Table {
    columns: Vec<f64>,
    /// By step and row of a band.
    taken: Vec<[[u64; LANES]; VECTORS]>,
}

impl Table {
    /// Takes a uniform sample of each size in `rows` out of `columns`, and reports every cell, row
    /// by row. The columns hold fewer than 2^52 items.
    #[inline]
    pub fn draw(
        &mut self,
        rng: &mut Rng,
        rows: &[u64],
        columns: &mut [u64],
        mut cell: impl FnMut(usize, usize, u64),
    ) {
        self.columns.clear();
        self.columns.extend(columns.iter().map(|&count| real(count)));
        if self.taken.len() < columns.len() + BAND {
            self.taken.resize(columns.len() + BAND, [[0; LANES]; VECTORS]);
        }
        for (band, sizes) in rows.chunks(BAND).enumerate() {
            self.draw_band(Level::new(), rng, sizes);
            for row in 0..sizes.len() {
                for (column, taken) in self.taken[row..][..columns.len()].iter().enumerate() {
                    cell(band * BAND + row, column, taken.as_flattened()[row]);
                }
            }
        }
        columns
            .iter_mut()
            .zip(&self.columns)
            .for_each(|(count, left)| *count = *left as i64 as u64);
    }

    fn draw_band(&mut self, level: Level, rng: &mut Rng, rows: &[u64]) {
        let Self { columns, taken } = self;
        let (last, width) = (rows.len() - 1, columns.len());
        let mut left: f64 = columns.iter().sum();
        dispatch!(level, simd => {
            let zero = f64x8::splat(simd, 0.0);
            let [mut totals, mut sizes, mut marked, mut drawn] = [[zero; VECTORS]; 4];
            for row in 0..rows.len().next_multiple_of(LANES) {
                let (v, lane, size) = (row / LANES, row % LANES, *rows.get(row).unwrap_or(&0));
                (totals[v][lane], sizes[v][lane]) = (left, real(size));
                left -= real(size);
            }
            let mut drawer = Drawer::<_, VECTORS>::new(simd, rng);
            for (step, taken) in taken[..width + last].iter_mut().enumerate() {
                // What a row leaves of a column moves on to the row below.
                let mut above = f64x8::splat(simd, *columns.get(step).unwrap_or(&0.0));
                let end = step.min(last) / LANES + 1;
                for v in 0..end {
                    let leaving = marked[v] - drawn[v];
                    (marked[v], drawn[v], above) = (above.slide::<7>(leaving), zero, leaving);
                }
                let busy = (step + 1).saturating_sub(width) / LANES..end;
                let cells = [&totals[busy.clone()], &marked[busy.clone()], &sizes[busy.clone()]];
                drawer.draw(rng, cells, &mut drawn[busy.clone()]);
                for v in busy {
                    (totals[v], sizes[v]) = (totals[v] - marked[v], sizes[v] - drawn[v]);
                    taken[v] = (bits(drawn[v] + WHOLE) - WHOLE.to_bits()).to_array();
                }
                if step >= last {
                    let (v, lane) = (last / LANES, last % LANES);
                    columns[step - last] = marked[v][lane] - drawn[v][lane];
                }
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;

    use super::*;

    #[test]
    fn every_instruction_set_draws_the_same_table() {
        let drawn = |level| {
            let columns = (1..200).map(|kind| f64::from(kind * kind * (kind % 5))).collect();
            let mut table = Table { columns, taken: vec![[[0; LANES]; VECTORS]; 200 + BAND] };
            let rows = Vec::from_iter((0..60).map(|row| row * row * row));
            table.draw_band(level, &mut Rng::seed_from_u64(1), &rows);
            (table.columns, table.taken)
        };
        assert!(drawn(Level::new()) == drawn(Level::baseline()));
    }
}
