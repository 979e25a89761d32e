//! Collision-free batches: many disjoint pairs of agents, drawn and applied as counts.
//!
//! Both batching engines are made of these. A batch normally goes through [`Views`]. It goes pair
//! by pair of states instead (*carefully*) if a rule signals or needs cargo, or if it
//! might end in silence; the [`Log`] then keeps what is needed to time these events exactly.

mod careful;
mod crew;
mod log;
mod views;

use crew::Crew;
use headcount_core::table::{Activity, Slot};
pub(crate) use log::Log;
pub(crate) use views::Views;

use crate::Error;
use crate::chain::Chain;
use crate::urn::{Group, Urn};

/// An effective pair of states with this many agents each outlasts a batch of mean degree at most
/// 1, unless one state loses all but one: a chance below `4 · 128 · (1 - 1/e)^127 < 10^-22`.
const CROWD: u64 = 128;

/// Which agents of a meeting have more to do in this batch.
#[derive(Clone, Copy)]
pub(crate) struct Keep {
    pub initiators: bool,
    pub responders: bool,
}

impl Keep {
    pub const NONE: Self = Self { initiators: false, responders: false };
    pub const INITIATORS: Self = Self { initiators: true, responders: false };
    pub const RESPONDERS: Self = Self { initiators: false, responders: true };
    pub const BOTH: Self = Self { initiators: true, responders: true };
}

/// The working state of one batch. Agents go from `fresh` through meetings back to the chain.
#[derive(Default)]
pub(crate) struct Pairing {
    pub views: Views,
    pub fresh: Urn,
    pub log: Log,
    careful: bool,
    /// An effective pair of crowded states, with the generation of its slots.
    witness: Option<(Slot, Slot, u64)>,
    may_fall_silent: bool,
    pub crew: Crew,
}

impl Pairing {
    /// The same views, without the working space.
    pub fn fork(&self) -> Self {
        Self { views: self.views.clone(), witness: self.witness, ..Self::default() }
    }

    /// Decides how the next batch will be applied.
    pub fn prepare(&mut self, chain: &mut Chain) {
        let sparse = chain.tuning.degree.is_none_or(|degree| degree <= 1.0);
        self.may_fall_silent = !(sparse && self.has_witness(chain));
        self.careful = self.may_fall_silent && !chain.tuning.always_views;
        if !self.careful {
            self.views.cover_live(chain);
            self.careful = !self.views.suffice_for_all(chain);
        }
    }

    pub fn is_careful(&self) -> bool {
        self.careful
    }

    /// Whether the state is one of a set of common states that all ignore each other.
    #[inline]
    pub fn is_idle(&self, slot: Slot) -> bool {
        !self.careful && self.views.is_idle(slot)
    }

    /// Whether it matters who initiates, as far as is known.
    pub fn is_ordered(&self) -> bool {
        self.careful || !self.views.is_mirrored()
    }

    /// Whether it is known that the batch can neither signal nor end in silence, so that none of
    /// its interactions needs a time.
    pub fn is_timeless(&mut self, chain: &mut Chain) -> bool {
        !self.careful && self.views.never_signal(chain)
    }

    /// Gets ready for `hubs`, whose states may be new, to meet fresh agents or, if `mutually`, each
    /// other.
    pub fn admit(&mut self, chain: &mut Chain, hubs: &Urn, mutually: bool) {
        if !self.careful {
            if !self.views.covers(hubs) {
                self.views.extend(chain, hubs);
            }
            self.careful = !self.views.suffice_between(hubs, &self.fresh)
                || mutually && !self.views.suffice_between(hubs, hubs);
        }
    }

    /// Joins the groups of an urn that was [admitted](Self::admit), which spares draws from it.
    pub fn tidy(&mut self, urn: &mut Urn) {
        if !self.careful {
            self.views.tidy(urn);
        }
    }

    /// Takes all agents out of the chain.
    pub fn begin(&mut self, chain: &mut Chain) {
        self.log.clear();
        self.crew.matching.always_split = chain.tuning.always_split;
        self.fresh.clear();
        let mut take = |slot: Slot| {
            if let Some(count) = chain.counts.get_mut(slot as usize) {
                self.fresh.add(Group { slot, earlier: None }, std::mem::take(count));
            }
        };
        if self.careful {
            (0..chain.table.len() as Slot).for_each(take);
        } else {
            self.views.members().iter().for_each(|&slot| take(slot));
        }
        debug_assert_eq!(self.fresh.total, chain.population);
    }

    /// Pairs two equally large urns uniformly and applies the pairs. Agents to `keep` are added to
    /// `kept`, and the others go back to the chain.
    pub fn meet(
        &mut self,
        chain: &mut Chain,
        [initiators, responders]: [&mut Urn; 2],
        keep: Keep,
        kept: &mut Urn,
    ) -> Result<(), Error> {
        if initiators.total == 0 {
            return Ok(());
        }
        if self.careful {
            return self.meet_carefully(chain, [initiators, responders], keep, kept);
        }
        self.views.meet(chain, [initiators, responders], keep, kept, &mut self.crew);
        Ok(())
    }

    /// Returns the untouched agents, and accounts for a batch of `length` interactions.
    pub fn finish(&mut self, chain: &mut Chain, length: u64) {
        for (group, count) in self.fresh.iter() {
            chain.counts[group.slot as usize] += count;
        }
        let start = chain.interactions;
        chain.interactions += u128::from(length);
        let timed = self.careful && self.may_fall_silent && chain.check_silence().is_none();
        self.log.time_events(chain, start, length, timed);
    }

    /// Whether an effective pair of states is sure to outlast a batch.
    pub fn has_witness(&mut self, chain: &mut Chain) -> bool {
        let holds = |&(a, b, generation): &(Slot, Slot, u64)| {
            generation == chain.generation && chain.count(a).min(chain.count(b)) >= CROWD
        };
        if !self.witness.as_ref().is_some_and(holds) {
            let is_large = chain.population >= CROWD;
            let pair = is_large.then(|| chain.find_pair(Activity::Effective, CROWD)).flatten();
            self.witness = pair.map(|(a, b)| (a, b, chain.generation));
        }
        self.witness.is_some()
    }
}
