//! The counts of many trials over time, as a band for each time and column.

use std::hash::Hash;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use hashbrown::HashMap;
use headcount_process::{Clock, Error, Moment, Plan, Process};

use crate::groups::{Counts, Groups, Sorter};
use crate::spread::Spread;
use crate::{Band, Columns, Grouping, Ticks};

/// The most counts above zero, over all times and columns. Each takes at most 12 kB.
const MAX_CELLS: usize = 250_000;

type Spreads = HashMap<u32, Spread>;

/// One trial's counts at each tick.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Path {
    rows: Vec<(Moment, Counts)>,
}

/// Statistics of the counts over trials, at each multiple of a time.
///
/// A trial that has ended keeps its last counts. Memory follows the times and columns, and not the
/// number of trials.
pub struct Ensemble {
    ticks: Ticks,
    shared: Arc<Mutex<Groups>>,
    groups: Groups,
    clock: Clock,
    trials: u64,
    rows: Vec<(Moment, Spreads)>,
    /// The last counts of all trials so far, with which a new row starts.
    last: Spreads,
    cells: usize,
}

impl Ensemble {
    /// An ensemble without trials, for runs of this `plan`.
    pub fn new<P: Plan>(plan: &P, ticks: Ticks, groupings: Vec<Grouping>) -> Self {
        let mut groups = Groups::new(groupings);
        groups.declare(plan);
        Self {
            ticks,
            shared: Arc::new(Mutex::new(groups.clone())),
            groups,
            clock: plan.clock(),
            trials: 0,
            rows: Vec::new(),
            last: Spreads::new(),
            cells: 0,
        }
    }

    /// What records trials for this ensemble, one after another. Each thread needs its own.
    pub fn tracker<S>(&self) -> Tracker<S> {
        Tracker {
            ticks: self.ticks.clone(),
            moments: Vec::new(),
            groups: Arc::clone(&self.shared),
            sorter: Sorter::default(),
        }
    }

    /// Adds a trial.
    pub fn add(&mut self, path: &Path) -> Result<(), Error> {
        let Some((_, last)) = path.rows.last() else { return Ok(()) };
        for (moment, _) in path.rows.iter().skip(self.rows.len()) {
            self.cells = checked(self.cells + self.last.len())?;
            self.rows.push((*moment, self.last.clone()));
        }
        for (index, (_, spreads)) in self.rows.iter_mut().enumerate() {
            let counts = path.rows.get(index).map_or(last, |(_, counts)| counts);
            self.cells = checked(self.cells + add(spreads, counts))?;
        }
        add(&mut self.last, last);
        self.trials += 1;
        let shared = lock(&self.shared);
        self.groups.names.extend_from_slice(&shared.names[self.groups.names.len()..]);
        Ok(())
    }

    /// The number of trials.
    pub fn trials(&self) -> u64 {
        self.trials
    }

    /// What it counts agents by.
    pub fn groupings(&self) -> &[Grouping] {
        &self.groups.groupings
    }

    /// The time of each row.
    pub fn times(&self) -> Vec<f64> {
        self.rows.iter().map(|(moment, _)| self.clock.time_of(*moment)).collect()
    }

    /// The columns of the grouping with this index: all, or if they pass `limit` the largest.
    pub fn columns(&self, grouping: usize, limit: usize) -> Columns<'_> {
        let mut sizes = vec![0; self.groups.names.len()];
        for (group, spread) in self.rows.iter().flat_map(|(_, spreads)| spreads) {
            sizes[*group as usize] += spread.sum;
        }
        Columns::new(&self.groups, grouping, &sizes, limit)
    }

    /// The band of each column, for the row with this index.
    pub fn row(&self, row: usize, columns: &Columns) -> Vec<Band> {
        let mut bands = vec![Band::default(); columns.names().len()];
        for (group, spread) in &self.rows[row].1 {
            if let Some(&column) = columns.positions.get(group) {
                bands[column] = spread.band(self.trials);
            }
        }
        bands
    }
}

/// Returns how many spreads are new.
fn add(spreads: &mut Spreads, counts: &Counts) -> usize {
    let before = spreads.len();
    counts.iter().for_each(|&(group, count)| spreads.entry(group).or_default().add(count));
    spreads.len() - before
}

fn checked(cells: usize) -> Result<usize, Error> {
    if cells > MAX_CELLS {
        return Err(Error::Setting(format!(
            "an ensemble holds at most {MAX_CELLS} counts above zero, over all its times and \
             columns; use a longer time between rows, end the trials sooner, or group the states"
        )));
    }
    Ok(cells)
}

fn lock(groups: &Mutex<Groups>) -> MutexGuard<'_, Groups> {
    groups.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Records the [`Path`] of a trial.
pub struct Tracker<S> {
    ticks: Ticks,
    /// The ticks so far, which are the same for every trial.
    moments: Vec<Moment>,
    groups: Arc<Mutex<Groups>>,
    sorter: Sorter<S>,
}

impl<S: Eq + Hash> Tracker<S> {
    /// Runs a trial from its start to its end. Gives `None` as soon as `is_halted` says so.
    pub fn follow<P: Plan<State = S>>(
        &mut self,
        plan: &P,
        run: &mut P::Run,
        is_halted: impl Fn() -> bool,
    ) -> Result<Option<Path>, Error> {
        let (mut path, mut cells) = (Path::default(), 0);
        if self.moments.is_empty() {
            self.moments.push(run.now());
        }
        loop {
            if path.rows.len() == self.moments.len() {
                self.moments.push(self.ticks.after(run.clock(), self.moments[path.rows.len() - 1]));
            }
            let due = self.moments[path.rows.len()];
            while run.now() < due && run.step_to(due)? {
                if is_halted() {
                    return Ok(None);
                }
            }
            if run.end().is_none_or(|end| due <= end) {
                let counts = self.sorter.tally(run.counts(), |s| lock(&self.groups).of(plan, s));
                cells = checked(cells + counts.len().max(1))?;
                path.rows.push((due, counts));
            }
            if run.has_ended() {
                // A run may notice its silence late, and then dates it back.
                let before = path.rows.partition_point(|(moment, _)| *moment < run.now());
                path.rows.truncate(before + 1);
                return Ok(Some(path));
            }
        }
    }
}
