//! Looking at single interactions, for traces and stop conditions.

use headcount_core::table::Slot;

use crate::chain::Chain;
use crate::tripwire::Tripwire;

/// Who hears from the engines that take one interaction at a time.
#[derive(Clone, Default)]
pub(crate) struct Watcher {
    /// Whether to hand control back after every change.
    pub tracing: bool,
    /// The slots before and after the change that was traced.
    pub change: Option<[[Slot; 2]; 2]>,
    pub tripwire: Option<Box<Tripwire>>,
}

impl Watcher {
    #[inline]
    pub fn is_on(&self) -> bool {
        self.tracing || self.tripwire.is_some()
    }

    /// Whether the engine must pause after the interaction that it last reported.
    #[inline]
    pub fn wants_control(&self) -> bool {
        self.change.is_some() || self.is_tripped() || self.is_unsure()
    }

    #[inline]
    pub fn is_tripped(&self) -> bool {
        self.tripwire.as_ref().is_some_and(|tripwire| tripwire.holds)
    }

    #[inline]
    pub fn is_unsure(&self) -> bool {
        self.tripwire.as_ref().is_some_and(|tripwire| tripwire.is_unsure)
    }

    pub fn keeps_cargo(&self) -> bool {
        self.tracing || self.tripwire.as_ref().is_some_and(|tripwire| tripwire.keeps_cargo)
    }
}

impl Chain<'_> {
    /// Reports one interaction to the watcher. Says whether the engine must pause.
    #[inline]
    pub fn report(&mut self, before: [Slot; 2], after: [Slot; 2]) -> bool {
        if !self.watcher.is_on() || before == after {
            return false;
        }
        if self.watcher.tracing {
            self.watcher.change = Some([before, after]);
        }
        self.with_tripwire(|tripwire, chain| tripwire.see(chain, before, after));
        self.watcher.wants_control()
    }
}
