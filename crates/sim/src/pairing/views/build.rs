//! Sorting states into views, and laying out the tally of a meeting.

use std::ops::Range;
use std::sync::Arc;

use hashbrown::HashMap;
use headcount_core::table::{Activity, Slot};

use super::{Deal, NO_MEMBER, Views};
use crate::chain::Chain;
use crate::tuning::Fault;

const MAX_SPECIAL: usize = 64;

impl Views {
    pub(super) fn build(&mut self, chain: &mut Chain, states: Vec<Slot>) {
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
        let mut pairs = Vec::with_capacity(self.members.len().pow(2));
        for &a in &self.members {
            let effective = |&b: &Slot| match chain.table.cached(a, b) {
                entry if entry.plain().is_some() => entry.changes(),
                _ => chain.table.activity(a, b) != Activity::Null,
            };
            pairs.extend(self.members.iter().map(effective));
        }
        self.effective = Arc::new(pairs);
        self.idle.resize(self.place_of.len(), false);
        self.view_count = ranges.len();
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
        let (mut cells, mut deals) = (vec![[0; 2]; v * v], Vec::new());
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
                    cells[cell][side] = match effect {
                        [product] => product + offset,
                        _ => (2 * products + deal.bin(effect, offset)) as u32,
                    };
                }
                bins = deal.bins.end;
                if view.len() > 1 {
                    deals.push(deal);
                }
            }
        }
        (self.cells, self.deals) = (Arc::new(cells), Arc::new(deals));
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
