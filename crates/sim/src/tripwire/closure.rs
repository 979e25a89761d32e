//! All that some states can turn into among themselves, and which of that a condition would see.

use headcount_core::table::{Rule, Slot};

use super::{BY_CARGO, Class, Tripwire};
use crate::chain::Chain;

const MAX_STATES: usize = 256;
/// The pairs that a new tripwire may look at before batches have earned it any.
pub(super) const FIRST_ALLOWANCE: i64 = (MAX_STATES * MAX_STATES) as i64;

/// An outcome of a pair that takes an agent to another class.
pub(super) struct Move {
    pub pair: [Slot; 2],
    pub probability: f64,
    pub before: [Class; 2],
    pub after: [Class; 2],
}

pub(super) struct Closure {
    /// The states that it was made from, in order of slot, and the generation of those slots.
    pub origin: (Vec<Slot>, u64),
    /// `None` if there are too many states, or a rule or the condition asks for cargo.
    pub moves: Option<Vec<Move>>,
}

impl Closure {
    pub fn of(origin: (Vec<Slot>, u64), tripwire: &mut Tripwire, chain: &mut Chain) -> Self {
        Self { moves: moves(origin.0.clone(), tripwire, chain), origin }
    }
}

fn moves(mut states: Vec<Slot>, tripwire: &mut Tripwire, chain: &mut Chain) -> Option<Vec<Move>> {
    let (mut moves, mut newest) = (Vec::new(), 0);
    while let Some(&a) = states.get(newest) {
        if states.len() > MAX_STATES {
            return None;
        }
        tripwire.allowance -= 2 * newest as i64 + 1;
        for pair in (0..2 * newest + 1).map(|i| (i / 2, i % 2 == 0)) {
            let pair = if pair.1 { [a, states[pair.0]] } else { [states[pair.0], a] };
            for (probability, c, d) in outcomes(chain, pair)? {
                let [before, after] =
                    [pair, [c, d]].map(|slots| slots.map(|slot| tripwire.class(chain, slot)));
                if after.contains(&BY_CARGO) {
                    return None;
                }
                if before != after {
                    moves.push(Move { pair, probability, before, after });
                }
                for product in [c, d] {
                    if !states.contains(&product) {
                        states.push(product);
                    }
                }
            }
        }
        newest += 1;
    }
    Some(moves)
}

fn outcomes(chain: &mut Chain, [a, b]: [Slot; 2]) -> Option<Vec<(f64, Slot, Slot)>> {
    let entry = Some(chain.table.preview(a, b)).filter(|entry| !entry.is_deferred())?;
    if let Some((c, d)) = entry.plain() {
        return Some(if entry.changes() { vec![(1.0, c, d)] } else { Vec::new() });
    }
    match chain.table.rule(entry) {
        Rule::To(c, d) | Rule::Anomaly(_, c, d) => Some(vec![(1.0, *c, *d)]),
        Rule::Random(outcomes) => Some(outcomes.to_vec()),
        Rule::Fail(_) => Some(Vec::new()),
        Rule::NeedsCargo => None,
    }
}
