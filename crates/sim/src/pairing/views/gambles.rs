//! Random rules in a meeting.
//!
//! A state with a random rule has a view to itself, so the table of a meeting says how often each
//! such rule is tried. The tries are independent, and binomial draws split them over the outcomes.
//! Rules that leave the same things to chance are split as one *gamble*.
//!
//! Tested by `views_keep_the_law`.

use hashbrown::HashMap;

use crate::chain::Chain;
use crate::sample::binomial;
use crate::tuning::Fault;

/// A probability, and the entries of the tally that count the initiator and the responder.
pub(super) type Outcome = (f64, [u32; 2]);
type Key = Vec<(u64, [u32; 2])>;

#[derive(Default)]
pub(super) struct Gambles {
    /// The entry of the tally for what is not to be counted. Those for the tries follow it.
    sink: u32,
    /// For each gamble. The last outcome takes what the others leave.
    outcomes: Vec<Vec<Outcome>>,
    index_of: HashMap<Key, u32>,
    scratch: (Vec<Outcome>, Key),
}

impl Gambles {
    /// No gambles yet, in a tally that has this many other entries.
    pub fn after(entries: usize) -> Self {
        Self { sink: entries as u32, ..Self::default() }
    }

    pub fn len(&self) -> usize {
        self.outcomes.len()
    }

    /// The length of the tally.
    pub fn end(&self) -> usize {
        self.sink as usize + 1 + self.len()
    }

    /// Adds a rule, with the entries for when it does not fire. Returns the two that count a try.
    pub fn add(&mut self, possible: &[Outcome], unchanged: [u32; 2]) -> [u32; 2] {
        let (outcomes, key) = &mut self.scratch;
        possible.clone_into(outcomes);
        if outcomes.iter().map(|(p, _)| p).sum::<f64>() < 1.0 {
            outcomes.push((0.0, unchanged));
        }
        let first = outcomes[0].1;
        let is_fixed = |&side: &usize| outcomes.iter().all(|(_, to)| to[side] == first[side]);
        let fixed = (0..2).find(is_fixed);
        if let Some(side) = fixed {
            outcomes.iter_mut().for_each(|(_, to)| to[side] = self.sink);
        }
        key.clear();
        key.extend(outcomes.iter().map(|(p, to)| (p.to_bits(), *to)));
        let index = *self.index_of.entry_ref(key.as_slice()).or_insert_with(|| {
            self.outcomes.push(outcomes.clone());
            self.outcomes.len() as u32 - 1
        });
        [self.sink + 1 + index, fixed.map_or(self.sink, |side| first[side])]
    }

    /// Moves the tries in the `tally` on to their outcomes.
    #[inline]
    pub fn settle(&self, chain: &mut Chain, tally: &mut [u64]) {
        for (outcomes, entry) in self.outcomes.iter().zip(self.sink as usize + 1..) {
            let (mut left, mut chance_left) = (tally[entry], chain.pace);
            for (index, &(p, targets)) in outcomes.iter().enumerate() {
                let takes_all = index + 1 == outcomes.len() || p >= chance_left;
                let chosen = match takes_all {
                    true => left,
                    false => binomial(&mut chain.rng, left, p / chance_left),
                };
                targets.iter().for_each(|&target| tally[target as usize] += chosen);
                left -= chosen;
                if !chain.tuning.has(Fault::GamblesForgetEarlierOutcomes) {
                    chance_left -= p;
                }
            }
        }
    }
}
