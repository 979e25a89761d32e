//! Views: `q·v` draws for a collision-free batch in place of `q²`.
//!
//! Two states share a *view* if they do the same to every partner. Views are matched with views
//! first. Given that, which agents of a view got which partners is uniform, and independent for
//! the two sides; and an agent's new state depends only on its own state and its partner's view.
//! So each view's states can be dealt over their partners separately.

mod build;
mod survey;

use std::ops::Range;
use std::sync::Arc;

use headcount_core::table::{Activity, Slot};

use super::Keep;
use crate::MAX_LIVE_STATES;
use crate::chain::{Chain, Mark};
use crate::urn::{Group, Urn, pair_up};

const NO_MEMBER: u32 = u32::MAX;

/// The views of a set of *member* states, and the space to apply batches through them.
#[derive(Clone, Default)]
pub(crate) struct Views {
    generation: Option<u64>,
    members: Vec<Slot>,
    /// By slot: the index into `members`, and the view.
    place_of: Vec<(u32, u32)>,
    /// By pair of members.
    effective: Arc<Vec<bool>>,
    /// By slot: whether it is in a set of members whose pairs are all null.
    idle: Vec<bool>,
    /// Pairs of members that have no plain entry. The views hold only while none of them meets.
    special: Vec<(Slot, Slot)>,
    /// Whether there are too many such pairs to be worth the views.
    hopeless: bool,
    mirrored: bool,
    view_count: usize,
    /// The members, then the other states that they can turn into.
    products: Vec<Slot>,
    /// By pair of views: the entries of `tally` that count the initiator and the responder.
    cells: Arc<Vec<[u32; 2]>>,
    deals: Arc<Vec<Deal>>,
    /// `products` for initiators, the same for responders, then the deals' bins.
    tally: Vec<u64>,
    by_member: [Vec<u64>; 2],
    by_view: [Vec<u64>; 2],
    builds: u64,
}

/// One side of a view with several members. Its partners' views fall into bins by their effect.
struct Deal {
    side: usize,
    members: Range<usize>,
    bins: Range<usize>,
    /// By bin and member: the entry of `tally` for the product.
    targets: Vec<u32>,
}

impl Views {
    /// Whether any two of the chain's agents have one certain result that signals nothing.
    pub fn suffice_for_all(&self, chain: &mut Chain) -> bool {
        let mut suffice = !self.hopeless;
        for &(a, b) in &self.special {
            if chain.count(a) > 0 && chain.count(b) > u64::from(a == b) {
                chain.cargo_wanted |= chain.table.activity(a, b) == Activity::NeedsCargo;
                suffice = false;
            }
        }
        suffice
    }

    /// The same, for an agent from each of two urns.
    pub(super) fn suffice_between(&self, first: &Urn, second: &Urn) -> bool {
        let meets = |a, b| first.has(a) && second.has(b);
        !self.hopeless && !self.special.iter().any(|&(a, b)| meets(a, b) || meets(b, a))
    }

    /// The same, for any two agents in the slots that are `among` some set.
    pub fn suffice_among(&self, among: &[bool]) -> bool {
        !self.hopeless && !self.special.iter().any(|&(a, b)| among[a as usize] && among[b as usize])
    }

    /// Whether swapping initiator and responder always swaps the results.
    pub fn is_mirrored(&self) -> bool {
        self.mirrored
    }

    pub fn members(&self) -> &[Slot] {
        &self.members
    }

    /// How often the views were worked out.
    pub fn builds(&self) -> u64 {
        self.builds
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
        let tolerated = if self.hopeless { 0 } else { self.members.len() / 3 };
        if self.generation != Some(chain.generation)
            || agents < chain.population
            || dead > tolerated
        {
            let live = chain.live();
            self.build(chain, live);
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
        if self.members.len() + new.len() > MAX_LIVE_STATES {
            (self.hopeless, self.generation) = (true, None);
            return;
        }
        self.build(chain, [self.members.as_slice(), &new].concat());
    }

    pub(super) fn meet(
        &mut self,
        chain: &mut Chain,
        urns: [&mut Urn; 2],
        keep: Keep,
        kept: &mut Urn,
        line: &mut Vec<u32>,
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
        let [rows, columns] = &mut self.by_view;
        let (cells, tally, views) =
            (self.cells.as_slice(), self.tally.as_mut_slice(), self.view_count);
        pair_up(&mut chain.rng, rows, columns, line, |row, column, count| {
            let [first, second] = cells[row * views + column];
            tally[first as usize] += count;
            tally[second as usize] += count;
        });
        let products = self.products.len();
        let (results, bins) = tally.split_at_mut(2 * products);
        for deal in self.deals.iter() {
            let members = &mut self.by_member[deal.side][deal.members.clone()];
            let width = members.len();
            pair_up(
                &mut chain.rng,
                &bins[deal.bins.clone()],
                members,
                line,
                |bin, member, count| {
                    results[deal.targets[bin * width + member] as usize] += count;
                },
            );
        }
        for (side, keep) in results.chunks(products).zip([keep.initiators, keep.responders]) {
            for (&slot, &count) in self.products.iter().zip(side) {
                if keep {
                    kept.add(Group { slot, earlier: Some(Mark::Null) }, count);
                } else {
                    chain.counts[slot as usize] += count;
                }
            }
        }
        tally.fill(0);
    }

    #[inline]
    pub fn is_member(&self, slot: Slot) -> bool {
        self.place_of.get(slot as usize).is_some_and(|place| place.0 != NO_MEMBER)
    }
}
