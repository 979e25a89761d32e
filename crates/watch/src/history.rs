//! The counts of one run over time.

use std::hash::Hash;

use headcount_process::{Clock, Error, Grid, Moment, Plan, Process};
use serde::{Deserialize, Serialize};

use crate::groups::{Counts, Groups, Sorter};
use crate::rows::Kind;
use crate::{Grouping, Rows, Table};

/// Rows that may be thinned are thinned, whatever their limit, once they hold this many counts.
const MAX_THINNED_COUNTS: usize = 1_000_000;
/// Other rows end the run with an error at these limits, which are about 2 GB.
const MAX_ROWS: usize = 10_000_000;
const MAX_COUNTS: usize = 100_000_000;
/// The first spacing of a run that can be seen at any moment, as a power of two.
const FIRST_PARALLEL_EXPONENT: i32 = -4;
const FIRST_CONTINUOUS_EXPONENT: i32 = -20;

/// The configuration at one moment.
#[derive(Clone, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Row {
    /// The interactions or reactions so far.
    pub interactions: u128,
    /// The parallel or continuous time.
    pub time: f64,
    pub(crate) counts: Counts,
}

impl Row {
    fn moment(&self, clock: Clock) -> Moment {
        match clock {
            Clock::Interactions(_) => Moment::Interaction(self.interactions),
            Clock::Continuous => Moment::Time(self.time),
        }
    }
}

/// The counts of one run at moments that were fixed in advance, and at its end.
///
/// [`follow`](Self::follow) records a run to its end. To do more between steps, call
/// [`begin`](Self::begin), then step to what is [`due`](Self::due) and [`observe`](Self::observe)
/// in turn, then [`finish`](Self::finish). A later `begin` adds another stretch.
///
/// The test is `rows_have_the_law_of_the_chain` in `tests/fairness.rs`.
#[derive(Clone, Serialize, Deserialize)]
#[serde(bound = "")]
pub struct History<S> {
    groups: Groups,
    rows: Vec<Row>,
    /// Where the stretch that may be thinned begins, and its spacing as a power of two.
    thinned: Option<(usize, i32)>,
    #[serde(skip)]
    stretch: Option<Stretch>,
    #[serde(skip)]
    sorter: Sorter<S>,
}

#[derive(Clone)]
struct Stretch {
    kind: Kind,
    due: Moment,
    /// The counts that its rows hold.
    size: usize,
    missed_rows: bool,
}

impl<S> History<S> {
    /// A history without rows, which counts agents by each of these groupings.
    pub fn new(groupings: Vec<Grouping>) -> Self {
        let (groups, sorter) = (Groups::new(groupings), Sorter::default());
        Self { groups, rows: Vec::new(), thinned: None, stretch: None, sorter }
    }

    /// What it counts agents by.
    pub fn groupings(&self) -> &[Grouping] {
        &self.groups.groupings
    }

    /// The rows, in order of time.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// The counts by the grouping with this index, in at most `limit` columns.
    pub fn table(&self, grouping: usize, limit: usize) -> Table<'_> {
        Table::new(&self.groups, grouping, &self.rows, limit)
    }

    /// The moment of the next row.
    pub fn due(&self) -> Moment {
        self.stretch.as_ref().map_or(Moment::Interaction(u128::MAX), |stretch| stretch.due)
    }

    /// Whether [`Rows::about_every`] has asked for rows closer together than the run allows.
    pub fn has_missed_rows(&self) -> bool {
        self.stretch.as_ref().is_some_and(|stretch| stretch.missed_rows)
    }

    /// Whether it has passed its limit of 10^7 rows, or of 10^8 counts in one stretch.
    pub fn is_full(&self) -> bool {
        self.rows.len() > MAX_ROWS || self.stretch.as_ref().is_some_and(|s| s.size > MAX_COUNTS)
    }

    /// Adds a row from a file in which each holds, for each grouping, its groups by name.
    #[doc(hidden)]
    pub fn add_stored(&mut self, interactions: u128, time: f64, named: Vec<Vec<(String, u64)>>) {
        let mut counts = Counts::new();
        for (grouping, groups) in named.into_iter().enumerate() {
            counts.extend(
                groups.into_iter().map(|(name, n)| (self.groups.number(grouping, name), n)),
            );
        }
        self.rows.push(Row { interactions, time, counts });
        self.thinned = Some((0, FIRST_PARALLEL_EXPONENT));
    }

    /// Whether a history read from a file could have come from this type.
    #[doc(hidden)]
    pub fn is_consistent(&self) -> bool {
        let Groups { groupings, names, declared, .. } = &self.groups;
        let mut counts = self.rows.iter().flat_map(|row| &row.counts);
        *declared <= names.len()
            && names.iter().all(|(grouping, _)| *grouping < groupings.len())
            && counts.all(|(group, _)| (*group as usize) < names.len())
            && self.rows.is_sorted_by_key(|row| (row.interactions, row.time))
            && self
                .thinned
                .is_none_or(|(first, power)| first < self.rows.len() && power.abs() < 1100)
    }
}

impl<S: Eq + Hash> History<S> {
    /// Records a run from where it is to its end.
    pub fn follow<P: Plan<State = S>>(
        &mut self,
        plan: &P,
        run: &mut P::Run,
        rows: Rows,
    ) -> Result<(), Error> {
        self.begin(plan, run, rows)?;
        while run.step_to(self.due())? {
            self.observe(plan, run)?;
        }
        self.finish(plan, run);
        Ok(())
    }

    /// Starts a stretch of `rows`, or goes on with one that was saved before it finished.
    pub fn begin<P: Plan<State = S>>(
        &mut self,
        plan: &P,
        run: &P::Run,
        rows: Rows,
    ) -> Result<(), Error> {
        let (clock, now) = (run.clock(), run.now());
        self.groups.declare(plan);
        if self.rows.is_empty() {
            self.record(plan, run);
        }
        self.thinned = match rows.0 {
            Kind::AtMost(most) => {
                self.thinned.or(Some((self.rows.len() - 1, first_exponent(run, most))))
            }
            _ => None,
        };
        if let (Kind::Every(ticks), Some(end)) = (&rows.0, run.end())
            && ticks.count(clock, now, end) > MAX_ROWS as f64
        {
            return Err(too_many_rows());
        }
        let first = self.thinned.map_or(self.rows.len(), |(first, _)| first);
        let size = self.rows[first..].iter().map(|row| row.counts.len()).sum();
        self.stretch = Some(Stretch { kind: rows.0, due: now, size, missed_rows: false });
        self.schedule(run)
    }

    /// Adds a row if the run is at the moment that is due.
    pub fn observe<P: Plan<State = S>>(&mut self, plan: &P, run: &P::Run) -> Result<(), Error> {
        if self.stretch.as_ref().is_none_or(|stretch| run.now() < stretch.due) {
            return Ok(());
        }
        self.record(plan, run);
        self.schedule(run)
    }

    /// Ends the stretch with the run's last configuration.
    pub fn finish<P: Plan<State = S>>(&mut self, plan: &P, run: &P::Run) {
        self.groups.declare(plan);
        // A run may notice its silence late, and then dates it back.
        while self.rows.pop_if(|row| row.moment(run.clock()) >= run.now()).is_some() {}
        self.record(plan, run);
        self.thinned = None;
    }

    fn record<P: Plan<State = S>>(&mut self, plan: &P, run: &P::Run) {
        self.add_seen(plan, run.interactions(), run.time(), run.counts());
    }

    /// Adds a row that someone else has seen, later than all before it.
    #[doc(hidden)]
    pub fn add_seen<P: Plan<State = S>>(
        &mut self,
        plan: &P,
        interactions: u128,
        time: f64,
        counts: Vec<(S, u64)>,
    ) {
        if self.rows.is_empty() {
            self.groups.declare(plan);
        }
        let counts = self.sorter.tally(counts, |state| self.groups.of(plan, state));
        if let Some(stretch) = &mut self.stretch {
            stretch.size += counts.len();
        }
        self.rows.push(Row { interactions, time, counts });
    }

    /// Thins the rows if need be, and works out when the next is due.
    fn schedule(&mut self, run: &impl Process) -> Result<(), Error> {
        if self.is_full() {
            return Err(too_many_rows());
        }
        let (clock, now, grid) = (run.clock(), run.now(), run.grid());
        let Some(stretch) = &mut self.stretch else { return Ok(()) };
        let least = grid.map_or(i32::MIN, |grid| grid.exponent_at(run.time()));
        stretch.due = match (&stretch.kind, &mut self.thinned) {
            (Kind::AtMost(most), Some((first, exponent))) => {
                // One place stays free for the end of the run.
                let is_full = |rows, size| rows >= *most || rows > 2 && size > MAX_THINNED_COUNTS;
                while *exponent < least || is_full(self.rows.len() - *first, stretch.size) {
                    *exponent += 1;
                    let mut kept = self.rows.split_off(*first);
                    kept.dedup_by_key(|row| clock.next_multiple(*exponent, row.moment(clock)));
                    stretch.size = kept.iter().map(|row| row.counts.len()).sum();
                    self.rows.append(&mut kept);
                }
                clock.next_multiple(*exponent, now)
            }
            (Kind::About(ticks), _) if let Some(grid) = grid => {
                stretch.missed_rows |= 2f64.powi(least) > ticks.step().to_f64();
                at_or_after(grid, clock, ticks.after(clock, now))
            }
            (Kind::About(ticks) | Kind::Every(ticks), _) => ticks.after(clock, now),
            (Kind::AtMost(_), None) => return Ok(()),
        };
        Ok(())
    }
}

/// A spacing that is fine enough for a short run, and for the `most` rows before a near end.
fn first_exponent(run: &impl Process, most: usize) -> i32 {
    let usual = match (run.clock(), run.grid()) {
        (_, Some(grid)) => return grid.exponent_at(run.time()),
        (Clock::Interactions(_), None) => FIRST_PARALLEL_EXPONENT,
        (Clock::Continuous, None) => FIRST_CONTINUOUS_EXPONENT,
    };
    let span = run.end().map_or(f64::INFINITY, |end| run.clock().time_of(end) - run.time());
    (span / most as f64).log2().clamp(-60.0, usual.into()).ceil() as i32
}

fn at_or_after(grid: Grid, clock: Clock, moment: Moment) -> Moment {
    let just_before = match moment {
        Moment::Interaction(index) => Moment::Interaction(index - 1),
        Moment::Time(time) => Moment::Time(time.next_down()),
    };
    grid.next(clock, just_before)
}

fn too_many_rows() -> Error {
    Error::Setting(
        "a history holds at most 10^7 rows and 10^8 counts; use a longer time between rows, or \
         end the run sooner"
            .into(),
    )
}
