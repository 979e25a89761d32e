//! A protocol whose pairs Python has all worked out, so that it never calls Python.

use headcount_core::{Protocol, Transition};
use headcount_protocols::ParseState;

pub struct Table {
    initial: Vec<(u32, u64)>,
    states: usize,
    /// Where the outcomes of each pair start, by initiator and then responder.
    starts: Vec<u32>,
    outcomes: Vec<(f64, u32, u32)>,
}

impl Table {
    /// `rows` holds five floats for each outcome: initiator, responder, probability and the two
    /// new states. They are sorted by pair.
    pub fn new(initial: Vec<(u32, u64)>, states: usize, rows: &[u8]) -> Self {
        let mut starts = vec![0; states * states + 1];
        let outcomes = rows.as_chunks::<8>().0.as_chunks::<5>().0.iter().map(|row| {
            let [a, b, p, c, d] = row.map(f64::from_ne_bytes);
            starts[a as usize * states + b as usize + 1] += 1;
            (p, c as u32, d as u32)
        });
        let outcomes = outcomes.collect();
        for pair in 1..starts.len() {
            starts[pair] += starts[pair - 1];
        }
        Self { initial, states, starts, outcomes }
    }
}

impl Protocol for Table {
    type State = u32;

    fn initial(&self) -> Vec<(u32, u64)> {
        self.initial.clone()
    }

    fn transition(&self, &a: &u32, &b: &u32) -> Transition<u32> {
        let pair = a as usize * self.states + b as usize;
        match self.outcomes[self.starts[pair] as usize..self.starts[pair + 1] as usize] {
            [] => Transition::Null,
            [(1.0, c, d)] => Transition::To(c, d),
            ref outcomes => Transition::Random(outcomes.to_vec()),
        }
    }
}

/// A state's name is its number.
impl ParseState for Table {
    fn parse_state(&self, name: &str) -> Option<u32> {
        name.parse().ok().filter(|state| (*state as usize) < self.states)
    }
}
