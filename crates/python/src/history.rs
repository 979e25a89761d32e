//! Counts over time.

use hashbrown::HashMap;
use headcount_core::Protocol;
use headcount_model::State;

use crate::model::Model;

/// Without a set interval, one call of `run` adds at most this many rows.
const MAX_AUTOMATIC_ROWS: usize = 512;
const FIRST_AUTOMATIC_INTERVAL: f64 = 1.0 / 64.0;

/// The states' names, and for each row its time and its counts by index into the names.
pub type Table = (Vec<String>, Vec<(f64, Vec<(usize, u64)>)>);

#[derive(Default)]
pub struct History {
    rows: Vec<(f64, Vec<(State, u64)>)>,
    /// The row at which the current call of `run` began.
    first: usize,
    interval: f64,
    automatic: bool,
    due: f64,
}

impl History {
    /// Starts a call of `run` from the last row.
    pub fn begin(&mut self, interval: Option<f64>) {
        self.first = self.rows.len() - 1;
        self.automatic = interval.is_none();
        self.interval = interval.unwrap_or(FIRST_AUTOMATIC_INTERVAL);
        self.due = self.rows[self.first].0 + self.interval;
    }

    pub fn is_due(&self, time: f64) -> bool {
        time >= self.due
    }

    pub fn add(&mut self, time: f64, counts: Vec<(State, u64)>) {
        // Silence is noticed late, and dated back to the last change.
        while self.rows.pop_if(|(last, _)| *last >= time).is_some() {}
        self.rows.push((time, counts));
        self.first = self.first.min(self.rows.len() - 1);
        while self.automatic && self.rows.len() - self.first > MAX_AUTOMATIC_ROWS {
            self.interval *= 2.0;
            let mut thinned = self.rows.split_off(self.first);
            let start = thinned[0].0;
            let last = thinned.pop();
            thinned.dedup_by_key(|(time, _)| ((*time - start) / self.interval).floor());
            self.rows.extend(thinned.into_iter().chain(last));
        }
        let start = self.rows[self.first].0;
        self.due = start + (((time - start) / self.interval).floor() + 1.0) * self.interval;
    }

    pub fn table(&self, model: &Model) -> Table {
        let mut names = Vec::new();
        let mut columns = HashMap::new();
        let mut cell = |(state, count): &(State, u64)| {
            let column = columns.entry(*state).or_insert_with(|| {
                names.push(model.protocol.state_name(state));
                names.len() - 1
            });
            (*column, *count)
        };
        let rows = self
            .rows
            .iter()
            .map(|(time, counts)| (*time, counts.iter().map(&mut cell).collect()))
            .collect();
        (names, rows)
    }
}
