//! Dense lookup tables: the engines' view of a protocol.
//!
//! This module serves `headcount-sim`. It is not part of the stable interface.
//!
//! States get consecutive *slots*, and each ordered pair of slots a 32-bit [`Entry`] that is
//! compiled on first use. [`Table::collect`] renumbers the slots that are still needed, so the
//! table's size follows the live states however many a run passes through.

mod entry;
mod space;

use std::sync::Arc;

pub use entry::{Entry, Rule, Slot};
pub use space::{Space, States};

use crate::Protocol;

/// The range of the grid's width. The largest takes 256 MB.
const MIN_DENSE_SLOTS: usize = 512;
const MAX_DENSE_SLOTS: usize = 8192;

/// Clearing this many cells costs about as much as one call of a rule.
const CELLS_PER_CALL: u64 = 64;

/// The new number of a slot that a collection drops.
const DROPPED: Slot = Slot::MAX;

/// Dead slots tolerated before a collection, on top of as many as the last one kept.
const COLLECTION_SLACK: usize = 40;

/// `rules[SCRATCH]` holds the latest result that the grid has no room for.
const SCRATCH: usize = 0;

/// A square table of compiled transitions over a [`Space`] of states.
///
/// A clone shares all that is compiled, until it compiles more.
#[derive(Clone)]
pub struct Table<S: ?Sized> {
    /// The grid has `1 << shift` rows and columns.
    shift: u32,
    grid: Arc<[Entry]>,
    rules: Arc<Vec<Rule>>,
    /// Pairs of slots beyond this are not cached.
    dense_slots: usize,
    /// Previews add no slots beyond this.
    preview_slots: usize,
    collect_above: usize,
    just_collected: bool,
    rule_calls: u64,
    calls_at_collection: u64,
    /// The states behind the slots.
    pub space: S,
}

/// Whether a pair of states can change anything.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Activity {
    /// It never does.
    Null,
    /// It does, with positive probability.
    Effective,
    /// That depends on cargo that was stripped.
    NeedsCargo,
}

impl<P: Protocol> Table<States<P>> {
    /// A table with no states yet.
    pub fn new(protocol: Arc<P>) -> Self {
        Self {
            shift: 2,
            grid: unknown_grid(2),
            rules: Arc::new(vec![Rule::NeedsCargo]),
            dense_slots: MIN_DENSE_SLOTS,
            preview_slots: MIN_DENSE_SLOTS / 2,
            collect_above: COLLECTION_SLACK,
            just_collected: true,
            rule_calls: 0,
            calls_at_collection: 0,
            space: States::new(protocol),
        }
    }

    /// The complete table of all states reachable from `initial`, if there are at most `limit`
    /// and none has cargo. Such a table never needs a collection.
    pub fn whole(protocol: Arc<P>, initial: &[(P::State, u64)], limit: usize) -> Option<Self> {
        let mut table = Self::new(Arc::clone(&protocol));
        for (state, _) in initial {
            table.space.slot(state.clone());
        }
        let mut newest = 0;
        while (newest as usize) < table.len() {
            if protocol.without_cargo(table.space.state(newest)).is_some() {
                return None;
            }
            for older in 0..=newest {
                table.compile(older, newest);
                table.compile(newest, older);
                if table.len() > limit {
                    return None;
                }
            }
            newest += 1;
        }
        table.collect_above = usize::MAX;
        table.rule_calls = 0;
        Some(table)
    }
}

impl<S: Space + ?Sized> Table<S> {
    /// The number of slots.
    #[expect(clippy::len_without_is_empty, reason = "a table in use always has states")]
    pub fn len(&self) -> usize {
        self.space.slots()
    }

    /// Whether this is a [`whole`](Table::whole) table, which no run changes.
    pub fn is_whole(&self) -> bool {
        self.collect_above == usize::MAX
    }

    /// How often the protocol's rule has been called.
    pub fn rule_calls(&self) -> u64 {
        self.rule_calls
    }

    /// The entry for a pair as it stands, which may be not yet compiled.
    #[inline(always)]
    pub fn cached(&self, a: Slot, b: Slot) -> Entry {
        if (a | b) >> self.shift == 0 { self.grid[self.cell(a, b)] } else { Entry::UNKNOWN }
    }

    /// The grid's rows, and the base-2 logarithm of their length.
    #[inline]
    pub fn grid(&self) -> (&[Entry], u32) {
        (&self.grid, self.shift)
    }

    /// The compiled entry for a pair. One that is not plain is valid until the next call.
    #[inline]
    pub fn compile(&mut self, a: Slot, b: Slot) -> Entry {
        match self.cached(a, b) {
            Entry::UNKNOWN | Entry::DEFERRED => self.call_rule(a, b, usize::MAX),
            entry => entry,
        }
    }

    /// Like [`compile`](Self::compile), but gives [`Entry::DEFERRED`] rather than add slots to a
    /// crowded table: `q` states can have `2q²` products, most of which never get an agent.
    #[inline]
    pub fn preview(&mut self, a: Slot, b: Slot) -> Entry {
        match self.cached(a, b) {
            Entry::UNKNOWN => self.call_rule(a, b, self.preview_slots),
            Entry::DEFERRED if self.len() < self.preview_slots => self.compile(a, b),
            entry => entry,
        }
    }

    /// Whether a pair can change anything. It adds no slots.
    #[inline]
    pub fn activity(&mut self, a: Slot, b: Slot) -> Activity {
        let entry = match self.cached(a, b) {
            Entry::UNKNOWN => self.call_rule(a, b, 0),
            entry => entry,
        };
        let changes = match entry.plain() {
            Some(_) => entry.changes(),
            None if entry == Entry::DEFERRED => true,
            None => match self.rule(entry) {
                Rule::To(c, d) => (*c, *d) != (a, b),
                Rule::NeedsCargo => return Activity::NeedsCargo,
                _ => true,
            },
        };
        if changes { Activity::Effective } else { Activity::Null }
    }

    /// The rule behind a compiled entry that is not plain.
    pub fn rule(&self, entry: Entry) -> &Rule {
        &self.rules[entry.rule_index()]
    }

    /// Whether enough slots were added to be worth a [`collect`](Self::collect).
    #[inline]
    pub fn wants_collection(&self) -> bool {
        let starved = self.dense_slots < self.len().min(MAX_DENSE_SLOTS)
            && self.rule_calls - self.calls_at_collection > (self.dense_slots as u64).pow(2);
        self.len() > self.collect_above || starved
    }

    /// Keeps the `live` slots, which become `0..live.len()`, and with `keep_products` the known
    /// products of their pairs.
    pub fn collect(&mut self, live: &[Slot], keep_products: bool) {
        let mut renumbered = vec![DROPPED; self.len()];
        let mut kept = live.to_vec();
        for (new, &old) in live.iter().enumerate() {
            renumbered[old as usize] = new as Slot;
        }
        // Where states come and go faster than their pairs repeat, a wide grid only costs time.
        let calls =
            self.rule_calls - std::mem::replace(&mut self.calls_at_collection, self.rule_calls);
        self.dense_slots = dense_width((CELLS_PER_CALL * calls).isqrt() as usize / 2);
        self.preview_slots = preview_room(live.len());
        let cached = &live[..live.len().min(self.dense_slots)];
        let room = if keep_products { self.preview_slots } else { 0 };
        let shift = cached.len().max(32).next_power_of_two().ilog2();
        let mut grid = unknown_grid(shift);
        for (row, &a) in Arc::make_mut(&mut grid).chunks_mut(1 << shift).zip(cached) {
            for (entry, &b) in row.iter_mut().zip(cached) {
                let old = self.cached(a, b);
                if old == Entry::DEFERRED {
                    *entry = old;
                }
                let Some((c, d)) = old.plain() else { continue };
                let [c, d] = [c, d].map(|product| {
                    let new = &mut renumbered[product as usize];
                    if *new == DROPPED && kept.len() < room {
                        *new = kept.len() as Slot;
                        kept.push(product);
                    }
                    *new
                });
                *entry = Entry::pack((c, d), old.changes()).unwrap_or(Entry::UNKNOWN);
            }
        }
        (self.grid, self.shift) = (grid, shift);
        self.rules = Arc::new(vec![Rule::NeedsCargo]);
        self.space.retain(&kept);
        self.just_collected = true;
        self.collect_above = 2 * kept.len() + COLLECTION_SLACK;
    }

    /// Makes room to preview all pairs of `live` states, and to cache the results.
    pub fn expect_all_pairs(&mut self, live: usize) {
        self.dense_slots = self.dense_slots.max(dense_width(self.len()));
        let room = self.collect_above.saturating_add(preview_room(live));
        self.preview_slots = room.min(MAX_DENSE_SLOTS);
    }

    /// Says that all live pairs are previewed. The first time after a collection, their products
    /// count as kept by it: another collection would only make them be compiled again.
    pub fn finish_previews(&mut self) {
        if std::mem::take(&mut self.just_collected) {
            self.collect_above = self.collect_above.max(self.len() + self.len() / 2);
        }
    }

    #[inline(always)]
    fn cell(&self, a: Slot, b: Slot) -> usize {
        ((a as usize) << self.shift) | b as usize
    }

    #[inline(never)]
    fn call_rule(&mut self, a: Slot, b: Slot, slot_limit: usize) -> Entry {
        self.rule_calls += 1;
        let fits = (a.max(b) as usize) < self.dense_slots;
        let entry = match self.space.apply(a, b, slot_limit) {
            None => Entry::DEFERRED,
            Some(Rule::To(c, d)) if let Some(entry) = Entry::pack((c, d), (c, d) != (a, b)) => {
                entry
            }
            Some(rule) if fits => {
                Arc::make_mut(&mut self.rules).push(rule);
                Entry::of_rule(self.rules.len() - 1)
            }
            Some(rule) => {
                Arc::make_mut(&mut self.rules)[SCRATCH] = rule;
                Entry::of_rule(SCRATCH)
            }
        };
        if fits {
            if (a | b) >> self.shift != 0 {
                self.grow((a | b).ilog2() + 1);
            }
            let cell = self.cell(a, b);
            Arc::make_mut(&mut self.grid)[cell] = entry;
        }
        entry
    }

    fn grow(&mut self, shift: u32) {
        let mut grid = unknown_grid(shift);
        let rows = Arc::make_mut(&mut grid).chunks_mut(1 << shift);
        for (new, old) in rows.zip(self.grid.chunks(1 << self.shift)) {
            new[..old.len()].copy_from_slice(old);
        }
        (self.grid, self.shift) = (grid, shift);
    }
}

fn unknown_grid(shift: u32) -> Arc<[Entry]> {
    std::iter::repeat_n(Entry::UNKNOWN, 1 << (2 * shift)).collect()
}

fn dense_width(slots: usize) -> usize {
    slots.clamp(MIN_DENSE_SLOTS, MAX_DENSE_SLOTS).next_power_of_two()
}

fn preview_room(live: usize) -> usize {
    (3 * live).clamp(MIN_DENSE_SLOTS / 2, MAX_DENSE_SLOTS)
}
