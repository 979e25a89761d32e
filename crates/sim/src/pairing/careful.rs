//! Applying a collision-free batch pair by pair of states, which works for every kind of rule.

use headcount_core::table::{Activity, Rule, Slot};
use rand::SeedableRng;

use super::{Keep, Pairing};
use crate::Error;
use crate::chain::Chain;
use crate::mark::Mark;
use crate::sample::{Rng, binomial};
use crate::urn::{Group, Urn};

/// With this many slots, a batch looks whether its new states have already doomed the run.
const FLOOD_SLOTS: usize = 1 << 16;

impl Pairing {
    pub(super) fn meet_carefully(
        &mut self,
        chain: &mut Chain,
        [initiators, responders]: [&mut Urn; 2],
        keep: Keep,
        kept: &mut Urn,
    ) -> Result<(), Error> {
        if needs_cargo(chain, initiators, responders) {
            chain.cargo_wanted = true;
            chain.load_urn(initiators);
            chain.load_urn(responders);
        }
        // The matching gets a stream of its own, as the rules below draw from the chain's.
        let mut rng = Rng::from_rng(&mut chain.rng);
        let mut outcomes = Vec::new();
        let (mut result, mut census_above) = (Ok(()), FLOOD_SLOTS);
        self.crew.matching.pair_up(
            &mut rng,
            &initiators.counts,
            &mut responders.counts,
            |i, j, count| {
                if count == 0 || result.is_err() {
                    return;
                }
                if chain.table.len() > census_above {
                    census_above = 2 * chain.table.len();
                    // One batch can make `q³` states, so the review after it may come too late.
                    // The chain holds the agents that are done, whose states will stay live.
                    result = chain.check_crowding(chain.live_states());
                }
                let (a, b) = (initiators.groups[i], responders.groups[j]);
                if let Err(error) = split(chain, a.slot, b.slot, count, &mut outcomes) {
                    result = Err(error);
                }
                for (c, d, mark, count) in outcomes.drain(..) {
                    for (slot, keep) in [(c, keep.initiators), (d, keep.responders)] {
                        if keep {
                            kept.add(Group { slot, earlier: Some(mark) }, count);
                        } else {
                            chain.add(slot, count);
                        }
                    }
                    // A hub's first interaction is logged along with its second.
                    if keep.initiators == keep.responders {
                        self.log.add_strands([None, a.earlier.or(b.earlier), Some(mark)], count);
                    }
                }
            },
        );
        if kept.groups.len() > 8 {
            kept.tidy();
        }
        result
    }
}

fn needs_cargo(chain: &mut Chain, initiators: &Urn, responders: &Urn) -> bool {
    !chain.manifest.is_empty()
        && initiators.groups.iter().any(|a| {
            let needs = |b: &Group| chain.table.activity(a.slot, b.slot) == Activity::NeedsCargo;
            responders.groups.iter().any(needs)
        })
}

/// Adds the results of `count` interactions of one pair of states to `outcomes`.
fn split(
    chain: &mut Chain,
    a: Slot,
    b: Slot,
    count: u64,
    outcomes: &mut Vec<(Slot, Slot, Mark, u64)>,
) -> Result<(), Error> {
    let entry = chain.table.compile(a, b);
    if entry.plain().is_none()
        && let Rule::Random(choices) = chain.table.rule(entry)
    {
        let (mut left, mut chance_left) = (count, chain.pace);
        for &(p, c, d) in choices.iter() {
            let share = if p < chance_left { p / chance_left } else { 1.0 };
            let chosen = binomial(&mut chain.rng, left, share);
            outcomes.push((c, d, Mark::Change, chosen));
            left -= chosen;
            chance_left -= p;
        }
        outcomes.push((a, b, Mark::Null, left));
    } else {
        let (c, d, mark) = chain.interact(a, b)?;
        outcomes.push((c, d, mark, count));
    }
    Ok(())
}
