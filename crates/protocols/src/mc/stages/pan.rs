//! The steps that move weights on and off the scale's pan. Each is one round, and acts on entry.

use crate::mc::agent::Local;
use crate::mc::cargo::Place;
use crate::mc::{Agent, Halt, Program, Rival, Round, Stage, Weight};

/// A stage of one round, whose only rule is what an agent does on entering it.
struct Step<F> {
    name: &'static str,
    on_entry: F,
}

impl<F: Fn(&mut Agent) -> Result<(), Halt> + Send + Sync> Stage for Step<F> {
    fn name(&self) -> &'static str {
        self.name
    }

    fn enter(&self, _: Round, agent: &mut Agent, _: Option<&Agent>) -> Result<(), Halt> {
        (self.on_entry)(agent)?;
        agent.local = Local::Idle;
        Ok(())
    }
}

impl Program {
    pub(super) fn step(
        self,
        name: &'static str,
        on_entry: impl Fn(&mut Agent) -> Result<(), Halt> + Send + Sync + 'static,
    ) -> Self {
        self.then(Step { name, on_entry })
    }

    /// Appends AddWeight.
    pub fn add_weight(self, weight: Weight) -> Self {
        self.step("add-weight", move |agent| {
            agent.cargo_mut()?.set_on_pan(weight, true);
            Ok(())
        })
    }

    /// Appends RemoveWeight, which acts only if the verdict just before it is |X| < |Y|.
    pub fn remove_weight_if_y_won(self, weight: Weight) -> Self {
        self.step("remove-weight", move |agent| {
            if agent.verdict()?.is_lt() {
                agent.cargo_mut()?.set_on_pan(weight, false);
            }
            Ok(())
        })
    }

    /// Appends the loop of Algorithm 1: try each weight in turn, and keep it unless Y outweighs X.
    pub fn balance(self, weights: impl IntoIterator<Item = Weight>) -> Self {
        self.for_each(weights, |program, weight| {
            program.add_weight(weight).majority(Rival::Pan).remove_weight_if_y_won(weight)
        })
    }

    /// Y ← ⋃ W_k, and on a wide scale U and 2U too.
    pub(super) fn add_all_weights(self) -> Self {
        let wide = self.settings.wide;
        self.step("add-weight", move |agent| {
            let cargo = agent.cargo_mut()?;
            cargo.on_pan = cargo.weight().is_some();
            cargo.set_on_pan(Weight::U, wide);
            cargo.set_on_pan(Weight::TwiceU, wide);
            Ok(())
        })
    }

    /// Signals if |⋃ W_k| < |X|; then Y ← ∅.
    pub(super) fn demand_enough_weights(self) -> Self {
        self.step("check-weights", |agent| {
            if agent.verdict()?.is_gt() {
                return Err(Halt::Anomaly("too-few-weights"));
            }
            let cargo = agent.cargo_mut()?;
            (cargo.on_pan, cargo.copies_of_u) = (false, 0);
            Ok(())
        })
    }

    /// Frees the members of an earlier creation's weights, if there was one, and keeps Y as it is.
    pub(super) fn release_earlier_weights(mut self) -> Self {
        if !std::mem::replace(&mut self.has_weights, true) {
            return self;
        }
        self.step("release-weights", |agent| {
            let cargo = agent.cargo_mut()?;
            cargo.left_on_pan = cargo.times_on_pan();
            (cargo.place, cargo.on_pan, cargo.copies_of_u) = (Place::Free, false, 0);
            Ok(())
        })
    }
}
