//! Batches without the few agents that are nearly alone in their states, such as a leader.
//!
//! Such a *loner* may reach a new state with each of its interactions. Holding it out, as in
//! [`holdout`](super::holdout), spares the views those states and each batch the draws for them.
//!
//! Tested by `loners_keep_the_law`.

use std::mem::take;

use super::classic::wait_for_any;
use super::holdout::meet_one;
use crate::Error;
use crate::chain::Chain;
use crate::tuning::Fault;
use crate::urn::{Group, Urn};

/// The most agents in a loner's state.
const FEW: u64 = 2;

/// The number of loners.
pub(super) fn count(chain: &Chain) -> u64 {
    chain.counts.iter().filter(|&&count| count <= FEW).sum()
}

pub(super) fn hold(chain: &mut Chain) {
    for (slot, count) in (0..).zip(&mut chain.counts).filter(|(_, count)| **count <= FEW) {
        chain.held.add(Group { slot, earlier: None }, take(count));
    }
    chain.population -= chain.held.total;
}

pub(super) fn release(chain: &mut Chain) {
    let mut held = take(&mut chain.held);
    held.iter().for_each(|(group, count)| chain.add(group.slot, count));
    chain.population += held.total;
    held.clear();
    chain.held = held;
}

/// Runs at most `room` interactions, up to the first with an agent that is held, and releases them.
/// `batch` runs at most so many among the others, and returns its cost. The caller then settles
/// whether all are silent.
pub(super) fn advance(
    chain: &mut Chain,
    room: u64,
    others: &mut Urn,
    mut batch: impl FnMut(&mut Chain, u64) -> Result<f64, Error>,
) -> Result<f64, Error> {
    let (held, n) = (chain.held.total, chain.population + chain.held.total);
    let exposed = if chain.tuning.has(Fault::LonersCountTwice) { n.min(2 * held) } else { held };
    let wait = wait_for_any(&mut chain.rng, exposed, n, room);
    let (end, mut work) = (chain.interactions + u128::from(wait), 0.0);
    while chain.interactions < end && !chain.silent {
        let left = (end - chain.interactions) as u64;
        work += batch(chain, left)?;
    }
    (chain.interactions, chain.silent) = (end, false);
    if wait < room {
        others.clear();
        for (slot, count) in (0..).zip(&mut chain.counts) {
            others.add(Group { slot, earlier: None }, take(count));
        }
        let mut held = take(&mut chain.held);
        meet_one(chain, &mut held, others)?;
        chain.held = held;
    }
    release(chain);
    chain.population = n;
    Ok(work)
}
