//! What one interaction did.

use headcount_core::table::Entry;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Mark {
    Null,
    Change,
    Signal(&'static str),
}

impl Mark {
    /// For a plain entry.
    #[inline(always)]
    pub fn of(entry: Entry) -> Self {
        if entry.changes() { Self::Change } else { Self::Null }
    }
}
