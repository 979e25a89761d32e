//! The reference engine: an array of agents and one interaction at a time.
//!
//! It is the chain's definition, so it is exact. It costs a few nanoseconds an interaction and one
//! to four bytes an agent, and needs only the table entries of pairs that really meet.

use headcount_core::table::Activity;

use super::lookup::PackedTable;
use super::schedule::Schedule;
use super::slot_array::SlotArray;
use crate::chain::{Chain, Mark};
use crate::tuning::Fault;
use crate::{Error, MAX_AGENT_ARRAY};

/// Neighbours to try as an effective pair before counting all agents to find one.
const PROBES: usize = 24;
/// A run of this many interactions is worth packing its table for.
const PACKING_PAYS: u128 = 100_000;

#[derive(Default)]
pub(crate) struct Agents {
    slots: SlotArray,
    schedule: Schedule,
    packed: Option<PackedTable>,
    /// Two agents that were an effective pair when last seen: a cheap proof against silence.
    witness: (usize, usize),
}

impl Agents {
    /// Lays the chain's agents out. Their order is immaterial, as pairs are drawn uniformly.
    pub fn fill(&mut self, chain: &Chain) -> Result<(), Error> {
        let n = chain.population;
        self.slots = SlotArray::default();
        let slots = (n <= MAX_AGENT_ARRAY).then(|| SlotArray::of(&chain.counts, chain.table.len()));
        self.slots = slots.flatten().ok_or(Error::AgentArrayTooLarge(n))?;
        // Slots come most populous first, and a rare state such as a leader is a lasting witness.
        self.witness = (0, n as usize - 1);
        Ok(())
    }

    /// The number of agents in each slot.
    pub fn census(&self, chain: &Chain) -> Vec<u64> {
        self.slots.census(chain.table.len())
    }

    /// Runs `length` interactions, or fewer if new states crowd the table. Returns how many were
    /// effective.
    pub fn advance(&mut self, chain: &mut Chain, length: u64) -> Result<u64, Error> {
        let (start, n) = (chain.interactions, chain.population);
        let (mut done, mut effective) = (0, 0);
        self.slots.fit(chain.table.len());
        if self.packed.is_none()
            && start + u128::from(length) > PACKING_PAYS
            && !chain.tuning.never_pack
        {
            self.packed = PackedTable::of(chain);
        }
        while done < length {
            let pairs = self.schedule.upcoming(&mut chain.rng, n as u32);
            let wanted = pairs[0].len().min((length - done).min(u64::BITS.into()) as usize);
            let (applied, changes) = match &self.packed {
                Some(packed) => self.slots.apply(pairs, wanted, packed.lookup()),
                None => self.slots.apply(pairs, wanted, chain.table.grid()),
            };
            let stopped_at =
                (applied < wanted).then(|| pairs.map(|agents| agents[applied] as usize));
            self.schedule.consume(applied + usize::from(stopped_at.is_some()));
            done += applied as u64;
            if changes != 0 {
                effective += u64::from(changes.count_ones());
                chain.last_change = start + u128::from(done - u64::from(changes.trailing_zeros()));
            }
            let Some([i, j]) = stopped_at else { continue };
            let (i, j) = if chain.tuning.has(Fault::LowerAgentInitiates) {
                (i.min(j), i.max(j))
            } else {
                (i, j)
            };
            let (c, d, mark) = chain.interact(self.slots.get(i), self.slots.get(j))?;
            self.slots.fit(chain.table.len());
            self.slots.set(i, c);
            self.slots.set(j, d);
            done += 1;
            effective += u64::from(mark != Mark::Null);
            chain.note(mark, start + u128::from(done));
            if chain.table.wants_collection() && done >= n / 4 {
                break;
            }
        }
        chain.interactions += u128::from(done);
        self.check_silence(chain)?;
        Ok(effective)
    }

    fn check_silence(&mut self, chain: &mut Chain) -> Result<(), Error> {
        let neighbours = (1..PROBES.min(chain.population as usize)).map(|i| (i - 1, i));
        let effective = |&(i, j): &(usize, usize)| {
            chain.table.activity(self.slots.get(i), self.slots.get(j)) == Activity::Effective
        };
        if let Some(pair) = [self.witness].into_iter().chain(neighbours).find(effective) {
            self.witness = pair;
            return Ok(());
        }
        chain.counts = self.census(chain);
        let generation = chain.generation;
        let pair = chain.check_silence();
        if chain.generation != generation {
            self.fill(chain)?;
        }
        if let Some((a, b)) = pair {
            self.witness = self.slots.find(a, b).expect("the census counted these agents");
        }
        Ok(())
    }
}
