//! Every change of a small run, one by one.

use headcount_process::{Change, Error, Moment, Process};

/// A change, with when it happened.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Traced<S> {
    /// The index of the interaction or reaction, counted from 1.
    pub interaction: u128,
    /// Its parallel or continuous time.
    pub time: f64,
    /// What it did.
    pub change: Change<S>,
}

/// The changes of a run, in order.
#[derive(Clone)]
pub struct Trace<S>(Vec<Traced<S>>);

impl<S> Default for Trace<S> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<S> Trace<S> {
    /// The most changes that a trace holds.
    const LIMIT: usize = 1_000_000;

    /// The changes so far.
    pub fn changes(&self) -> &[Traced<S>] {
        &self.0
    }

    /// Adds a change that was stored, later than all before it.
    #[doc(hidden)]
    pub fn add_stored(&mut self, interaction: u128, time: f64, change: Change<S>) {
        self.0.push(Traced { interaction, time, change });
    }

    /// Whether it holds the 10^6 changes that it can.
    pub fn is_full(&self) -> bool {
        self.0.len() >= Self::LIMIT
    }

    /// Steps a run to its next change, but not past `moment`. Returns whether it goes on.
    ///
    /// A full trace is an error, and leaves the run as it is.
    pub fn step(
        &mut self,
        run: &mut impl Process<State = S>,
        moment: Option<Moment>,
    ) -> Result<bool, Error> {
        if self.is_full() && !run.has_ended() {
            return Err(Error::Setting(format!(
                "the trace reached its limit of 10^6 changes at time {}; trace a smaller or \
                 shorter run, or record a history",
                run.time()
            )));
        }
        if let Some(change) = run.step_to_change(moment)? {
            self.0.push(Traced { interaction: run.interactions(), time: run.time(), change });
        }
        Ok(!run.has_ended())
    }
}
