//! Protocols whose states are letters, and whose laws are known.

use std::collections::BTreeMap;

use headcount_core::{Protocol, Transition};
use headcount_watch::History;

/// Each rule is four letters, and holds in either order of the agents.
#[derive(Clone)]
pub struct Letters(pub Vec<(char, u64)>, pub &'static [&'static str]);

impl Protocol for Letters {
    type State = char;

    fn initial(&self) -> Vec<(char, u64)> {
        self.0.clone()
    }

    fn transition(&self, a: &char, b: &char) -> Transition<char> {
        for rule in self.1 {
            let [p, q, c, d] = [0, 1, 2, 3].map(|i| char::from(rule.as_bytes()[i]));
            if (p, q) == (*a, *b) {
                return Transition::To(c, d);
            } else if (q, p) == (*a, *b) {
                return Transition::To(d, c);
            }
        }
        Transition::Null
    }

    fn state_name(&self, state: &char) -> String {
        state.to_string()
    }
}

/// One agent that an X switches on (`1`) and a Y off (`0`). With the chance that it is on.
pub fn switch(n: u64) -> (Letters, f64) {
    let x = n * 9 / 10;
    let protocol = Letters(vec![('0', 1), ('X', x), ('Y', n - 1 - x)], &["0X1X", "1Y0Y"]);
    (protocol, x as f64 / (n - 1) as f64)
}

/// Two agents that are Y for a moment after they meet. With the chance that one is.
pub fn blink(n: u64) -> (Letters, f64) {
    (Letters(vec![('X', 2), ('F', n - 2)], &["XXYY", "YFXF"]), 1.5 / (n as f64 - 0.5))
}

pub fn slow_leader(n: u64) -> Letters {
    Letters(vec![('L', n)], &["LLLF"])
}

/// The law of the number of leaders, from `leaders` among `n` agents, after some interactions.
pub fn leaders_law(n: u64, leaders: u64, interactions: u64) -> BTreeMap<u64, f64> {
    let mut law = vec![0.0; leaders as usize + 1];
    law[leaders as usize] = 1.0;
    for _ in 0..interactions {
        for k in 2..law.len() {
            let fall = law[k] * (k * (k - 1)) as f64 / (n * (n - 1)) as f64;
            (law[k - 1], law[k]) = (law[k - 1] + fall, law[k] - fall);
        }
    }
    (0..).zip(law).skip(1).collect()
}

/// The agents in a state, row by row.
pub fn column(history: &History<char>, state: char) -> Vec<u64> {
    let table = history.table(0, usize::MAX);
    let place = table.columns().names().iter().position(|name| name.starts_with(state));
    (0..history.rows().len()).map(|row| place.map_or(0, |place| table.row(row)[place])).collect()
}

pub fn count(counts: &[(char, u64)], state: char) -> u64 {
    counts.iter().find(|(known, _)| *known == state).map_or(0, |(_, count)| *count)
}
