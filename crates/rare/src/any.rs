//! Choosing the method for whatever a user has named.

use std::sync::Arc;

use headcount_model::AnyModel;
use headcount_trials::Trials;

use crate::{Error, Event, Rare, Staged};

impl Rare<AnyModel> {
    /// Like [`new`](Self::new), but a failure of the paper's protocols gets a method of its own.
    pub fn of_any(trials: impl Into<Arc<Trials<AnyModel>>>, event: Event) -> Result<Self, Error> {
        let trials = trials.into();
        let (model, settings) = trials.subject();
        let is_whole = settings.end.is_none() && settings.stop_when.is_none();
        let staged = model.as_protocol().and_then(Staged::of);
        let staged = staged.filter(|_| is_whole && event == Event::Failure);
        if staged.is_some() && trials.point().continuous {
            return Err(Error::Setting(format!(
                "{} fails as often in continuous time as in discrete time; measure it in \
                 discrete time",
                model.name()
            )));
        }
        let mut rare = Self::of_shared(trials, event)?;
        rare.special = staged.map(|staged| Box::new(staged) as _);
        Ok(rare)
    }
}
