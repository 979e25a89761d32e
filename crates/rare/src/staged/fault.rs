//! Deliberately biased variants, which the tests must reject. Other builds have none.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fault {
    /// A walk's weight leaves out the interactions in which no watched agent is picked.
    ForgetsWaiting,
    /// The survivor of roulette keeps its weight.
    UnpaidRoulette,
    /// A probe counts for its own hazard alone, and not for those that got none.
    UnweightedProbes,
    /// A copy that is sure to fail is dropped, and not run on to its signal.
    DropsDamaged,
}

#[cfg(test)]
thread_local! {
    pub(super) static ACTIVE: std::cell::Cell<Option<Fault>> = const { std::cell::Cell::new(None) };
}

impl Fault {
    #[cfg(test)]
    pub fn is_active(self) -> bool {
        ACTIVE.get() == Some(self)
    }

    #[cfg(not(test))]
    pub fn is_active(self) -> bool {
        false
    }
}
