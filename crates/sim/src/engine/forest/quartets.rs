//! The components of a forest batch that have four agents and three edges.
//!
//! Their agents are a uniform sample in uniform order. A quartet of *idle* agents, whose states
//! all ignore each other, changes nothing. So where few agents are busy, those are seated first,
//! and only the quartets that get one are filled up and played.

use headcount_core::table::Slot;

use crate::Error;
use crate::chain::{Chain, Mark};
use crate::pairing::Pairing;
use crate::sample::{Rng, below};
use crate::tuning::Fault;
use crate::urn::Urn;

/// After seats 0 and 1 have met, the other two edges: of a path whose middle edge comes first,
/// second or last, and of a claw.
const LATER_EDGES: [[[usize; 2]; 2]; 4] =
    [[[0, 2], [1, 3]], [[0, 2], [2, 3]], [[2, 3], [0, 2]], [[0, 2], [0, 3]]];
const CLAW: usize = 3;

#[derive(Default)]
pub(super) struct Quartets {
    /// Four seats for each quartet that is played.
    seats: Vec<Slot>,
    empty_seats: Vec<u32>,
    line: Vec<Slot>,
    sample: Urn,
    idle: Urn,
    busy: Urn,
}

impl Quartets {
    pub fn apply(
        &mut self,
        chain: &mut Chain,
        pairing: &mut Pairing,
        paths: u64,
        mut claws: u64,
    ) -> Result<(), Error> {
        let mut left = paths + claws;
        if left == 0 {
            return Ok(());
        }
        self.seat(chain, pairing, left);
        let careful = pairing.is_careful();
        let biased = chain.tuning.has(Fault::PathsStartInTheMiddle);
        for seats in self.seats.as_chunks_mut::<4>().0 {
            // One draw says whether it is a claw, and a path's order, and the three directions.
            let draw = below(&mut chain.rng, 24 * left);
            let is_claw = draw < 24 * claws;
            let order = if biased { 0 } else { (draw / 8 % 3) as usize };
            let [second, third] =
                LATER_EDGES[std::hint::select_unpredictable(is_claw, CLAW, order)];
            claws -= u64::from(is_claw);
            left -= 1;
            let mut meet = |edge: [usize; 2], coin: u64| {
                let flip = (coin & 1) as usize;
                let (i, j) = (edge[flip] & 3, edge[1 - flip] & 3);
                let (c, d, mark) = chain.interact(seats[i], seats[j])?;
                (seats[i], seats[j]) = (c, d);
                Ok::<_, Error>(mark)
            };
            let marks = [meet([0, 1], draw)?, meet(second, draw >> 1)?, meet(third, draw >> 2)?];
            if careful || marks.iter().any(|mark| matches!(mark, Mark::Signal(_))) {
                pairing.log.add_strands(marks.map(Some), 1);
            }
        }
        chain.add_each(&self.seats);
        Ok(())
    }

    /// Draws the agents of all quartets. Those that need no seat go straight back to the chain.
    fn seat(&mut self, chain: &mut Chain, pairing: &mut Pairing, quartets: u64) {
        pairing.fresh.draw(&mut chain.rng, 4 * quartets, &mut self.sample);
        self.idle.clear();
        self.busy.clear();
        for (group, count) in self.sample.iter() {
            let urn = if pairing.is_idle(group.slot) { &mut self.idle } else { &mut self.busy };
            urn.add(group, count);
        }
        if self.busy.total > quartets {
            self.sample.line_up(&mut chain.rng, 4 * quartets, &mut self.seats);
            return;
        }
        self.seat_busy(&mut chain.rng, quartets);
        self.idle.line_up(&mut chain.rng, self.empty_seats.len() as u64, &mut self.line);
        for (&seat, &slot) in self.empty_seats.iter().zip(&self.line) {
            self.seats[seat as usize] = slot;
        }
        for (group, count) in self.idle.iter() {
            chain.add(group.slot, count);
        }
    }

    /// Gives each busy agent a uniform empty seat, and a quartet its seats when it is first hit.
    fn seat_busy(&mut self, rng: &mut Rng, mut untouched: u64) {
        self.seats.clear();
        self.empty_seats.clear();
        for (group, count) in self.busy.iter() {
            for _ in 0..count {
                let rank = below(rng, self.empty_seats.len() as u64 + 4 * untouched) as usize;
                if rank < self.empty_seats.len() {
                    self.seats[self.empty_seats.swap_remove(rank) as usize] = group.slot;
                } else {
                    // Beyond the listed seats, `rank` runs over a multiple of 4 values.
                    let (first, taken) = (self.seats.len() as u32, rank as u32);
                    self.seats.extend([group.slot; 4]);
                    self.empty_seats
                        .extend([1, 2, 3].map(|step| first + (taken.wrapping_add(step) & 3)));
                    untouched -= 1;
                }
            }
        }
    }
}
