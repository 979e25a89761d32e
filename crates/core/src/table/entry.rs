//! One cell of a table.

use std::sync::Arc;

use crate::Error;

/// A state's number in a table.
pub type Slot = u32;

/// A compiled transition: two product slots (*plain*), or the index of a [`Rule`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry(u32);

const NOT_PLAIN: u32 = 1 << 31;

impl Entry {
    /// Not compiled yet.
    pub const UNKNOWN: Self = Self(u32::MAX);
    /// Known to be effective, with products that have no slots yet.
    pub const DEFERRED: Self = Self(u32::MAX - 1);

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

    pub(super) fn rule_index(self) -> usize {
        (self.0 & !NOT_PLAIN) as usize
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
