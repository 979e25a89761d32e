//! The changes that can come next among some agents, read from the rule.

use hashbrown::HashMap;
use headcount_core::{Protocol, Transition};
use headcount_process::{Change, Prospect, Prospector};
use rand::SeedableRng;

use crate::sample::{Rng, below, real};

/// With more pairs of states than this, a sample of them is read.
const MAX_PAIRS: usize = 256;
const MAX_REMEMBERED: usize = 100_000;

pub(crate) fn prospector<P: Protocol>(protocol: &P) -> Prospector<'_, P::State> {
    let mut rules = HashMap::new();
    Box::new(move |counts, seed| {
        if rules.len() > MAX_REMEMBERED {
            rules.clear();
        }
        let (q, rng) = (counts.len(), &mut Rng::seed_from_u64(seed));
        let others = real(counts.iter().map(|(_, count)| count).sum::<u64>() - 1);
        let stands_for = ((q * q) as f64 / MAX_PAIRS as f64).max(1.0);
        let mut prospects = Vec::new();
        for turn in 0..(q * q).min(MAX_PAIRS) {
            let pair = if stands_for > 1.0 { below(rng, (q * q) as u64) as usize } else { turn };
            let ((a, initiators), (b, responders)) = (&counts[pair / q], &counts[pair % q]);
            let meetings = real(*initiators) * real(responders - u64::from(a == b)) / others;
            if meetings == 0.0 {
                continue;
            }
            let mut add = |chance: f64, c: &P::State, d: &P::State, signal| {
                let side = |states: [&P::State; 2]| states.map(|state| (state.clone(), 1)).to_vec();
                let change = Change::new(side([a, b]), side([c, d]));
                prospects.push(Prospect { change, rate: chance * meetings, stands_for, signal });
            };
            let rule = rules.entry((a.clone(), b.clone()));
            match rule.or_insert_with(|| protocol.transition(a, b).simplified(a, b)) {
                Transition::To(c, d) => add(1.0, c, d, None),
                Transition::Anomaly(cause, c, d) => add(1.0, c, d, Some(*cause)),
                Transition::Random(all) => all.iter().for_each(|(p, c, d)| add(*p, c, d, None)),
                _ => {}
            }
        }
        prospects
    })
}
