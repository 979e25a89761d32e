//! A protocol as a Petri net: its rules as changes of counts, whoever initiates and however likely.

use std::collections::{BTreeMap, BTreeSet};

use hashbrown::HashMap;
use headcount_core::Protocol;
use headcount_verify::outcomes;

use crate::Error;
use crate::clock::{Clock, Stop};

/// The most states that a proof takes.
pub const MAX_STATES: usize = 1000;

/// The most rules that a proof takes. Each outcome of an unordered pair is one.
pub const MAX_RULES: usize = 50_000;

/// The states of two agents, the lower number first.
pub(crate) type Pair = [usize; 2];

pub(crate) fn pair(a: usize, b: usize) -> Pair {
    [a.min(b), a.max(b)]
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Rule {
    pub before: Pair,
    pub after: Pair,
}

impl Rule {
    /// What it adds to the count of each state that it changes.
    pub fn changes(&self) -> impl Iterator<Item = (usize, i128)> + use<> {
        let mut changes = BTreeMap::new();
        for (states, step) in [(self.before, -1), (self.after, 1)] {
            states.into_iter().for_each(|state| *changes.entry(state).or_insert(0) += step);
        }
        changes.into_iter().filter(|(_, change)| *change != 0)
    }
}

pub(crate) struct Net {
    pub states: usize,
    /// The input states are the first this many.
    pub inputs: usize,
    /// The outcomes that change the counts, sorted. A configuration *ends* a run if none applies.
    pub rules: Vec<Rule>,
    /// Pairs that can swap states or signal an anomaly and leave the counts as they were. An ending
    /// that has one is not silent.
    pub restless: BTreeSet<Pair>,
}

impl Net {
    /// The net of all that rules can make of the distinct `inputs`, and its states by number.
    pub fn of<P: Protocol>(
        protocol: &P,
        inputs: &[P::State],
        clock: &mut Clock,
    ) -> Result<(Self, Vec<P::State>), Stop> {
        let mut states = inputs.to_vec();
        let mut numbers: HashMap<_, _> = states.iter().cloned().zip(0..).collect();
        let (mut rules, mut restless) = (BTreeSet::new(), BTreeSet::new());
        let mut newest = 0;
        while newest < states.len() {
            let both_orders = (0..newest).flat_map(|older| [(older, newest), (newest, older)]);
            for (a, b) in both_orders.chain([(newest, newest)]) {
                clock.tick()?;
                for outcome in outcomes(protocol, &states[a], &states[b]).map_err(Error::from)? {
                    let [c, d] = [outcome.to.0, outcome.to.1].map(|state| {
                        *numbers.entry(state).or_insert_with_key(|state| {
                            states.push(state.clone());
                            states.len() - 1
                        })
                    });
                    let (before, after) = (pair(a, b), pair(c, d));
                    match before == after {
                        true => restless.insert(before),
                        false => rules.insert(Rule { before, after }),
                    };
                }
                if states.len() > MAX_STATES || rules.len() > MAX_RULES {
                    return Err(Error::TooLarge.into());
                }
            }
            newest += 1;
        }
        let rules = rules.into_iter().collect();
        Ok((Self { states: states.len(), inputs: inputs.len(), rules, restless }, states))
    }

    /// The rules, grouped by the pair that they apply to.
    pub fn choices(&self) -> impl Iterator<Item = &[Rule]> {
        self.rules.chunk_by(|one, other| one.before == other.before)
    }
}
