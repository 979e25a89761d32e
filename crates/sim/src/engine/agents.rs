//! The reference engine: an array of agents and one interaction at a time.
//!
//! It is the chain's definition, so it is exact. It costs a few nanoseconds an interaction and
//! four bytes an agent, and needs only the table entries of pairs that really meet.

use headcount_core::table::{Activity, Slot};
use rand::Rng as _;

use crate::chain::{Chain, Mark};
use crate::tuning::Fault;
use crate::{Error, MAX_AGENT_ARRAY};

/// Neighbours to try as an effective pair before counting all agents to find one.
const PROBES: usize = 24;

#[derive(Default)]
pub(crate) struct Agents {
    slots: Vec<Slot>,
    /// Two agents that were an effective pair when last seen: a cheap proof against silence.
    witness: (usize, usize),
    /// Interactions, and those of them that were effective, since `take_share`.
    tally: (u64, u64),
}

impl Agents {
    /// Lays the chain's agents out. Their order is immaterial, as pairs are drawn uniformly.
    pub fn fill(&mut self, chain: &Chain) -> Result<(), Error> {
        let n = chain.population;
        self.slots.clear();
        if n > MAX_AGENT_ARRAY || self.slots.try_reserve_exact(n as usize).is_err() {
            return Err(Error::AgentArrayTooLarge(n));
        }
        for (slot, &count) in (0..).zip(&chain.counts) {
            self.slots.resize(self.slots.len() + count as usize, slot);
        }
        self.witness = (0, self.slots.len() - 1);
        Ok(())
    }

    /// The number of agents in each of `slots` slots.
    pub fn census(&self, slots: usize) -> Vec<u64> {
        // Neighbours often share a slot; separate counters keep their increments independent.
        let mut lanes = vec![[0u32; 4]; slots];
        let (quads, rest) = self.slots.as_chunks::<4>();
        for quad in quads {
            for (lane, &slot) in quad.iter().enumerate() {
                lanes[slot as usize][lane] += 1;
            }
        }
        rest.iter().for_each(|&slot| lanes[slot as usize][0] += 1);
        lanes
            .iter()
            .map(|lanes| u64::from(lanes.iter().sum::<u32>()))
            .collect()
    }

    /// The share of interactions that were effective since the last call.
    pub fn take_share(&mut self) -> f64 {
        let (all, effective) = std::mem::take(&mut self.tally);
        effective as f64 / all.max(1) as f64
    }

    /// Runs `length` interactions, or fewer if new states crowd the table.
    pub fn advance(&mut self, chain: &mut Chain, length: u64) -> Result<(), Error> {
        let start = chain.interactions;
        let mut done = 0;
        while done < length {
            let stretch = self.run_plain(chain, length - done);
            if stretch.last_change > 0 {
                chain.last_change = start + u128::from(done + stretch.last_change);
            }
            done += stretch.length;
            let Some((i, j)) = stretch.stopped_at else {
                break;
            };
            let (c, d, mark) = chain.interact(self.slots[i], self.slots[j])?;
            (self.slots[i], self.slots[j]) = (c, d);
            done += 1;
            self.tally.1 += u64::from(mark != Mark::Null);
            chain.note(mark, start + u128::from(done));
            if chain.table.wants_collection() && done >= chain.population / 4 {
                break;
            }
        }
        self.tally.0 += done;
        chain.interactions += u128::from(done);
        self.check_silence(chain)
    }

    /// The hot loop. It stops at the first pair whose entry is not plain.
    #[inline]
    fn run_plain(&mut self, chain: &mut Chain, length: u64) -> Stretch {
        let slots = self.slots.as_mut_slice();
        let (grid, shift) = chain.table.grid();
        let mut rng = chain.rng.clone();
        let n = slots.len() as u64;
        let pairs = n * (n - 1);
        let (mut done, mut last_change, mut changes, mut stopped_at) = (0, 0, 0, None);
        while done < length {
            // The two digits of one Lemire draw below n(n - 1).
            let first = u128::from(rng.next_u64()) * u128::from(n);
            let second = u128::from(first as u64) * u128::from(n - 1);
            if (second as u64) < pairs && is_rejected(second as u64, pairs) {
                continue;
            }
            let (i, other) = ((first >> 64) as usize, (second >> 64) as usize);
            let j = other + usize::from(other >= i && !chain.tuning.has(Fault::AgentMeetsItself));
            let (a, b) = (slots[i], slots[j]);
            let entry = grid
                .get(((a as usize) << shift) | b as usize)
                .filter(|_| b >> shift == 0);
            let Some((entry, (c, d))) = entry.and_then(|entry| Some((entry, entry.plain()?)))
            else {
                stopped_at = Some((i, j));
                break;
            };
            (slots[i], slots[j]) = (c, d);
            done += 1;
            let changed = entry.changes(a, b);
            changes += u64::from(changed);
            last_change = std::hint::select_unpredictable(changed, done, last_change);
        }
        chain.rng = rng;
        self.tally.1 += changes;
        Stretch {
            length: done,
            last_change,
            stopped_at,
        }
    }

    fn check_silence(&mut self, chain: &mut Chain) -> Result<(), Error> {
        let neighbours = (1..self.slots.len().min(PROBES)).map(|i| (i - 1, i));
        let effective = |&(i, j): &(usize, usize)| {
            chain.table.activity(self.slots[i], self.slots[j]) == Activity::Effective
        };
        if let Some(pair) = [self.witness].into_iter().chain(neighbours).find(effective) {
            self.witness = pair;
            return Ok(());
        }
        chain.counts = self.census(chain.table.len());
        let generation = chain.generation;
        let pair = chain.check_silence();
        if chain.generation != generation {
            self.fill(chain)?;
        }
        if let Some((a, b)) = pair {
            let first = self.slots.iter().position(|&slot| slot == a);
            let last = self.slots.iter().rposition(|&slot| slot == b);
            self.witness = first.zip(last).expect("the census counted these agents");
        }
        Ok(())
    }
}

#[cold]
fn is_rejected(low: u64, bound: u64) -> bool {
    low < bound.wrapping_neg() % bound
}

struct Stretch {
    length: u64,
    /// Counted from 1; 0 if nothing changed.
    last_change: u64,
    stopped_at: Option<(usize, usize)>,
}
