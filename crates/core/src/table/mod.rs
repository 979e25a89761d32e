//! Dense lookup tables: the engines' view of a protocol.
//!
//! This module serves `headcount-sim`. It is not part of the stable interface.
//!
//! States get consecutive *slots*, and each ordered pair of slots a 32-bit [`Entry`] that is
//! compiled on first use. [`Table::collect`] renumbers the slots that are still needed, so the
//! table's size follows the live states however many a run passes through.

mod blind;
mod entry;
mod grid;
mod space;

use std::sync::Arc;

use entry::weight_above;
pub use entry::{Coin, Entry, Rule, Slot};
pub use grid::Entries;
use grid::Grid;
pub use space::{Space, States};

use crate::Protocol;

/// The range of the grid's width. The largest takes 256 MB.
const MIN_DENSE_SLOTS: usize = 512;
const MAX_DENSE_SLOTS: usize = 8192;
/// The width if more states than that are live. Most pairs then miss any grid.
const CROWDED_DENSE_SLOTS: usize = 1024;

/// The side list holds at most this many rules, in about 200 MB. Others are not cached.
const MAX_RULES: usize = 1 << 21;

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
    grid: Grid,
    rules: Arc<Vec<Rule>>,
    /// One for each rule.
    coins: Arc<Vec<Coin>>,
    has_coins: bool,
    has_signals: bool,
    has_met_chance: bool,
    /// Pairs of slots beyond this are not cached.
    dense_slots: usize,
    /// The most that this may rise to at the next collection.
    widest: usize,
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
            grid: Grid::new(4),
            coins: Arc::new(vec![Coin::NONE]),
            has_coins: false,
            has_signals: false,
            has_met_chance: false,
            widest: MAX_DENSE_SLOTS,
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
        table.dense_slots = dense_width(limit);
        let mut done = 0;
        while done < table.len() as Slot {
            let known = table.len() as Slot;
            let has_cargo = |slot| protocol.without_cargo(table.space.state(slot)).is_some();
            if table.len() > limit || (done..known).any(has_cargo) {
                return None;
            }
            for a in 0..known {
                for b in if a < done { done } else { 0 }..known {
                    table.compile(a, b);
                    if table.len() > limit {
                        return None;
                    }
                }
            }
            done = known;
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

    /// Whether the table is whole, and no rule in it signals.
    pub fn never_signals(&self) -> bool {
        self.is_whole() && !self.has_signals
    }

    /// Whether any rule so far has been random.
    pub fn has_met_chance(&self) -> bool {
        self.has_met_chance
    }

    /// How often the protocol's rule has been called.
    pub fn rule_calls(&self) -> u64 {
        self.rule_calls
    }

    /// The entry for a pair as it stands, which may be not yet compiled.
    #[inline(always)]
    pub fn cached(&self, a: Slot, b: Slot) -> Entry {
        self.entries().get(a, b)
    }

    /// All entries as they stand.
    #[inline(always)]
    pub fn entries(&self) -> Entries<'_> {
        self.grid.entries()
    }

    /// The coins for [`Coin::settle`], if any random rule is compiled.
    #[inline]
    pub fn coins(&self) -> Option<&[Coin]> {
        self.has_coins.then_some(&self.coins)
    }

    /// The outcomes of a pair whose rule is random, if they are compiled and kept.
    pub fn chances(&self, a: Slot, b: Slot) -> Option<&[(f64, Slot, Slot)]> {
        let entry = Some(self.cached(a, b)).filter(|entry| entry.plain().is_none())?;
        match self.rules.get(entry.rule_index())? {
            Rule::Random(outcomes) => Some(outcomes),
            _ => None,
        }
    }

    /// The most pairs that are kept once compiled.
    pub fn capacity(&self) -> usize {
        self.widest.pow(2)
    }

    /// The compiled entry for a pair. One that is not plain is valid until the next call.
    #[inline]
    pub fn compile(&mut self, a: Slot, b: Slot) -> Entry {
        match self.cached(a, b) {
            entry if entry == Entry::UNKNOWN || entry.is_deferred() => {
                self.call_rule(a, b, usize::MAX)
            }
            entry => entry,
        }
    }

    /// Like [`compile`](Self::compile), but gives a deferred entry rather than add slots to a
    /// crowded table: `q` states can have `2q²` products, most of which never get an agent.
    #[inline(always)]
    pub fn preview(&mut self, a: Slot, b: Slot) -> Entry {
        match self.cached(a, b) {
            entry if entry.plain().is_some() => entry,
            Entry::UNKNOWN => self.call_rule(a, b, self.preview_slots),
            entry if entry.is_deferred() && self.len() < self.preview_slots => {
                self.call_rule(a, b, usize::MAX)
            }
            entry => entry,
        }
    }

    /// Calls the rule for those `pairs` that are not compiled, as [`Space::foresee`] does. Returns the
    /// products that it finds, which the grid may have no room for.
    pub fn foresee(&mut self, pairs: &[(Slot, Slot)]) -> Vec<Option<(Slot, Slot)>> {
        // A random rule would be called twice.
        let is_new = |&&(a, b): &&_| !self.has_met_chance && self.cached(a, b) == Entry::UNKNOWN;
        let new: Vec<_> = pairs.iter().filter(is_new).copied().collect();
        self.rule_calls += new.len() as u64;
        let mut found = new.iter().zip(self.space.foresee(&new)).peekable();
        let keep = |&(a, b): &(Slot, Slot)| {
            let products = found.next_if(|(pair, _)| **pair == (a, b))?.1?;
            if let Some(entry) = Entry::pack(products, products != (a, b))
                && (a.max(b) as usize) < self.dense_slots
            {
                self.grid.set(a, b, entry);
            }
            Some(products)
        };
        pairs.iter().map(keep).collect()
    }

    /// Whether a pair can change anything. It adds no slots.
    #[inline]
    pub fn activity(&mut self, a: Slot, b: Slot) -> Activity {
        let entry = self.peek(a, b);
        let changes = match entry.plain() {
            Some(_) => entry.changes(),
            None if entry.is_deferred() => true,
            None => match self.rule(entry) {
                Rule::To(c, d) => (*c, *d) != (a, b),
                Rule::NeedsCargo => return Activity::NeedsCargo,
                _ => true,
            },
        };
        if changes { Activity::Effective } else { Activity::Null }
    }

    /// The chance that a pair changes anything, rounded up to at most four binary digits. A pair
    /// that needs cargo has 1. It adds no slots.
    #[inline(always)]
    pub fn weight(&mut self, a: Slot, b: Slot) -> f32 {
        match self.cached(a, b) {
            entry if entry.plain().is_some() => f32::from(entry.changes()),
            _ => self.weight_by_rule(a, b),
        }
    }

    #[inline(never)]
    fn weight_by_rule(&mut self, a: Slot, b: Slot) -> f32 {
        let entry = self.peek(a, b);
        match entry.plain() {
            Some(_) => f32::from(entry.changes()),
            None if entry.is_deferred() => entry.deferred_weight(),
            None => match self.rule(entry) {
                Rule::To(c, d) => f32::from((*c, *d) != (a, b)),
                Rule::Random(outcomes) => weight_above(outcomes.iter().map(|(p, ..)| p).sum(), 3),
                _ => 1.0,
            },
        }
    }

    /// The rule behind a compiled entry that is not plain.
    pub fn rule(&self, entry: Entry) -> &Rule {
        &self.rules[entry.rule_index()]
    }

    /// Whether enough slots were added to be worth a [`collect`](Self::collect).
    #[inline]
    pub fn wants_collection(&self) -> bool {
        let starved = self.dense_slots < self.len().min(self.widest)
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
        self.widest =
            if live.len() > MAX_DENSE_SLOTS { CROWDED_DENSE_SLOTS } else { MAX_DENSE_SLOTS };
        let worthwhile = (CELLS_PER_CALL * calls).isqrt() as usize / 2;
        self.dense_slots = dense_width(worthwhile).min(self.widest);
        self.preview_slots = preview_room(live.len());
        let cached = &live[..live.len().min(self.dense_slots)];
        let room = if keep_products { self.preview_slots } else { 0 };
        let mut grid = Grid::new(cached.len().max(32));
        for (row, &a) in grid.rows_mut().zip(cached) {
            for (entry, &b) in row.iter_mut().zip(cached) {
                let old = self.cached(a, b);
                if old.is_deferred() {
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
        self.grid = grid;
        (self.coins, self.has_coins) = (Arc::new(vec![Coin::NONE]), false);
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
    fn peek(&mut self, a: Slot, b: Slot) -> Entry {
        match self.cached(a, b) {
            Entry::UNKNOWN => self.call_rule(a, b, 0),
            entry => entry,
        }
    }

    #[inline(never)]
    fn call_rule(&mut self, a: Slot, b: Slot, slot_limit: usize) -> Entry {
        self.rule_calls += 1;
        let fits = (a.max(b) as usize) < self.dense_slots;
        let result = self.space.apply(a, b, slot_limit);
        self.has_signals |= matches!(result, Ok(Rule::Anomaly(..)));
        self.has_met_chance |= matches!(result, Ok(Rule::Random(_)) | Err(..1.0));
        let entry = match result {
            Err(chance) => Entry::deferred(chance),
            Ok(Rule::To(c, d)) if let Some(entry) = Entry::pack((c, d), (c, d) != (a, b)) => entry,
            Ok(rule) if fits && self.rules.len() < MAX_RULES => {
                self.has_coins |= matches!(rule, Rule::Random(_));
                Arc::make_mut(&mut self.coins).push(Coin::of(&rule, (a, b)));
                Arc::make_mut(&mut self.rules).push(rule);
                Entry::of_rule(self.rules.len() - 1)
            }
            Ok(rule) => {
                Arc::make_mut(&mut self.rules)[SCRATCH] = rule;
                return Entry::of_rule(SCRATCH);
            }
        };
        if fits {
            self.grid.set(a, b, entry);
        }
        entry
    }
}

fn dense_width(slots: usize) -> usize {
    slots.clamp(MIN_DENSE_SLOTS, MAX_DENSE_SLOTS).next_power_of_two()
}

fn preview_room(live: usize) -> usize {
    (3 * live).clamp(MIN_DENSE_SLOTS / 2, MAX_DENSE_SLOTS)
}
