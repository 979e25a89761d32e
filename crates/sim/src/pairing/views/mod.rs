//! Views: `q·v` draws for a collision-free batch in place of `q²`.
//!
//! Two states share a *view* if they do the same to every partner. Views are matched with views
//! first. Given that, which agents of a view got which partners is uniform, and independent for
//! the two sides; and an agent's new state depends only on its own state and its partner's view.
//! So each view's states can be dealt over their partners separately.

mod build;
mod gambles;
mod sorting;
mod survey;

use std::ops::Range;
use std::sync::Arc;

use gambles::Gambles;
use headcount_core::table::{Activity, Slot};
use sorting::Sorting;

use super::Keep;
use super::crew::{Cells, Crew};
use crate::chain::Chain;
use crate::cost::MAX_PAIRED_STATES;
use crate::mark::Mark;
use crate::urn::{Group, Urn};

const NO_MEMBER: u32 = u32::MAX;

/// The views of a set of *member* states, and the space to apply batches through them.
#[derive(Clone, Default)]
pub(crate) struct Views {
    generation: Option<u64>,
    sorting: Arc<Sorting>,
    /// Ordered by view.
    members: Vec<Slot>,
    /// By slot: the index into `members`, and the view.
    place_of: Vec<(u32, u32)>,
    /// By slot: whether it is in a set of members whose pairs are all null.
    idle: Vec<bool>,
    /// How many states last became members before they had agents.
    early: usize,
    /// Whether the views cannot be used.
    hopeless: bool,
    /// Whether nothing that the members can become signals, once that is worked out.
    never_signal: Option<bool>,
    view_count: usize,
    /// The members, then the other states that they can turn into.
    products: Vec<Slot>,
    /// By pair of views: the entries of a meeting's *tally* that count the initiator and the responder.
    cells: Cells,
    deals: Arc<Vec<Deal>>,
    gambles: Arc<Gambles>,
    by_member: [Vec<u64>; 2],
    by_view: [Vec<u64>; 2],
    work: f64,
}

/// One side of a view with several members. Its partners' views fall into bins by their effect.
struct Deal {
    side: usize,
    members: Range<usize>,
    bins: Range<usize>,
    /// By bin and member: the entry of the tally for the product.
    targets: Vec<u32>,
}

impl Views {
    /// Whether any two of the chain's agents have results that are known and signal nothing.
    pub fn suffice_for_all(&self, chain: &mut Chain) -> bool {
        let mut suffice = !self.hopeless;
        for &(a, b) in &self.sorting.special {
            if chain.count(a) > 0 && chain.count(b) > u64::from(a == b) {
                chain.cargo_wanted |= chain.table.activity(a, b) == Activity::NeedsCargo;
                suffice = false;
            }
        }
        suffice
    }

    /// The same, for an agent from each of two urns.
    pub(super) fn suffice_between(&self, first: &Urn, second: &Urn) -> bool {
        let meets = |a, b| first.has_had(a) && second.has_had(b);
        !self.hopeless && !self.sorting.special.iter().any(|&(a, b)| meets(a, b) || meets(b, a))
    }

    /// The same, for any two agents in the slots that are `among` some set.
    pub fn suffice_among(&self, among: &[bool]) -> bool {
        !self.hopeless
            && !self.sorting.special.iter().any(|&(a, b)| among[a as usize] && among[b as usize])
    }

    /// Whether swapping initiator and responder always swaps the results.
    pub fn is_mirrored(&self) -> bool {
        !self.sorting.is_ordered
    }

    pub fn members(&self) -> &[Slot] {
        &self.members
    }

    /// The cost of the updates since this was last asked.
    pub fn take_work(&mut self) -> f64 {
        std::mem::take(&mut self.work)
    }

    pub(super) fn never_signal(&mut self, chain: &mut Chain) -> bool {
        *self.never_signal.get_or_insert_with(|| {
            let is_closed = self.products.len() == self.members.len();
            chain.table.never_signals()
                || self.sorting.special.is_empty()
                    && (is_closed || chain.is_closed_quietly(self.members.clone(), |_| true))
        })
    }

    #[inline]
    pub(super) fn is_idle(&self, slot: Slot) -> bool {
        self.idle[slot as usize]
    }

    /// Makes every live state a member. Dead members stay until they weigh on the batches.
    pub fn cover_live(&mut self, chain: &mut Chain) {
        let (mut agents, mut dead) = (0, 0);
        for &slot in &self.members {
            agents += chain.count(slot);
            dead += usize::from(chain.count(slot) == 0);
        }
        let tolerated = if self.hopeless { 0 } else { self.members.len() / 3 + self.early };
        let is_stale = self.generation != Some(chain.generation) || dead > tolerated;
        if is_stale {
            (self.sorting, self.generation) = (Arc::default(), Some(chain.generation));
            self.place_of.clear();
            self.products.clear();
        }
        if is_stale || agents < chain.population {
            let mut new = chain.live();
            if new.len() > MAX_PAIRED_STATES {
                return self.give_up();
            }
            new.retain(|&slot| !self.is_member(slot));
            self.enrol(chain, &new);
            self.choose_idle(chain);
        }
    }

    #[inline]
    pub(super) fn covers(&self, urn: &Urn) -> bool {
        urn.groups.iter().all(|group| self.is_member(group.slot))
    }

    pub(super) fn extend(&mut self, chain: &mut Chain, urn: &Urn) {
        let mut new: Vec<Slot> = urn.groups.iter().map(|group| group.slot).collect();
        new.retain(|&slot| !self.is_member(slot));
        new.sort_unstable();
        new.dedup();
        if self.members.len() + new.len() > MAX_PAIRED_STATES {
            return self.give_up();
        }
        self.enrol(chain, &new);
    }

    fn give_up(&mut self) {
        (self.hopeless, self.generation) = (true, None);
    }

    /// Leaves one group for each member.
    pub(super) fn tidy(&mut self, urn: &mut Urn) {
        let counts = &mut self.by_member[0];
        counts.fill(0);
        for (group, count) in urn.iter() {
            counts[self.place_of[group.slot as usize].0 as usize] += count;
        }
        urn.clear();
        for (&slot, &count) in self.members.iter().zip(counts.iter()) {
            urn.add(Group { slot, earlier: Some(Mark::Null) }, count);
        }
    }

    pub(super) fn meet(
        &mut self,
        chain: &mut Chain,
        urns: [&mut Urn; 2],
        keep: Keep,
        kept: &mut Urn,
        crew: &mut Crew,
    ) {
        for ((urn, by_member), by_view) in
            urns.iter().zip(&mut self.by_member).zip(&mut self.by_view)
        {
            by_member.fill(0);
            by_view.fill(0);
            for (group, count) in urn.iter() {
                let (member, view) = self.place_of[group.slot as usize];
                by_member[member as usize] += count;
                by_view[view as usize] += count;
            }
        }
        let ([rows, columns], mut space) = (&mut self.by_view, std::mem::take(&mut crew.tally));
        // For each product its initiators and its responders; then the deals' bins, and the gambles.
        space.clear();
        space.resize(self.gambles.end(), 0);
        let tally = space.as_mut_slice();
        crew.count_pairs(chain, &self.cells, [rows, columns], tally);
        self.gambles.settle(chain, tally);
        let products = self.products.len();
        let (results, bins) = tally.split_at_mut(2 * products);
        for deal in self.deals.iter() {
            let members = &mut self.by_member[deal.side][deal.members.clone()];
            let (bins, width) = (&bins[deal.bins.clone()], members.len());
            crew.matching.pair_up(&mut chain.rng, bins, members, |bin, member, count| {
                results[deal.targets[bin * width + member] as usize] += count;
            });
        }
        for (&slot, &[first, second]) in self.products.iter().zip(results.as_chunks().0) {
            let going_on = u64::from(keep.initiators) * first + u64::from(keep.responders) * second;
            kept.add(Group { slot, earlier: Some(Mark::Null) }, going_on);
            chain.counts[slot as usize] += first + second - going_on;
        }
        crew.tally = space;
    }

    #[inline]
    pub fn is_member(&self, slot: Slot) -> bool {
        self.place_of.get(slot as usize).is_some_and(|place| place.0 != NO_MEMBER)
    }
}
