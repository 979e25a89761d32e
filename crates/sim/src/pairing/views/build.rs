//! Laying out the tally of a meeting.

use std::ops::Range;
use std::sync::Arc;

use headcount_core::table::Slot;

use super::gambles::Gambles;
use super::{Deal, NO_MEMBER, Views};
use crate::chain::Chain;
use crate::cost;

impl Views {
    /// Makes members of these `states`, which are none yet.
    pub(super) fn enrol(&mut self, chain: &mut Chain, states: &[Slot]) {
        let early = self.joining_early(chain, states);
        self.early = early.len();
        let (sorting, states) = (Arc::make_mut(&mut self.sorting), &[states, &early].concat());
        chain.table.expect_all_pairs(sorting.members.len() + states.len());
        states.iter().for_each(|&slot| sorting.add(chain, slot));
        chain.table.finish_previews();
        chain.counts.resize(chain.table.len(), 0);
        let views = self.order_members(chain.table.len());
        self.work += cost::views_update(self.members.len(), states.len(), views.len());
        self.idle.resize(self.place_of.len(), false);
        (self.view_count, self.hopeless) = (views.len(), self.sorting.is_hopeless());
        self.never_signal = None;
        if !self.hopeless {
            self.lay_out_tally(chain, &views);
        }
    }

    /// The other products of the members, if they are few. Random rules make a tally dear to lay out,
    /// so these join along with the `new` states, and not one by one later.
    fn joining_early(&self, chain: &Chain, new: &[Slot]) -> Vec<Slot> {
        let others = self.products.get(self.members.len()..).unwrap_or_default();
        let is_harmless = chain.table.never_signals() && others.len() <= self.members.len();
        let has_room = self.products.len() + new.len() <= cost::MAX_PAIRED_STATES;
        let others = if is_harmless && has_room && self.gambles.len() > 0 { others } else { &[] };
        others
            .iter()
            .copied()
            .filter(|slot| !new.contains(slot) && !self.is_member(*slot))
            .collect()
    }

    /// Sets `members`, with each view's together, and returns each view's range of them. Views come
    /// in order of arrival, so the populous ones are first.
    fn order_members(&mut self, slots: usize) -> Vec<Range<usize>> {
        let mut rank_of = vec![NO_MEMBER; self.sorting.views as usize];
        let mut ranges: Vec<Range<usize>> = Vec::with_capacity(rank_of.len());
        for member in &self.sorting.members {
            let rank = &mut rank_of[member.view as usize];
            if *rank == NO_MEMBER {
                *rank = ranges.len() as u32;
                ranges.push(0..0);
            }
            ranges[*rank as usize].end += 1;
        }
        let mut start = 0;
        for range in &mut ranges {
            start += std::mem::replace(range, start..start).end;
        }
        self.members.resize(start, 0);
        self.place_of.clear();
        self.place_of.resize(slots, (NO_MEMBER, 0));
        for member in &self.sorting.members {
            let view = rank_of[member.view as usize];
            let range = &mut ranges[view as usize];
            self.members[range.end] = member.slot;
            self.place_of[member.slot as usize] = (range.end as u32, view);
            range.end += 1;
        }
        ranges
    }

    /// Each product has two entries in the tally, and the bins and gambles come after them.
    fn lay_out_tally(&mut self, chain: &mut Chain, views: &[Range<usize>]) {
        self.products.clone_from(&self.members);
        let mut product_of: Vec<u32> = self.place_of.iter().map(|place| place.0).collect();
        let mut target = |slot: Slot, side: usize| {
            product_of.resize(product_of.len().max(slot as usize + 1), NO_MEMBER);
            if product_of[slot as usize] == NO_MEMBER {
                product_of[slot as usize] = self.products.len() as u32;
                self.products.push(slot);
            }
            2 * product_of[slot as usize] + side as u32
        };
        let v = views.len();
        let (mut cells, mut deals) = (Vec::with_capacity(v * v), Vec::new());
        let mut result = |a: Slot, b: Slot| chain.table.preview(a, b).plain().unwrap_or((a, b));
        let firsts: Vec<Slot> = views.iter().map(|view| self.members[view.start]).collect();
        for &a in &firsts {
            for &b in &firsts {
                let (c, d) = result(a, b);
                cells.push([target(c, 0), target(d, 1)]);
            }
        }
        // By deal and partner view: the bin.
        let (mut effect, mut binned, mut bins) = (Vec::new(), Vec::new(), 0);
        for (index, view) in views.iter().enumerate().filter(|(_, view)| view.len() > 1) {
            for side in 0..2 {
                let mut deal =
                    Deal { side, members: view.clone(), bins: bins..bins, targets: Vec::new() };
                for (partner, &other) in firsts.iter().enumerate() {
                    effect.clear();
                    effect.extend(self.members[view.clone()].iter().map(|&member| match side {
                        0 => target(result(member, other).0, 0),
                        _ => target(result(other, member).1, 1),
                    }));
                    let cell = if side == 0 { index * v + partner } else { partner * v + index };
                    binned.push((cell, side, deal.bin(&effect)));
                }
                bins = deal.bins.end;
                deals.push(deal);
            }
        }
        let (mut random, mut outcomes) =
            (Vec::with_capacity(self.sorting.random.len()), Vec::new());
        for &(a, b) in &self.sorting.random {
            let chances = chain.table.chances(a, b).unwrap_or_default().iter();
            let start = outcomes.len();
            outcomes.extend(chances.map(|&(p, c, d)| (p, [target(c, 0), target(d, 1)])));
            let [row, column] = [a, b].map(|slot| self.place_of[slot as usize].1 as usize);
            random.push((row * v + column, start..outcomes.len(), [target(a, 0), target(b, 1)]));
        }
        let results = 2 * self.products.len();
        binned.into_iter().for_each(|(cell, side, bin)| cells[cell][side] = (results + bin) as u32);
        let mut gambles = Gambles::after(results + bins);
        for (cell, own, unchanged) in random {
            cells[cell] = gambles.add(&outcomes[own], unchanged);
        }
        chain.counts.resize(chain.table.len(), 0);
        (self.cells, self.deals) = (Arc::new(cells), Arc::new(deals));
        self.gambles = Arc::new(gambles);
        self.by_member.iter_mut().for_each(|counts| counts.resize(self.members.len(), 0));
        self.by_view.iter_mut().for_each(|counts| counts.resize(v, 0));
    }
}

impl Deal {
    /// The bin for partners with this effect on the members, new if need be.
    fn bin(&mut self, effect: &[u32]) -> usize {
        if let Some(known) = self.targets.chunks(effect.len()).position(|known| known == effect) {
            return self.bins.start + known;
        }
        self.targets.extend(effect);
        self.bins.end += 1;
        self.bins.end - 1
    }
}
