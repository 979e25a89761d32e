//! Which hazards of an ordinary run get a probe, and how large.

use headcount_protocols::mc::risk::Blame;
use headcount_sim::sample::{Rng, unit};

/// The part of a cause's probes that is spread evenly, in case the chances are wrong.
const EVEN: f64 = 0.05;

pub(super) struct Effort {
    pub index: usize,
    /// One over the probability that this hazard was chosen.
    pub weight: f64,
    pub copies: f64,
}

/// The probes for a cause, and the copies in each. They give a replica a deviation near half its mean.
fn size(blame: Blame) -> (f64, f64) {
    match blame {
        // The coins' tilts leave almost no variance.
        Blame::Tie => (1.0, 1.0),
        // Its risk is spread over the most rounds, and they are cheap.
        Blame::Majority(_) => (4.0, 10.0),
        _ => (2.0, 8.0),
    }
}

/// Chooses among the hazards of each cause, systematically and by their chances.
pub(super) fn efforts(hazards: &[(Blame, f64)], rng: &mut Rng) -> Vec<Effort> {
    let (mut efforts, mut index) = (Vec::new(), 0);
    for group in hazards.chunk_by(|a, b| a.0.cause() == b.0.cause()) {
        let risk: f64 = group.iter().map(|(_, chance)| chance).sum();
        let (probes, copies) = size(group[0].0);
        let mut owed = unit(rng);
        for (_, chance) in group {
            let due = probes * ((1.0 - EVEN) * chance / risk + EVEN / group.len() as f64);
            owed += due.min(1.0);
            if owed >= 1.0 {
                owed -= 1.0;
                efforts.push(Effort {
                    index,
                    weight: 1.0 / due.min(1.0),
                    copies: copies * due.max(1.0),
                });
            }
            index += 1;
        }
    }
    efforts
}
