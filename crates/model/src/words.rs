//! What reports call the parts of a model.

use headcount_process::{Change, Clock};

use crate::kind::own_counts;
use crate::{AnyModel, State};

/// The words for one kind of model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Words {
    /// "protocol" or "network".
    pub model: &'static str,
    /// "state" or "species".
    pub state: &'static str,
    /// "agents" or "molecules".
    pub members: &'static str,
    /// "interactions" or "reactions".
    pub events: &'static str,
    /// "parallel time" or "time".
    pub time: &'static str,
    /// The names of the [`change_cells`](AnyModel::change_cells).
    pub change: &'static [&'static str],
}

impl AnyModel {
    /// What reports call its parts.
    pub fn words(&self) -> Words {
        let [model, state, members, events] = match self.as_network() {
            Some(_) => ["network", "species", "molecules", "reactions"],
            None => ["protocol", "state", "agents", "interactions"],
        };
        let time = if self.clock() == Clock::Continuous { "time" } else { "parallel time" };
        let change: &[_] = match self.as_network() {
            Some(_) => &["reactants", "products"],
            None => &["initiator", "responder", "initiator_after", "responder_after"],
        };
        Words { model, state, members, events, time, change }
    }

    /// A change in a trace: the names of its four states, or a reaction's two sides.
    pub fn change_cells(&self, change: &Change<State>) -> Vec<String> {
        let sides = [&change.before, &change.after];
        match self.as_network() {
            Some(network) => sides.map(|side| network.side_text(&own_counts(side))).into(),
            None => sides.into_iter().flatten().map(|(state, _)| self.state_name(state)).collect(),
        }
    }
}
