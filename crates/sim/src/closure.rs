//! A walk through all that some states can turn into among themselves.

use headcount_core::table::{Rule, Slot};

use crate::chain::Chain;

/// A walk that must call the rule adds at most this many states. More would make the table ask for a
/// collection, which drops them again.
const MAX_NEW_STATES: usize = 16;
const MAX_STATES: usize = 512;

impl Chain<'_> {
    /// Whether these states lead to only a few more, no pair of all those signals, fails or needs
    /// cargo, and each pair's weight is `allowed`.
    pub fn is_closed_quietly(
        &mut self,
        mut states: Vec<Slot>,
        mut allowed: impl FnMut(f32) -> bool,
    ) -> bool {
        let new = if self.table.is_whole() { MAX_STATES } else { MAX_NEW_STATES };
        let limit = MAX_STATES.min(states.len() + new);
        let mut known = vec![false; self.table.len()];
        states.iter().for_each(|&slot| known[slot as usize] = true);
        let mut newest = 0;
        while let Some(&a) = states.get(newest) {
            for older in 0..=newest {
                for (a, b) in [(a, states[older]), (states[older], a)] {
                    let entry = self.table.preview(a, b);
                    if entry.is_deferred()
                        || states.len() > limit
                        || !allowed(self.table.weight(a, b))
                    {
                        return false;
                    }
                    let mut discover = |product: Slot| {
                        known.resize(known.len().max(product as usize + 1), false);
                        if !std::mem::replace(&mut known[product as usize], true) {
                            states.push(product);
                        }
                    };
                    match entry.plain().ok_or_else(|| self.table.rule(entry)) {
                        Ok((c, d)) => [c, d].into_iter().for_each(discover),
                        Err(Rule::Random(outcomes)) => {
                            outcomes.iter().flat_map(|&(_, c, d)| [c, d]).for_each(&mut discover);
                        }
                        Err(_) => return false,
                    }
                }
            }
            newest += 1;
        }
        true
    }
}
