//! The components of a forest batch that have four agents and three edges.
//!
//! Their agents are a uniform sample in uniform order. A quartet of *idle* agents, whose states
//! all ignore each other, changes nothing. So where few agents are busy, those are seated first,
//! and only the quartets that get one are filled up and played.

use std::hint::select_unpredictable;

use headcount_core::table::Slot;

use crate::Error;
use crate::chain::Chain;
use crate::mark::Mark;
use crate::pairing::Pairing;
use crate::sample::{Rng, below};
use crate::tuning::Fault;
use crate::urn::{Urn, shuffle};

/// The edges of a path whose middle edge comes first, second or last, and of a claw, in order.
const SHAPES: [[[u8; 2]; 3]; 4] = [
    [[0, 1], [0, 2], [1, 3]],
    [[0, 1], [0, 2], [2, 3]],
    [[0, 1], [2, 3], [0, 2]],
    [[0, 1], [0, 2], [0, 3]],
];
const CLAW: u8 = 3;

/// By turn and *kind*, which is 8 times the shape plus a bit for each edge's direction.
const EDGES: [[[u8; 2]; 32]; 3] = {
    let (mut edges, mut index) = ([[[0; 2]; 32]; 3], 0);
    while index < 96 {
        let (turn, kind) = (index / 32, index % 32);
        let [i, j] = SHAPES[kind / 8][turn];
        edges[turn][kind] = if (kind >> turn) & 1 == 0 { [i, j] } else { [j, i] };
        index += 1;
    }
    edges
};

#[derive(Default)]
pub(super) struct Quartets {
    /// Four seats for each quartet that is played.
    seats: Vec<Slot>,
    empty_seats: Vec<u32>,
    line: Vec<Slot>,
    kinds: Vec<u8>,
    idle: Urn,
    busy: Urn,
}

impl Quartets {
    /// Plays the quartets, whose agents are the `sample`.
    pub fn apply(
        &mut self,
        chain: &mut Chain,
        pairing: &mut Pairing,
        sample: &Urn,
        mut claws: u64,
    ) -> Result<(), Error> {
        let mut left = sample.total / 4;
        if left == 0 {
            return Ok(());
        }
        self.seat(chain, pairing, sample);
        let shape_bits = if chain.tuning.has(Fault::PathsStartInTheMiddle) { 7 } else { 31 };
        let mut rng = chain.rng.clone();
        self.kinds.clear();
        self.kinds.extend((0..self.seats.len() / 4).map(|_| {
            // One draw says whether it is a claw, and a path's order, and the three directions.
            let draw = below(&mut rng, 24 * left);
            let (is_claw, path) = (draw < 24 * claws, (draw % 24) as u8);
            claws -= u64::from(is_claw);
            left -= 1;
            select_unpredictable(is_claw, 8 * CLAW + path % 8, path & shape_bits)
        }));
        chain.rng = rng;
        // Turn by turn, so that no lookup waits for the one before it.
        let (kinds, all, mut noted) = (self.kinds.as_slice(), pairing.is_careful(), Vec::new());
        for (turn, edges) in EDGES.iter().enumerate() {
            let edge = |index: usize| {
                edges[usize::from(kinds[index] % 32)].map(|seat| 4 * index + usize::from(seat))
            };
            let note = |index, mark| noted.push((index, turn, mark));
            chain.interact_along(&mut self.seats, kinds.len(), edge, all, note)?;
        }
        noted.sort_by_key(|&(index, ..)| index);
        for marks in noted.chunk_by(|a, b| a.0 == b.0) {
            let mut strand = [Some(Mark::Null); 3];
            marks.iter().for_each(|&(_, turn, mark)| strand[turn] = Some(mark));
            pairing.log.add_strands(strand, 1);
        }
        chain.add_each(&self.seats);
        Ok(())
    }

    /// Seats the agents. Those that need no seat go straight back to the chain.
    fn seat(&mut self, chain: &mut Chain, pairing: &mut Pairing, sample: &Urn) {
        let quartets = sample.total / 4;
        self.idle.clear();
        self.busy.clear();
        for (group, count) in sample.iter() {
            let urn = if pairing.is_idle(group.slot) { &mut self.idle } else { &mut self.busy };
            urn.add(group, count);
        }
        if self.busy.total > quartets {
            sample.spell_out(&mut self.seats);
            return shuffle(&mut chain.rng, &mut self.seats);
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
