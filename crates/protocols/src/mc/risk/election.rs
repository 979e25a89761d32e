//! The chance of a tie.

use super::{Counts, Stages, count_where};
use crate::mc::Agent;
use crate::mc::agent::Local::{Heads, Tails};

/// ℓ ≥ 2 leaders are still several after D flips with a chance near ℓ/2^(D+1).
pub(super) fn tie(stages: &Stages, counts: &Counts) -> f64 {
    let end = stages.clock.election_end;
    if count_where(counts, |agent| agent.leader && agent.round >= end) > 1.0 {
        return 1.0;
    }
    let leaders = count_where(counts, |agent| agent.leader);
    if leaders < 2.0 {
        return 0.0;
    }
    let (round, _) = stages.front(counts);
    if round >= end {
        let has_heads = count_where(counts, |agent| agent.local == Heads) > 0.0;
        let is_safe = |agent: &Agent| agent.leader && !(has_heads && agent.local == Tails);
        return if count_where(counts, is_safe) > 1.0 { 0.99 } else { 0.5 };
    }
    let informed = count_where(counts, |agent| agent.round == round && agent.local == Heads);
    let (mut heads, mut tails, mut unaware) = (0.0, 0.0, 0.0);
    for (agent, count) in counts.iter().filter(|(agent, _)| agent.leader && agent.round == round) {
        let count = *count as f64;
        if agent.local == Heads {
            heads += count;
        } else if agent.local == Tails {
            tails += count;
            let ticks = i32::from(stages.clock.interactions_per_round - agent.counter);
            unaware += count * (stages.population / informed * 0.5f64.powi(ticks)).min(0.5);
        }
    }
    let unflipped = leaders - heads - tails;
    let all_tails = (-unflipped).exp2();
    // The mean number of leaders after this round, where a single one counts as none.
    let survivors = if heads == 0.0 {
        unflipped / 2.0 + all_tails * (leaders - unflipped)
    } else {
        heads + unflipped / 2.0 - f64::from(heads == 1.0) * all_tails + unaware
    };
    (survivors * 0.5f64.powi(i32::from(end - round))).min(0.99)
}
