//! Views: `q·v` draws for a collision-free batch in place of `q²`.
//!
//! Two states share a *view* if they do the same to every partner. Views are matched with views
//! first. Given that, which agents of a view got which partners is uniform, and independent for
//! the two sides; and an agent's new state depends only on its own state and its partner's view.
//! So each view's states can be dealt over their partners separately.

use std::ops::Range;

use hashbrown::HashMap;
use headcount_core::table::{Activity, Slot};

use super::Keep;
use crate::MAX_LIVE_STATES;
use crate::chain::{Chain, Mark};
use crate::sample::real;
use crate::tuning::Fault;
use crate::urn::{Group, Urn, pair_up};

const NO_MEMBER: u32 = u32::MAX;
const MAX_SPECIAL: usize = 64;
const MAX_IDLE: usize = 128;
const RARE: u64 = 100;

/// The views of a set of *member* states, and the space to apply batches through them.
#[derive(Default)]
pub(crate) struct Views {
    generation: Option<u64>,
    members: Vec<Slot>,
    /// By slot: the index into `members`, and the view.
    place_of: Vec<(u32, u32)>,
    /// By pair of members.
    effective: Vec<bool>,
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
    cells: Vec<[u32; 2]>,
    deals: Vec<Deal>,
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

    /// About how many hypergeometric draws it takes to sample the members, and to apply a meeting.
    /// A state that a batch will hardly hit counts as a fraction, since its draws end early.
    pub fn draws(&self, chain: &Chain) -> (f64, f64) {
        let weight = |count: u64| if count < RARE { 0.3 } else { 1.0 };
        let weigh =
            |members: &[Slot]| members.iter().map(|&slot| weight(chain.count(slot))).sum::<f64>();
        let mut by_view = vec![0; self.view_count];
        for &slot in &self.members {
            by_view[self.place_of[slot as usize].1 as usize] += chain.count(slot);
        }
        let views = by_view.into_iter().map(weight).sum::<f64>().max(1.0);
        let dealing = |deal: &Deal| {
            (weigh(&self.members[deal.members.clone()]) - 1.0).max(0.0)
                * (deal.bins.len() as f64 - 1.0).min(views)
        };
        (weigh(&self.members), (views - 1.0).powi(2) + self.deals.iter().map(dealing).sum::<f64>())
    }

    /// The share of ordered pairs of agents that are effective. All live states must be members.
    pub fn share(&self, chain: &Chain) -> f64 {
        let counts: Vec<f64> = self.members.iter().map(|&slot| real(chain.count(slot))).collect();
        let rows = self.effective.chunks(counts.len()).zip(&counts).enumerate();
        let pairs = rows.map(|(i, (row, count))| {
            let partners: f64 =
                row.iter().zip(&counts).map(|(&e, count)| f64::from(e) * count).sum();
            count * (partners - f64::from(row[i]))
        });
        pairs.sum::<f64>() / (real(chain.population) * real(chain.population - 1))
    }

    #[inline]
    pub(super) fn is_idle(&self, slot: Slot) -> bool {
        self.idle[slot as usize]
    }

    /// The share of agents that are not idle.
    pub fn busy_share(&self, chain: &Chain) -> f64 {
        let busy = self.members.iter().filter(|&&slot| !self.is_idle(slot));
        real(busy.map(|&slot| chain.count(slot)).sum()) / real(chain.population)
    }

    /// Picks the idle states greedily, the most populous first.
    pub fn choose_idle(&mut self, chain: &Chain) {
        let q = self.members.len();
        let mut order: Vec<usize> = (0..q).collect();
        order.sort_by_key(|&member| std::cmp::Reverse(chain.count(self.members[member])));
        order.truncate(MAX_IDLE);
        let mut chosen = Vec::new();
        self.idle.clear();
        self.idle.resize(self.place_of.len(), false);
        let unchecked = chain.tuning.has(Fault::IdleStatesMayReact);
        for member in order {
            let reacts = |&other: &usize| {
                self.effective[member * q + other] || self.effective[other * q + member]
            };
            if !reacts(&member) && (unchecked || !chosen.iter().any(reacts)) {
                chosen.push(member);
                self.idle[self.members[member] as usize] = true;
            }
        }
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
        for deal in &self.deals {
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

    fn build(&mut self, chain: &mut Chain, states: Vec<Slot>) {
        self.builds += 1;
        self.generation = Some(chain.generation);
        chain.table.expect_all_pairs(states.len());
        let ranges = self.sort_into_views(chain, states);
        chain.counts.resize(chain.table.len(), 0);
        chain.table.finish_previews();
        self.place_of.clear();
        self.place_of.resize(chain.table.len(), (NO_MEMBER, 0));
        for (view, range) in (0..).zip(&ranges) {
            for member in range.clone() {
                self.place_of[self.members[member] as usize] = (member as u32, view);
            }
        }
        self.effective.clear();
        for &a in &self.members {
            let effective = |&b: &Slot| match chain.table.cached(a, b) {
                entry if entry.plain().is_some() => entry.changes(),
                _ => chain.table.activity(a, b) != Activity::Null,
            };
            self.effective.extend(self.members.iter().map(effective));
        }
        self.idle.resize(self.place_of.len(), false);
        self.view_count = ranges.len();
        self.deals.clear();
        if !self.hopeless {
            self.lay_out_tally(chain, &ranges);
        }
    }

    /// Sets `members`, ordered by view, and returns each view's range of them.
    fn sort_into_views(&mut self, chain: &mut Chain, states: Vec<Slot>) -> Vec<Range<usize>> {
        let q = states.len();
        // Row i: what state i makes of each partner, as the initiator and then as the responder.
        let mut effects = vec![0u16; 2 * q * q];
        self.special.clear();
        for (i, &a) in states.iter().enumerate() {
            for (j, &b) in states.iter().enumerate() {
                let products = chain.table.preview(a, b).plain();
                if products.is_none() && self.special.len() <= MAX_SPECIAL {
                    self.special.push((a, b));
                }
                let (c, d) = products.unwrap_or((a, b));
                effects[2 * q * i + j] = d as u16;
                effects[2 * q * j + q + i] = c as u16;
            }
        }
        self.hopeless = self.special.len() > MAX_SPECIAL;
        self.mirrored = effects.chunks(2 * q).all(|row| row[..q] == row[q..]);
        if self.hopeless {
            self.members = states;
            return (0..q).map(|i| i..i + 1).collect();
        }
        let compared =
            if self.mirrored || chain.tuning.has(Fault::ViewsIgnoreResponders) { q } else { 2 * q };
        let mut view_of = HashMap::with_capacity(q);
        let mut order: Vec<(usize, Slot)> = Vec::with_capacity(q);
        for (row, &slot) in effects.chunks(2 * q).zip(&states) {
            let next = view_of.len();
            order.push((*view_of.entry(&row[..compared]).or_insert(next), slot));
        }
        order.sort_by_key(|&(view, _)| view);
        self.members = order.iter().map(|&(_, slot)| slot).collect();
        let mut end = 0;
        let range = |view: &[(usize, Slot)]| {
            end += view.len();
            end - view.len()..end
        };
        order.chunk_by(|a, b| a.0 == b.0).map(range).collect()
    }

    fn lay_out_tally(&mut self, chain: &mut Chain, views: &[Range<usize>]) {
        self.products.clone_from(&self.members);
        let mut product_of: Vec<u32> = self.place_of.iter().map(|place| place.0).collect();
        // By side, then by the member's view, its partner's view, and the member.
        let mut outcomes = Vec::with_capacity(2 * views.len() * self.members.len());
        for side in 0..2 {
            for (view, partners) in
                views.iter().flat_map(|view| views.iter().map(move |other| (view, other)))
            {
                let partner = self.members[partners.start];
                for &member in &self.members[view.clone()] {
                    let (a, b) = if side == 0 { (member, partner) } else { (partner, member) };
                    let (c, d) = chain.table.preview(a, b).plain().unwrap_or((a, b));
                    let slot = if side == 0 { c } else { d };
                    if product_of[slot as usize] == NO_MEMBER {
                        product_of[slot as usize] = self.products.len() as u32;
                        self.products.push(slot);
                    }
                    outcomes.push(product_of[slot as usize]);
                }
            }
        }
        let (v, products) = (views.len(), self.products.len());
        self.cells.resize(v * v, [0; 2]);
        let (mut rest, mut bins) = (outcomes.as_slice(), 0);
        for side in 0..2 {
            let offset = (side * products) as u32;
            for (index, view) in views.iter().enumerate() {
                let mut deal =
                    Deal { side, members: view.clone(), bins: bins..bins, targets: Vec::new() };
                for partner in 0..v {
                    let effect =
                        rest.split_off(..view.len()).expect("one outcome per member and view");
                    let cell = if side == 0 { index * v + partner } else { partner * v + index };
                    self.cells[cell][side] = match effect {
                        [product] => product + offset,
                        _ => (2 * products + deal.bin(effect, offset)) as u32,
                    };
                }
                bins = deal.bins.end;
                if view.len() > 1 {
                    self.deals.push(deal);
                }
            }
        }
        self.tally.resize(2 * products + bins, 0);
        self.by_member.iter_mut().for_each(|counts| counts.resize(self.members.len(), 0));
        self.by_view.iter_mut().for_each(|counts| counts.resize(v, 0));
    }
}

impl Deal {
    /// The bin for partners with this effect on the members, new if need be.
    fn bin(&mut self, effect: &[u32], offset: u32) -> usize {
        let targets = effect.iter().map(|product| product + offset);
        let same = |known: &[u32]| known.iter().copied().eq(targets.clone());
        if let Some(known) = self.targets.chunks(effect.len()).position(same) {
            return self.bins.start + known;
        }
        self.targets.extend(targets);
        self.bins.end += 1;
        self.bins.end - 1
    }
}
