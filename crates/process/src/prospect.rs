//! What could happen next in a configuration, for checks that must look beyond what did happen.

use crate::Change;

/// A change that can come next.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Prospect<S> {
    pub change: Change<S>,
    /// How often it comes in a unit of time.
    pub rate: f64,
    /// One over its chance to be listed, which is 1 unless there are too many to list.
    pub stands_for: f64,
    /// The cause of the anomaly that it signals.
    pub signal: Option<&'static str>,
}

/// Lists the prospects of a configuration. The seed picks a sample, if one is needed.
#[doc(hidden)]
pub type Prospector<'a, S> = Box<dyn FnMut(&[(S, u64)], u64) -> Vec<Prospect<S>> + 'a>;

impl<S: Clone + PartialEq> Change<S> {
    /// The configuration after it. `counts` must hold its reactants.
    #[doc(hidden)]
    pub fn applied_to(&self, mut counts: Vec<(S, u64)>) -> Vec<(S, u64)> {
        for (state, count) in &mut counts {
            let taken = self.before.iter().filter(|(reactant, _)| reactant == state);
            *count -= taken.map(|(_, number)| number).sum::<u64>();
        }
        for (product, number) in &self.after {
            match counts.iter_mut().find(|(state, _)| state == product) {
                Some((_, count)) => *count += number,
                None => counts.push((product.clone(), *number)),
            }
        }
        counts.retain(|(_, count)| *count > 0);
        counts
    }
}
