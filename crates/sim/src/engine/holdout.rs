//! Batches among all but a few agents, up to the first interaction of one of those.
//!
//! The wait for it is geometric, and the interactions before it are uniform pairs of the others:
//! the same chain, on a smaller population.

use super::classic::{draw_touching, wait_for_any};
use crate::Error;
use crate::chain::Chain;
use crate::tripwire::Reach;
use crate::tuning::Fault;
use crate::urn::{Group, Urn};

/// Runs at most `room` interactions. `batch` runs at most so many, and returns its cost.
/// No cargo may be off, since dealing it would renumber the slots of the held agents.
pub(super) fn advance(
    chain: &mut Chain,
    reach: &Reach,
    room: u64,
    mut batch: impl FnMut(&mut Chain, u64) -> Result<f64, Error>,
) -> Result<f64, Error> {
    let (n, mut held) = (chain.population, Urn::default());
    for &(slot, count) in &reach.held {
        held.add(Group { slot, earlier: None }, count);
        chain.counts[slot as usize] -= count;
    }
    let exposed = held.total - u64::from(chain.tuning.has(Fault::OneHeldAgentRests));
    let wait = wait_for_any(&mut chain.rng, exposed, n, room);
    let (end, mut work) = (chain.interactions + u128::from(wait), 0.0);
    chain.population -= held.total;
    chain.check_silence();
    while chain.interactions < end && !chain.silent {
        let left = (end - chain.interactions) as u64;
        work += batch(chain, left)?;
    }
    (chain.population, chain.interactions) = (n, end);
    if wait < room {
        let mut others = Urn::default();
        for slot in chain.live() {
            others.add(
                Group { slot, earlier: None },
                std::mem::take(&mut chain.counts[slot as usize]),
            );
        }
        meet_one(chain, &mut held, &mut others)?;
    }
    held.iter().for_each(|(group, count)| chain.add(group.slot, count));
    chain.check_silence();
    Ok(work)
}

/// Takes one interaction with an agent of the `few`, and gives the `others` back to the chain.
pub(super) fn meet_one(chain: &mut Chain, few: &mut Urn, others: &mut Urn) -> Result<(), Error> {
    let (a, b) = draw_touching(chain, few, others);
    others.iter().for_each(|(group, count)| chain.add(group.slot, count));
    let (c, d, mark) = chain.interact(a, b)?;
    chain.add_each(&[c, d]);
    chain.interactions += 1;
    chain.note(mark, chain.interactions);
    Ok(())
}
