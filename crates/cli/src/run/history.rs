//! Sampling the counts over a run of unknown length, in bounded memory.
//!
//! Time is cut into equal slots, and each slot keeps the first configuration seen in it. When
//! there are too many samples, slots merge in pairs.

use std::collections::HashMap;

use headcount_model::{AnyProtocol, State};
use serde::{Deserialize, Serialize};

use super::grouping::Grouping;

/// Samples are thinned, whatever their limit, once they hold this many counts.
const MAX_COUNTS: usize = 1_000_000;

#[derive(Clone, Serialize, Deserialize)]
pub struct History {
    pub groupings: Vec<Grouping>,
    pub max_samples: usize,
    /// A slot is 2 to this power interactions long.
    slot_bits: u32,
    samples: Vec<Sample>,
}

#[derive(Clone, Serialize, Deserialize)]
pub struct Sample {
    pub interactions: u128,
    /// For each grouping, the groups that have agents.
    pub counts: Vec<Vec<(String, u64)>>,
}

impl History {
    pub fn new(groupings: Vec<Grouping>, max_samples: usize) -> Self {
        Self { groupings, max_samples, slot_bits: 0, samples: Vec::new() }
    }

    pub fn samples(&self) -> &[Sample] {
        &self.samples
    }

    /// Whether a history read from a file could have come from this type.
    pub fn is_consistent(&self) -> bool {
        let is_complete = |sample: &Sample| sample.counts.len() == self.groupings.len();
        self.slot_bits < u128::BITS
            && self.samples.iter().all(is_complete)
            && self.samples.is_sorted_by_key(|sample| sample.interactions)
    }

    /// Whether the run has entered a new slot.
    pub fn is_due(&self, interactions: u128) -> bool {
        self.samples
            .last()
            .is_none_or(|last| interactions >> self.slot_bits > last.interactions >> self.slot_bits)
    }

    pub fn record(&mut self, protocol: &AnyProtocol, interactions: u128, counts: &[(State, u64)]) {
        self.samples.push(self.sample(protocol, interactions, counts));
        // One place stays free for the end of the run.
        while self.samples.len() > 2
            && (self.samples.len() >= self.max_samples || self.size() > MAX_COUNTS)
            && self.slot_bits < u128::BITS - 1
        {
            self.slot_bits += 1;
            let bits = self.slot_bits;
            self.samples.dedup_by_key(|s| s.interactions >> bits);
        }
    }

    /// Adds the last configuration.
    pub fn finish(&mut self, protocol: &AnyProtocol, interactions: u128, counts: &[(State, u64)]) {
        // A run may notice its silence late, and then dates it back.
        self.samples.retain(|s| s.interactions < interactions);
        self.samples.push(self.sample(protocol, interactions, counts));
    }

    fn size(&self) -> usize {
        let groups = self.samples.iter().flat_map(|sample| &sample.counts);
        groups.map(Vec::len).sum()
    }

    fn sample(
        &self,
        protocol: &AnyProtocol,
        interactions: u128,
        counts: &[(State, u64)],
    ) -> Sample {
        let tally = |grouping: &Grouping| {
            let mut groups = HashMap::new();
            for (state, count) in counts {
                *groups.entry(grouping.group_of(protocol, state)).or_default() += count;
            }
            let mut groups: Vec<_> = groups.into_iter().collect();
            groups.sort_unstable();
            groups
        };
        Sample { interactions, counts: self.groupings.iter().map(tally).collect() }
    }
}
