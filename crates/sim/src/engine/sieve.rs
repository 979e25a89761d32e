//! Running the forest on the few agents that can change, and leaving the rest out.
//!
//! Set aside the agents in *rare* states, such as a leader. Suppose that the other states can only
//! ever turn into a closed set, in which some states are *inert*: null with every one. Until a rare
//! agent is next picked, a geometric wait, only pairs within the remaining *core* can do anything.
//! Their number is binomial, and they are uniform pairs of the core: the same chain, on a smaller
//! population. The rare agent's interaction follows on its own.

use headcount_core::table::Slot;

use super::batch::wait_for_any;
use super::forest::Forest;
use super::holdout::meet_one;
use crate::Error;
use crate::chain::Chain;
use crate::pairing::Pairing;
use crate::sample::{binomial, real};
use crate::tuning::Fault;
use crate::urn::{Group, Urn};

/// The most agents in a rare state.
const RARE: u64 = 8;

/// A split of the live states, valid for the configuration that it was made for.
#[derive(Default)]
pub(crate) struct Sieve {
    rare: Urn,
    inert: Urn,
    others: Urn,
    closed: Vec<Slot>,
}

impl Sieve {
    /// Splits the agents. Returns how many are rare and how many in the core, if any are inert.
    /// The pairing must be prepared, and not careful.
    pub fn split(&mut self, chain: &Chain, pairing: &Pairing) -> Option<(u64, u64)> {
        let most = if chain.tuning.always_sieve { 1 } else { RARE };
        self.rare.clear();
        self.closed.clear();
        for &slot in pairing.views.members() {
            match chain.count(slot) {
                count if count <= most => self.rare.add(Group { slot, earlier: None }, count),
                _ => self.closed.push(slot),
            }
        }
        let common = self.closed.len();
        let is_inert = |slot: Slot, among: &[Slot]| {
            let null = |a, b| {
                let entry = chain.table.cached(a, b);
                entry.plain().is_some() && !entry.changes()
            };
            among.iter().all(|&other| null(slot, other) && null(other, slot))
        };
        if !self.closed.iter().any(|&slot| is_inert(slot, &self.closed)) {
            return None;
        }
        self.close(chain, pairing)?;
        self.inert.clear();
        for &slot in self.closed[..common].iter().filter(|&&slot| is_inert(slot, &self.closed)) {
            self.inert.add(Group { slot, earlier: None }, chain.count(slot));
        }
        let core = chain.population - self.rare.total - self.inert.total;
        (self.inert.total > 0).then_some((self.rare.total, core))
    }

    /// Adds all that the common states can become. Fails if the views do not cover that.
    fn close(&mut self, chain: &Chain, pairing: &Pairing) -> Option<()> {
        let mut known = vec![false; chain.table.len()];
        self.closed.iter().for_each(|&slot| known[slot as usize] = true);
        let mut newest = 0;
        while let Some(&a) = self.closed.get(newest) {
            for older in 0..=newest {
                let b = self.closed[older];
                let ((c, d), (e, f)) =
                    (chain.table.cached(a, b).plain()?, chain.table.cached(b, a).plain()?);
                for product in [c, d, e, f] {
                    if !std::mem::replace(&mut known[product as usize], true) {
                        self.closed.push(pairing.views.is_member(product).then_some(product)?);
                    }
                }
            }
            newest += 1;
        }
        // The table may have compiled a pair since the views went without it.
        pairing.views.suffice_among(&known).then_some(())
    }

    /// Runs at most `room` interactions, up to the first with a rare agent, right after a
    /// successful [`split`](Self::split). `degree` is for the core's batches.
    pub fn advance(
        &mut self,
        chain: &mut Chain,
        pairing: &mut Pairing,
        forest: &mut Forest,
        degree: f64,
        room: u64,
    ) -> Result<(), Error> {
        let (n, start) = (chain.population, chain.interactions);
        // At a mean degree of at most 1, the pairing's witness rules out silence.
        let room = room.min(n / 2);
        let (rare, common) = (self.rare.total, n - self.rare.total);
        let core = common - self.inert.total;
        let pairs = |agents: u64| real(agents) * (real(agents) - 1.0);
        let copies = if chain.tuning.has(Fault::SieveCountsRareAgentsTwice) { 2 } else { 1 };
        let wait = wait_for_any(&mut chain.rng, copies * rare, n, room);
        let among = if chain.tuning.has(Fault::SieveForgetsRareAgents) { n } else { common };
        let mut left = binomial(&mut chain.rng, wait, pairs(core) / pairs(among));

        for (group, _) in self.rare.iter().chain(self.inert.iter()) {
            chain.counts[group.slot as usize] = 0;
        }
        chain.population = core;
        while left > 0 {
            left -= forest.advance(chain, pairing, degree, left)?;
        }
        (chain.population, chain.interactions) = (n, start + u128::from(wait));
        self.inert.iter().for_each(|(group, count)| chain.add(group.slot, count));
        if wait < room {
            self.meet_rare_agent(chain)?;
        }
        self.rare.iter().for_each(|(group, count)| chain.add(group.slot, count));
        Ok(())
    }

    fn meet_rare_agent(&mut self, chain: &mut Chain) -> Result<(), Error> {
        self.others.clear();
        for &slot in &self.closed {
            let count = std::mem::take(&mut chain.counts[slot as usize]);
            self.others.add(Group { slot, earlier: None }, count);
        }
        meet_one(chain, &mut self.rare, &mut self.others)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use headcount_core::Transition;
    use headcount_core::table::Table;

    use super::*;
    use crate::chain::ChainOver;
    use crate::tests::toys::Toy;

    #[test]
    fn the_core_never_reaches_a_pair_that_the_views_lack() {
        let toy = Toy::new(&[1000, 1000, 1], |a, b| match (a, b) {
            (1, 1) => Transition::To(1, 2),
            (2, 2) => Transition::To(1, 1),
            _ => Transition::Null,
        });
        let (counts, mut table) = (toy.initial.clone(), Table::new(Arc::new(toy)));
        (0..3).for_each(|state| _ = table.space.slot(state));
        table.compile(1, 1);
        // Dead slots crowd the table, so that the views defer the pair of 2s.
        (3..1000).for_each(|state| _ = table.space.slot(state));
        let chain: &mut Chain = &mut ChainOver::new(table, counts.iter().sum(), 0);
        chain.counts = counts;
        let mut pairing = Pairing::default();
        pairing.prepare(chain);
        assert!(!pairing.is_careful());
        chain.table.compile(2, 2);
        assert_eq!(Sieve::default().split(chain, &pairing), None);
    }
}
