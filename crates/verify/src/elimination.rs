//! The expected time spent in each state of a chain before it is left, by sparse elimination.
//!
//! The method is that of Grassmann, Taksar and Heyman: a pivot is the sum of the rates out of its
//! state. A general LU solver finds it as a difference, which can lose every digit once leaving is
//! rarer than about 10⁻¹⁶.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::Error;
use crate::meter::Meter;
use crate::ordering::elimination_order;

/// A sparse matrix, row by row.
struct Rows {
    starts: Vec<usize>,
    columns: Vec<u32>,
    values: Vec<f64>,
}

impl Rows {
    fn new() -> Self {
        Self { starts: vec![0], columns: Vec::new(), values: Vec::new() }
    }

    fn push(&mut self, column: usize, value: f64) {
        self.columns.push(column as u32);
        self.values.push(value);
    }

    fn end_row(&mut self) {
        self.starts.push(self.columns.len());
    }

    fn row(&self, row: usize) -> impl ExactSizeIterator<Item = (usize, f64)> {
        let range = self.starts[row]..self.starts[row + 1];
        let columns = self.columns[range.clone()].iter().map(|&c| c as usize);
        columns.zip(self.values[range].iter().copied())
    }
}

pub(crate) struct System {
    rates: Rows,
    exits: Vec<f64>,
}

impl System {
    /// Each row lists a state's rates, to a state or (`None`) out of the chain.
    pub fn new(rows: impl Iterator<Item = impl Iterator<Item = (Option<u32>, f64)>>) -> Self {
        let (mut rates, mut exits) = (Rows::new(), Vec::new());
        let mut sorted = Vec::new();
        for (state, row) in rows.enumerate() {
            sorted.clear();
            sorted.extend(row);
            sorted.sort_by_key(|(target, _)| *target);
            exits.push(0.0);
            for group in sorted.chunk_by(|a, b| a.0 == b.0) {
                let rate = group.iter().map(|(_, rate)| rate).sum();
                match group[0].0 {
                    Some(target) => rates.push(target as usize, rate),
                    None => exits[state] = rate,
                }
            }
            rates.end_row();
        }
        Self { rates, exits }
    }

    /// Eliminates the states one by one. `held` is the memory in use already.
    pub fn factor(&self, held: usize, meter: &mut Meter) -> Result<Factors, Error> {
        let size = self.exits.len();
        let targets = |state| self.rates.row(state).map(|(target, _)| target);
        let order = elimination_order(size, targets, held, meter)?;
        let mut ranks = vec![0; size];
        for (rank, &state) in order.iter().enumerate() {
            ranks[state] = rank;
        }
        let (mut lower, mut upper) = (Rows::new(), Rows::new());
        let (mut pivots, mut exits) = (Vec::<f64>::new(), Vec::<f64>::new());
        let mut row = WorkRow::new(size);
        for (rank, &state) in order.iter().enumerate() {
            row.rank = rank;
            let mut exit = self.exits[state];
            for (target, rate) in self.rates.row(state) {
                row.add(ranks[target], rate);
            }
            // A step to an eliminated state is replaced by where that state leads.
            while let Some(Reverse(earlier)) = row.earlier.pop() {
                let share = row.take(earlier) / pivots[earlier];
                lower.push(earlier, share);
                exit += share * exits[earlier];
                let onward = upper.row(earlier);
                meter.tick(1 + onward.len() / 16)?;
                onward.for_each(|(target, rate)| row.add(target, share * rate));
            }
            // A return to the state itself neither leaves it nor leads anywhere.
            row.take(rank);
            let mut pivot = exit;
            row.later.sort_unstable_by_key(|&later| Reverse(later));
            while let Some(later) = row.later.pop() {
                let rate = row.take(later);
                upper.push(later, rate);
                pivot += rate;
            }
            lower.end_row();
            upper.end_row();
            pivots.push(pivot);
            exits.push(exit);
        }
        Ok(Factors { order, lower, upper, pivots })
    }
}

/// The row being eliminated, held densely, with its columns before and after the diagonal.
struct WorkRow {
    rank: usize,
    rates: Vec<Option<f64>>,
    earlier: BinaryHeap<Reverse<usize>>,
    later: Vec<usize>,
}

impl WorkRow {
    fn new(size: usize) -> Self {
        Self { rank: 0, rates: vec![None; size], earlier: BinaryHeap::new(), later: Vec::new() }
    }

    #[inline(always)]
    fn add(&mut self, column: usize, rate: f64) {
        if let Some(sum) = &mut self.rates[column] {
            *sum += rate;
            return;
        }
        self.rates[column] = Some(rate);
        if column < self.rank {
            self.earlier.push(Reverse(column));
        } else if column > self.rank {
            self.later.push(column);
        }
    }

    fn take(&mut self, column: usize) -> f64 {
        self.rates[column].take().unwrap_or(0.0)
    }
}

pub(crate) struct Factors {
    order: Vec<usize>,
    lower: Rows,
    upper: Rows,
    pivots: Vec<f64>,
}

impl Factors {
    /// Turns the mass that enters at each state into the time spent in each.
    pub fn stays(&self, mut masses: Vec<f64>) -> Vec<f64> {
        let mut ranked: Vec<f64> = self.order.iter().map(|&state| masses[state]).collect();
        for rank in 0..ranked.len() {
            ranked[rank] /= self.pivots[rank];
            for (later, rate) in self.upper.row(rank) {
                ranked[later] += ranked[rank] * rate;
            }
        }
        for rank in (0..ranked.len()).rev() {
            for (earlier, share) in self.lower.row(rank) {
                ranked[earlier] += ranked[rank] * share;
            }
            masses[self.order[rank]] = ranked[rank];
        }
        masses
    }
}
