//! Reading checkpoints of format version 1, whose histories name the groups in every row.

use headcount_model::State;
use headcount_watch::{Grouping, History};
use serde::Deserialize;

#[derive(Deserialize)]
pub struct FirstHistory {
    groupings: Vec<Grouping>,
    pub max_samples: usize,
    slot_bits: u32,
    samples: Vec<Sample>,
}

#[derive(Deserialize)]
struct Sample {
    interactions: u128,
    counts: Vec<Vec<(String, u64)>>,
}

impl FirstHistory {
    pub fn is_consistent(&self) -> bool {
        let is_complete = |sample: &Sample| sample.counts.len() == self.groupings.len();
        self.slot_bits < u128::BITS && self.samples.iter().all(is_complete)
    }

    pub fn upgrade(self, population: u64) -> History<State> {
        let mut history = History::new(self.groupings);
        for Sample { interactions, counts } in self.samples {
            history.add_stored(interactions, interactions as f64 / population as f64, counts);
        }
        history
    }
}
