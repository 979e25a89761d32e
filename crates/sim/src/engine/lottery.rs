//! One interaction at a time without an array: agents are drawn from the counts when first picked.
//!
//! A *round* numbers the agents in order of state. Those that it has picked have a *seat* with their
//! present state, and hold the last numbers of the state that they began in. A uniform number thus
//! names an agent that is yet to be seated, or says that a uniform seated one is meant. That is the
//! agent array, filled in on demand. It takes constant time for each interaction and memory in
//! proportion to the live states, whatever n is.
//!
//! Tested by `the_lottery_samples_the_chain`.

use headcount_core::table::{Activity, Slot};

use super::slot_array::prefetch;
use crate::Error;
use crate::chain::Chain;
use crate::mark::Mark;
use crate::sample::{Rng, below};
use crate::tuning::Fault;

/// Pairs are drawn this many ahead, so that their entries can be fetched in time.
const BLOCK: usize = 32;
/// A round seats about this many agents for each slot, which pays for numbering them.
const SEATS_PER_SLOT: usize = 4;
const MIN_SEATS: usize = 1 << 12;

/// The agents that began the round in one state.
#[derive(Clone, Copy)]
struct Band {
    /// The numbers of its agents end here.
    end: u64,
    /// Those of its agents without a seat end here.
    unseated: u64,
    slot: Slot,
}

#[derive(Default)]
pub(super) struct Lottery {
    bands: Vec<Band>,
    /// The band of each multiple of `1 << shift`.
    guide: Vec<u32>,
    shift: u32,
    seats: Vec<Slot>,
    /// The seats of the next pairs, the first one last.
    pairs: Vec<[u32; 2]>,
    /// For each of those, its slots when it was drawn, and their products if they were looked up.
    drawn: Vec<(Slot, Slot)>,
    foreseen: Vec<Option<(Slot, Slot)>>,
    /// An effective pair of slots when last seen.
    effective_pair: Option<(Slot, Slot)>,
}

impl Lottery {
    /// A copy that holds nothing that was drawn ahead.
    pub fn fork(&self) -> Self {
        Self { effective_pair: self.effective_pair, ..Self::default() }
    }

    /// Runs up to the index `end`, or less far if new states crowd the table, and counts the
    /// effective interactions. Returns whether that is done, and not paused at `look` or by the
    /// watcher.
    pub fn advance(
        &mut self,
        chain: &mut Chain,
        end: u128,
        look: u128,
        effective: &mut u64,
    ) -> Result<bool, Error> {
        let mut crowded = false;
        while chain.interactions < end.min(look) {
            let Some([i, j]) = self.pairs.pop() else {
                self.draw_pairs(chain);
                continue;
            };
            let (a, b) = (self.seats[i as usize], self.seats[j as usize]);
            let next = self.pairs.len();
            let (c, d, mark) = match self.foreseen[next].filter(|_| self.drawn[next] == (a, b)) {
                Some((c, d)) => (c, d, if (c, d) == (a, b) { Mark::Null } else { Mark::Change }),
                None => chain.interact(a, b)?,
            };
            (self.seats[i as usize], self.seats[j as usize]) = (c, d);
            for (from, to) in [(a, c), (b, d)] {
                chain.counts[from as usize] -= 1;
                chain.add(to, 1);
            }
            chain.interactions += 1;
            *effective += u64::from(mark != Mark::Null);
            chain.note(mark, chain.interactions);
            crowded = self.pairs.is_empty() && chain.table.wants_collection();
            if chain.report([a, b], [c, d]) || crowded {
                break;
            }
        }
        let is_done = crowded || chain.interactions == end;
        if is_done {
            // Their lookups count as work, so a review that dropped them would depend on them.
            self.pairs.clear();
            self.check_silence(chain);
        }
        Ok(is_done)
    }

    fn draw_pairs(&mut self, chain: &mut Chain) {
        let (block, seats) = match chain.tuning.always_lottery {
            true => (2, 6),
            false => (BLOCK, MIN_SEATS.max(SEATS_PER_SLOT * chain.counts.len())),
        };
        if self.bands.is_empty() || self.seats.len() >= seats {
            self.begin_round(chain);
        }
        let forgetful = chain.tuning.has(Fault::LotteryForgetsDrawnAgents);
        // Each pass fetches what the next reads, so that the cache misses overlap.
        let (n, mut tickets) = (chain.population, [(0, 0); 2 * BLOCK]);
        for ticket in &mut tickets[..2 * block] {
            *ticket = self.draw_ticket(&mut chain.rng, n);
        }
        for &(_, band) in &tickets[..2 * block] {
            prefetch(&self.bands[band]);
            prefetch(self.bands.as_ptr().wrapping_add(band + 1));
        }
        self.drawn.clear();
        for &[first, second] in tickets[..2 * block].as_chunks().0 {
            let i = self.seat(&mut chain.rng, first, forgetful);
            let mut j = self.seat(&mut chain.rng, second, forgetful);
            while j == i {
                let ticket = self.draw_ticket(&mut chain.rng, n);
                j = self.seat(&mut chain.rng, ticket, forgetful);
            }
            self.pairs.push([i, j]);
            let (a, b) = (self.seats[i as usize], self.seats[j as usize]);
            self.drawn.push((a, b));
            chain.table.entries().cell(a, b).into_iter().for_each(|entry| prefetch(entry));
            for slot in [a, b] {
                prefetch(chain.counts.as_ptr().wrapping_add(slot as usize));
                prefetch(chain.table.space.address(slot));
            }
        }
        self.foreseen = chain.table.foresee(&self.drawn);
        for slot in self.foreseen.iter().flatten().flat_map(|&(c, d)| [c, d]) {
            prefetch(chain.counts.as_ptr().wrapping_add(slot as usize));
        }
    }

    /// A uniform agent's number, and a band at or shortly before its own.
    #[inline(always)]
    fn draw_ticket(&self, rng: &mut Rng, population: u64) -> (u64, usize) {
        let number = below(rng, population);
        (number, self.guide[(number >> self.shift) as usize] as usize)
    }

    /// The seat of the agent with this ticket.
    #[inline(always)]
    fn seat(&mut self, rng: &mut Rng, (number, mut index): (u64, usize), forgetful: bool) -> u32 {
        index += usize::from(number >= self.bands[index].end);
        while number >= self.bands[index].end {
            index += 1;
        }
        let band = &mut self.bands[index];
        if number < band.unseated {
            band.unseated -= 1;
            self.seats.push(band.slot);
            return self.seats.len() as u32 - 1;
        }
        let seated = self.seats.len() as u64;
        below(rng, if forgetful { seated.min(2) } else { seated }) as u32
    }

    fn begin_round(&mut self, chain: &Chain) {
        self.seats.clear();
        self.bands.clear();
        let mut end = 0;
        for (slot, &count) in (0..).zip(&chain.counts).filter(|(_, count)| **count > 0) {
            end += count;
            self.bands.push(Band { end, unseated: end, slot });
        }
        self.shift = (end / self.bands.len() as u64).ilog2();
        self.guide.clear();
        for (index, band) in (0..).zip(&self.bands) {
            self.guide.resize(((band.end - 1) >> self.shift) as usize + 1, index);
        }
    }

    fn check_silence(&mut self, chain: &mut Chain) {
        if let Some((a, b)) = self.effective_pair
            && chain.count(a) > 0
            && chain.count(b) > u64::from(a == b)
            && chain.table.activity(a, b) == Activity::Effective
        {
            return;
        }
        let generation = chain.generation;
        self.effective_pair = chain.check_silence();
        if chain.generation != generation {
            *self = self.fork();
        }
    }
}
