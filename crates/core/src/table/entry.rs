//! One cell of a table.

use std::hint::select_unpredictable;
use std::sync::Arc;

use crate::Error;

/// A state's number in a table.
pub type Slot = u32;

/// A compiled transition: two product slots (*plain*), or the index of a [`Rule`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry(u32);

const NOT_PLAIN: u32 = 1 << 31;
/// A deferred entry adds the exponent of its weight to this.
const DEFERRED: u32 = u32::MAX - 0xFF;

impl Entry {
    /// Not compiled yet.
    pub const UNKNOWN: Self = Self(u32::MAX);

    /// Known to be effective, at most with this chance, but its products have no slots yet.
    pub(super) fn deferred(chance: f64) -> Self {
        Self(DEFERRED + (weight_above(chance, 0).to_bits() >> 23))
    }

    /// Whether it is effective, and its products have no slots yet.
    #[inline]
    pub fn is_deferred(self) -> bool {
        self.0 >= DEFERRED && self != Self::UNKNOWN
    }

    pub(super) fn deferred_weight(self) -> f32 {
        f32::from_bits((self.0 - DEFERRED) << 23)
    }

    /// The products, if this is a deterministic transition that signals nothing.
    #[inline(always)]
    pub fn plain(self) -> Option<(Slot, Slot)> {
        (self.0 & NOT_PLAIN == 0).then_some((self.0 & 0x7FFF, (self.0 >> 15) & 0x7FFF))
    }

    /// Whether this plain entry changes a state.
    #[inline(always)]
    pub fn changes(self) -> bool {
        self.0 >> 30 != 0
    }

    #[inline]
    pub(super) fn pack((c, d): (Slot, Slot), changes: bool) -> Option<Self> {
        ((c | d) >> 15 == 0).then_some(Self(c | (d << 15) | (u32::from(changes) << 30)))
    }

    pub(super) fn of_rule(index: usize) -> Self {
        Self(NOT_PLAIN | index as u32)
    }

    #[inline(always)]
    pub(super) fn rule_index(self) -> usize {
        (self.0 & !NOT_PLAIN) as usize
    }
}

/// `chance`, rounded up to a normal float with this many binary `digits` after the first.
pub(super) fn weight_above(chance: f64, digits: u32) -> f32 {
    let dropped = (1 << (52 - digits)) - 1;
    let bits = chance.clamp(f32::MIN_POSITIVE.into(), 1.0).to_bits();
    f64::from_bits((bits + dropped) & !dropped) as f32
}

/// A random rule in a form that needs no branch.
#[derive(Clone, Copy)]
pub struct Coin {
    /// The first outcome happens if the toss is below this.
    chance: f64,
    /// The first outcome, and the other. One that is not plain sends the reader to the [`Rule`].
    sides: [Entry; 2],
}

impl Coin {
    pub(super) const NONE: Self = Self { chance: 0.0, sides: [Entry::UNKNOWN; 2] };

    pub(super) fn of(rule: &Rule, pair: (Slot, Slot)) -> Self {
        let Rule::Random(outcomes) = rule else { return Self::NONE };
        let entry = |products| Entry::pack(products, products != pair).unwrap_or(Entry::UNKNOWN);
        let (chance, c, d) = outcomes[0];
        let other = match outcomes[1..] {
            [] => entry(pair),
            [(rest, c, d)] if chance + rest >= 1.0 => entry((c, d)),
            _ => Entry::UNKNOWN,
        };
        Self { chance, sides: [entry((c, d)), other] }
    }

    /// The `entry` itself if it is plain, or else the side of its coin for a `toss` from 0 to 1.
    #[inline(always)]
    pub fn settle(coins: &[Self], entry: Entry, toss: f64) -> Entry {
        let is_plain = entry.0 < NOT_PLAIN;
        let index = select_unpredictable(is_plain, 0, entry.rule_index());
        let Some(coin) = coins.get(index) else { return entry };
        select_unpredictable(is_plain, entry, coin.sides[usize::from(toss >= coin.chance)])
    }
}

/// A [`Transition`](crate::Transition) over slots.
#[derive(Clone, Debug)]
pub enum Rule {
    /// A deterministic transition, possibly null.
    To(Slot, Slot),
    /// Effective outcomes with their probabilities; the rest is null.
    Random(Arc<[(f64, Slot, Slot)]>),
    /// A transition that signals an anomaly.
    Anomaly(&'static str, Slot, Slot),
    /// The agents need their cargo back first.
    NeedsCargo,
    /// The rule has no answer.
    Fail(Box<Error>),
}
