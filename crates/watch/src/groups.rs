//! Numbering the groups that states fall in, so that a row holds no names.

use std::hash::Hash;

use hashbrown::HashMap;
use headcount_process::Plan;
use serde::{Deserialize, Serialize};

use crate::Grouping;

/// A run can pass through states without end, so only this many are remembered.
const MAX_REMEMBERED: usize = 1 << 16;

/// Agents by the number of their group, in its order, without zeros.
pub(crate) type Counts = Vec<(u32, u64)>;

/// The groups of some groupings, numbered as they appear.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Groups {
    pub groupings: Vec<Grouping>,
    /// By number: the index of its grouping, and its name.
    pub names: Vec<(usize, String)>,
    /// The groups of the declared states. They have the first numbers, and always get a column.
    pub declared: usize,
    #[serde(skip)]
    numbers: HashMap<(usize, String), u32>,
}

impl Groups {
    pub fn new(groupings: Vec<Grouping>) -> Self {
        Self { groupings, names: Vec::new(), declared: 0, numbers: HashMap::new() }
    }

    /// Gives the plan's declared states their groups, unless there are groups already.
    pub fn declare<P: Plan>(&mut self, plan: &P) {
        if self.names.is_empty() {
            plan.declared_states().iter().flatten().for_each(|state| _ = self.of(plan, state));
            self.declared = self.names.len();
        }
    }

    /// The state's group in each grouping.
    pub fn of<P: Plan>(&mut self, plan: &P, state: &P::State) -> Vec<u32> {
        (0..self.groupings.len())
            .map(|grouping| self.number(grouping, self.groupings[grouping].group_of(plan, state)))
            .collect()
    }

    pub fn number(&mut self, grouping: usize, name: String) -> u32 {
        if self.numbers.is_empty() {
            self.numbers.extend(self.names.iter().cloned().zip(0..));
        }
        *self.numbers.entry((grouping, name)).or_insert_with_key(|key| {
            self.names.push(key.clone());
            self.names.len() as u32 - 1
        })
    }
}

/// Remembers the groups of states, which spares naming them again.
#[derive(Clone)]
pub(crate) struct Sorter<S>(HashMap<S, Vec<u32>>);

impl<S> Default for Sorter<S> {
    fn default() -> Self {
        Self(HashMap::new())
    }
}

impl<S: Eq + Hash> Sorter<S> {
    /// Adds a configuration up by group. `groups_of` is asked about new states.
    pub fn tally(
        &mut self,
        states: Vec<(S, u64)>,
        mut groups_of: impl FnMut(&S) -> Vec<u32>,
    ) -> Counts {
        if self.0.len() > MAX_REMEMBERED {
            self.0.clear();
        }
        let mut counts = Counts::with_capacity(states.len());
        for (state, count) in states {
            let groups = self.0.entry(state).or_insert_with_key(&mut groups_of);
            counts.extend(groups.iter().map(|&group| (group, count)));
        }
        counts.sort_unstable();
        counts.dedup_by(|later, kept| {
            kept.1 += if later.0 == kept.0 { later.1 } else { 0 };
            later.0 == kept.0
        });
        counts
    }
}
