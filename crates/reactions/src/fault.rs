//! Deliberate errors, with which the tests show that they would notice one.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    /// The direct method waits for the mean time.
    WaitsAreMeans,
    /// The tube fires its sure events alone.
    NoCandidates,
    /// The tube tests the stop condition only where a window happens to end.
    BlindToStop,
}

#[cfg(test)]
thread_local! {
    static ACTIVE: std::cell::Cell<Option<Fault>> = const { std::cell::Cell::new(None) };
}

#[cfg(test)]
impl Fault {
    pub fn is_on(self) -> bool {
        ACTIVE.get() == Some(self)
    }

    pub fn during<T>(self, work: impl FnOnce() -> T) -> T {
        ACTIVE.set(Some(self));
        let result = work();
        ACTIVE.set(None);
        result
    }
}

#[cfg(not(test))]
impl Fault {
    #[inline(always)]
    pub fn is_on(self) -> bool {
        false
    }
}
