//! The exact chance of each cause, for a few agents, from every configuration that they can reach.

use std::collections::BTreeMap;

use hashbrown::HashMap;
use headcount_core::{Protocol, Transition};

use super::Rates;

/// The protocol's own rules are used, and they must never lead back to a configuration.
pub fn rates<P: Protocol>(protocol: &P) -> Rates {
    let mut solver = Solver {
        protocol,
        states: Vec::new(),
        numbers: HashMap::new(),
        causes: Vec::new(),
        known: HashMap::new(),
    };
    let mut start = Vec::new();
    for (state, count) in protocol.initial() {
        start.extend(std::iter::repeat_n(solver.number(state), count as usize));
    }
    let chances = solver.chances(start);
    let named =
        solver.causes.iter().zip(chances).map(|(cause, chance)| ((*cause).to_owned(), chance));
    named.collect::<BTreeMap<_, _>>()
}

/// In the order of [`Solver::causes`].
type Chances = [f64; 5];

struct Solver<'a, P: Protocol> {
    protocol: &'a P,
    states: Vec<P::State>,
    numbers: HashMap<P::State, u16>,
    causes: Vec<&'static str>,
    known: HashMap<Vec<u16>, Chances>,
}

impl<P: Protocol> Solver<'_, P> {
    fn number(&mut self, state: P::State) -> u16 {
        *self.numbers.entry(state.clone()).or_insert_with(|| {
            self.states.push(state);
            u16::try_from(self.states.len() - 1).unwrap()
        })
    }

    /// The mean over the pairs that do something.
    fn chances(&mut self, mut agents: Vec<u16>) -> Chances {
        agents.sort_unstable();
        if let Some(chances) = self.known.get(&agents) {
            return *chances;
        }
        let (mut sums, mut pairs) = (Chances::default(), 0.0);
        let n = agents.len();
        for (i, j) in (0..n * n).map(|pair| (pair / n, pair % n)).filter(|(i, j)| i != j) {
            let [a, b] = [i, j].map(|place| &self.states[usize::from(agents[place])]);
            match self.protocol.transition(a, b) {
                Transition::Null => continue,
                Transition::To(c, d) => {
                    let mut next = agents.clone();
                    (next[i], next[j]) = (self.number(c), self.number(d));
                    sums.iter_mut().zip(self.chances(next)).for_each(|(sum, part)| *sum += part);
                }
                Transition::Anomaly(cause, ..) => {
                    if !self.causes.contains(&cause) {
                        self.causes.push(cause);
                    }
                    sums[self.causes.iter().position(|known| *known == cause).unwrap()] += 1.0;
                }
                _ => unreachable!("the rules are not random, and every agent has its cargo"),
            }
            pairs += 1.0;
        }
        let chances = sums.map(|sum| sum / f64::max(pairs, 1.0));
        self.known.insert(agents, chances);
        chances
    }
}
