//! Choosing the method for whatever a user has named.

use headcount_model::AnyProtocol;
use headcount_trials::Trials;

use crate::{Error, Event, Rare, Staged};

impl Rare<AnyProtocol> {
    /// Like [`new`](Self::new), but a failure of the paper's protocols gets a method of its own.
    pub fn of_any(trials: Trials<AnyProtocol>, event: Event) -> Result<Self, Error> {
        let (protocol, settings) = trials.subject();
        let is_whole = settings.end.is_none() && settings.stop_when.is_none();
        let staged = Staged::of(protocol).filter(|_| is_whole && event == Event::Failure);
        let mut rare = Self::new(trials, event)?;
        rare.special = staged.map(|staged| Box::new(staged) as _);
        Ok(rare)
    }
}
