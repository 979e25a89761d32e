//! The law of a run, worked out from the definition. It shares no code with the engines.

use std::collections::BTreeMap;

use headcount_core::{Protocol, Transition};

use super::toys::Toy;
use crate::Outcome;

/// All that a run reports.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Ending {
    pub silent_since: Option<u128>,
    pub anomaly: Option<(u128, String)>,
    pub counts: Vec<u64>,
}

impl Ending {
    pub fn of(outcome: &Outcome<usize>, states: usize) -> Self {
        let mut counts = vec![0; states];
        outcome.counts.iter().for_each(|&(state, count)| counts[state] = count);
        Self {
            silent_since: outcome.silent.then_some(outcome.interactions),
            anomaly: outcome.anomaly.clone().map(|anomaly| (anomaly.interaction, anomaly.cause)),
            counts,
        }
    }
}

/// The law of the ending after `interactions`.
pub fn law(toy: &Toy, interactions: u128) -> BTreeMap<Ending, f64> {
    let silent_since = is_silent(toy, &toy.initial).then_some(0);
    let mut law = BTreeMap::from([(
        Ending { silent_since, anomaly: None, counts: toy.initial.clone() },
        1.0,
    )]);
    for index in 1..=interactions {
        let mut next = BTreeMap::new();
        for (ending, p) in law {
            for (a, b, chance) in pairs(&ending.counts) {
                for (share, c, d, cause) in outcomes(toy, a, b) {
                    let mut after = ending.clone();
                    after.counts[a] -= 1;
                    after.counts[b] -= 1;
                    after.counts[c] += 1;
                    after.counts[d] += 1;
                    after.anomaly = after.anomaly.or(cause.map(|cause| (index, cause.to_owned())));
                    after.silent_since =
                        after.silent_since.or(is_silent(toy, &after.counts).then_some(index));
                    *next.entry(after).or_default() += p * chance * share;
                }
            }
        }
        law = next;
    }
    law
}

fn pairs(counts: &[u64]) -> impl Iterator<Item = (usize, usize, f64)> {
    let (n, q) = (counts.iter().sum::<u64>() as f64, counts.len());
    let chance = move |a: usize, b: usize| {
        counts[a] as f64 * (counts[b] as f64 - f64::from(a == b)) / (n * (n - 1.0))
    };
    (0..q * q)
        .map(move |pair| (pair / q, pair % q, chance(pair / q, pair % q)))
        .filter(|pair| pair.2 > 0.0)
}

fn outcomes(toy: &Toy, a: usize, b: usize) -> Vec<(f64, usize, usize, Option<&'static str>)> {
    match toy.transition(&a, &b) {
        Transition::To(c, d) => vec![(1.0, c, d, None)],
        Transition::Anomaly(cause, c, d) => vec![(1.0, c, d, Some(cause))],
        Transition::Random(choices) => {
            let rest = 1.0 - choices.iter().map(|choice| choice.0).sum::<f64>();
            choices.into_iter().chain([(rest, a, b)]).map(|(p, c, d)| (p, c, d, None)).collect()
        }
        _ => vec![(1.0, a, b, None)],
    }
}

fn is_silent(toy: &Toy, counts: &[u64]) -> bool {
    pairs(counts).all(|(a, b, _)| {
        outcomes(toy, a, b).iter().all(|&(_, c, d, cause)| (c, d, cause) == (a, b, None))
    })
}
