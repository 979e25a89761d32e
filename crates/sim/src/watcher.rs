//! Looking at single interactions, for traces and stop conditions.

use headcount_core::table::Slot;

use crate::chain::Chain;

/// What the engines that take one interaction at a time must report.
#[derive(Clone, Default)]
pub(crate) struct Watcher {
    /// Whether to hand control back after every change.
    pub tracing: bool,
    /// The slots before and after the change that was traced.
    pub change: Option<[[Slot; 2]; 2]>,
}

impl Watcher {
    #[inline]
    pub fn is_on(&self) -> bool {
        self.tracing
    }
}

impl Chain<'_> {
    /// Reports one interaction to the watcher.
    #[inline]
    pub fn report(&mut self, before: [Slot; 2], after: [Slot; 2]) {
        if self.watcher.tracing && before != after {
            self.watcher.change = Some([before, after]);
        }
    }
}
