//! Running the forest on the few agents that can change, and leaving the rest out.
//!
//! Set aside the agents in *scarce* states, such as a leader. Suppose that the other states can only
//! ever turn into a closed set, in which some states are *inert*: null with every one. Until a scarce
//! agent is next picked, a geometric wait, only pairs within the remaining *core* can do anything.
//! Their number is binomial, and they are uniform pairs of the core: the same chain, on a smaller
//! population. The scarce agent's interaction follows on its own.

use headcount_core::table::Slot;

use super::classic::wait_for_any;
use super::forest::Forest;
use super::holdout::meet_one;
use crate::Error;
use crate::chain::Chain;
use crate::cost::Length;
use crate::pairing::Pairing;
use crate::sample::{binomial, real};
use crate::tuning::Fault;
use crate::urn::{Group, Urn};

/// The most agents in a scarce state.
const SCARCE: u64 = 8;

/// A split of the live states, valid for the configuration that it was made for.
#[derive(Default)]
pub(crate) struct Sieve {
    scarce: Urn,
    inert: Urn,
    others: Urn,
    closed: Vec<Slot>,
}

impl Sieve {
    /// Splits the agents. Returns how many are scarce and how many in the core, if any are inert.
    /// The pairing must be prepared, and not careful.
    pub fn split(&mut self, chain: &Chain, pairing: &Pairing) -> Option<(u64, u64)> {
        let most = if chain.tuning.always_sieve { 1 } else { SCARCE };
        self.scarce.clear();
        self.closed.clear();
        for &slot in pairing.views.members() {
            match chain.count(slot) {
                count if count <= most => self.scarce.add(Group { slot, earlier: None }, count),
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
        let core = chain.population - self.scarce.total - self.inert.total;
        (self.inert.total > 0).then_some((self.scarce.total, core))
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

    /// Runs at most `room` interactions, up to the first with a scarce agent, right after a
    /// successful [`split`](Self::split). `length` is for the core's batches.
    pub fn advance(
        &mut self,
        chain: &mut Chain,
        pairing: &mut Pairing,
        forest: &mut Forest,
        length: Length,
        room: u64,
    ) -> Result<(), Error> {
        let (n, start) = (chain.population, chain.interactions);
        // At a mean degree of at most 1, the pairing's witness rules out silence.
        let room = room.min(n / 2);
        let (scarce, common) = (self.scarce.total, n - self.scarce.total);
        let core = common - self.inert.total;
        let pairs = |agents: u64| real(agents) * (real(agents) - 1.0);
        let wait = wait_for_any(&mut chain.rng, scarce, n, room);
        let among = if chain.tuning.has(Fault::SieveForgetsScarceAgents) { n } else { common };
        let mut left = binomial(&mut chain.rng, wait, pairs(core) / pairs(among));
        if chain.tuning.has(Fault::SieveRunsItsCoreFast) {
            left += left / 100;
        }

        for (group, _) in self.scarce.iter().chain(self.inert.iter()) {
            chain.counts[group.slot as usize] = 0;
        }
        chain.population = core;
        while left > 0 {
            left -= forest.advance(chain, pairing, length, left)?;
        }
        (chain.population, chain.interactions) = (n, start + u128::from(wait));
        self.inert.iter().for_each(|(group, count)| chain.add(group.slot, count));
        if wait < room {
            self.meet_scarce_agent(chain)?;
        }
        self.scarce.iter().for_each(|(group, count)| chain.add(group.slot, count));
        Ok(())
    }

    fn meet_scarce_agent(&mut self, chain: &mut Chain) -> Result<(), Error> {
        self.others.clear();
        for &slot in &self.closed {
            let count = std::mem::take(&mut chain.counts[slot as usize]);
            self.others.add(Group { slot, earlier: None }, count);
        }
        meet_one(chain, &mut self.scarce, &mut self.others)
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
