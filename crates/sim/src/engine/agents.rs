//! The reference engine: an array of agents and one interaction at a time.
//!
//! It is the chain's definition, so it is exact. It costs a few nanoseconds an interaction and one
//! to four bytes an agent, and needs only the table entries of pairs that really meet.

use std::ops::Range;
use std::sync::{Arc, OnceLock};

use headcount_core::table::{Activity, Coin};

use super::lookup::{PackedTable, Tossed, Watched};
use super::lottery::Lottery;
use super::schedule::Schedule;
use super::slot_array::SlotArray;
use crate::chain::Chain;
use crate::mark::Mark;
use crate::tuning::Fault;
use crate::{Error, MAX_AGENT_ARRAY};

/// Neighbours to try as an effective pair before counting all agents to find one.
const PROBES: usize = 24;
/// A run of this many interactions is worth packing its table for.
const PACKING_PAYS: u128 = 100_000;

/// A whole table's packed form, made once for all runs of a simulation.
pub(crate) type SharedPacking = Arc<OnceLock<Option<PackedTable>>>;

pub(crate) struct Agents {
    slots: SlotArray,
    schedule: Schedule,
    packing: SharedPacking,
    /// Stands in for the array, if that would be too large.
    lottery: Option<Lottery>,
    /// Two agents that were an effective pair when last seen: a cheap proof against silence.
    effective_pair: (usize, usize),
}

impl Agents {
    pub fn new(packing: SharedPacking) -> Self {
        Self {
            slots: SlotArray::default(),
            schedule: Schedule::default(),
            packing,
            lottery: None,
            effective_pair: (0, 0),
        }
    }

    /// The same agents, or none if they are not `in_use`, with pairs yet to be drawn.
    pub fn fork(&self, in_use: bool) -> Self {
        let slots = if in_use { self.slots.clone() } else { SlotArray::default() };
        let lottery = self.lottery.as_ref().map(Lottery::fork);
        Self {
            slots,
            lottery,
            effective_pair: self.effective_pair,
            ..Self::new(Arc::clone(&self.packing))
        }
    }

    /// Lays the chain's agents out. Their order is immaterial, as pairs are drawn uniformly.
    /// With `by_lottery` they stay in the counts.
    pub fn fill(&mut self, chain: &Chain, by_lottery: bool) -> Result<(), Error> {
        let n = chain.population;
        self.slots = SlotArray::default();
        self.lottery = by_lottery.then(Lottery::default);
        if by_lottery {
            return Ok(());
        }
        let slots = (n <= MAX_AGENT_ARRAY).then(|| SlotArray::of(&chain.counts, chain.table.len()));
        self.slots = slots.flatten().ok_or(Error::AgentArrayTooLarge(n))?;
        // Slots come most populous first, and a scarce state such as a leader stays effective for long.
        self.effective_pair = (0, n as usize - 1);
        Ok(())
    }

    /// The number of agents in each slot.
    pub fn census(&self, chain: &Chain) -> Vec<u64> {
        match self.lottery {
            Some(_) => chain.counts.clone(),
            None => self.slots.census(chain.table.len()),
        }
    }

    pub fn is_lottery(&self) -> bool {
        self.lottery.is_some()
    }

    /// Runs the interactions of a `step`, or fewer if new states crowd the table, and counts the
    /// effective ones. Returns whether that is done, and not paused at `look` or by the watcher.
    pub fn advance(
        &mut self,
        chain: &mut Chain,
        step: Range<u128>,
        look: u128,
        effective: &mut u64,
    ) -> Result<bool, Error> {
        if let Some(lottery) = &mut self.lottery {
            return lottery.advance(chain, step.end, look, effective);
        }
        let (start, n) = (step.start, chain.population);
        let mut done = (chain.interactions - start) as u64;
        let length = (step.end.min(look) - start) as u64;
        self.slots.fit(chain.table.len());
        if step.end > PACKING_PAYS && chain.table.is_whole() && !chain.tuning.never_pack {
            self.packing.get_or_init(|| PackedTable::of(chain));
        }
        let packed = self.packing.get().and_then(Option::as_ref);
        let mut crowded = false;
        while done < length {
            let tossing =
                chain.table.coins().is_some() && !chain.tuning.has(Fault::LowerAgentInitiates);
            let (pairs, tosses) = self.schedule.upcoming(&mut chain.rng, n as u32, tossing);
            let wanted = pairs[0].len().min((length - done).min(u64::BITS.into()) as usize);
            let shared = chain.tuning.has(Fault::PairsShareAToss);
            let alike = tosses.filter(|_| shared).map(|tosses| vec![tosses[0]; wanted]);
            let tosses = alike.as_deref().or(tosses);
            let (slots, entries) = (&mut self.slots, chain.table.entries());
            let (applied, changes) = match (Tossed::of(chain, tosses), chain.watcher.is_on()) {
                (Some(tossed), true) => slots.apply(pairs, wanted, Watched::of(chain, tossed)),
                (Some(tossed), false) => slots.apply(pairs, wanted, tossed),
                (None, true) => slots.apply(pairs, wanted, Watched::of(chain, entries)),
                _ if let Some(packed) = packed => slots.apply(pairs, wanted, packed.lookup()),
                _ => slots.apply(pairs, wanted, entries),
            };
            let toss = tosses.and_then(|tosses| tosses.get(applied).copied());
            let stopped_at =
                (applied < wanted).then(|| pairs.map(|agents| agents[applied] as usize));
            self.schedule.consume(applied + usize::from(stopped_at.is_some()));
            done += applied as u64;
            if changes != 0 {
                *effective += u64::from(changes.count_ones());
                chain.last_change = start + u128::from(done - u64::from(changes.trailing_zeros()));
            }
            let Some([i, j]) = stopped_at else { continue };
            let (i, j) = if chain.tuning.has(Fault::LowerAgentInitiates) {
                (i.min(j), i.max(j))
            } else {
                (i, j)
            };
            let (a, b) = (self.slots.get(i), self.slots.get(j));
            let coins = toss.and(chain.table.coins()).unwrap_or_default();
            let entry = Coin::settle(coins, chain.table.cached(a, b), toss.unwrap_or(0.0));
            let plain = entry.plain().map(|(c, d)| (c, d, Mark::of(entry)));
            let (c, d, mark) = plain.map_or_else(|| chain.interact_by_rule(a, b, toss), Ok)?;
            self.slots.fit(chain.table.len());
            self.slots.set(i, c);
            self.slots.set(j, d);
            done += 1;
            *effective += u64::from(mark != Mark::Null);
            chain.note(mark, start + u128::from(done));
            let is_wanted = chain.report([a, b], [c, d]);
            // Only the watcher brings a plain pair here, and watching must not change the run.
            crowded = plain.is_none() && chain.table.wants_collection() && done >= n / 4;
            if crowded || is_wanted {
                break;
            }
        }
        chain.interactions = start + u128::from(done);
        let is_done = crowded || chain.interactions == step.end;
        if is_done {
            self.check_silence(chain)?;
        }
        Ok(is_done)
    }

    fn check_silence(&mut self, chain: &mut Chain) -> Result<(), Error> {
        let neighbours = (1..PROBES.min(chain.population as usize)).map(|i| (i - 1, i));
        let effective = |&(i, j): &(usize, usize)| {
            chain.table.activity(self.slots.get(i), self.slots.get(j)) == Activity::Effective
        };
        if let Some(pair) = [self.effective_pair].into_iter().chain(neighbours).find(effective) {
            self.effective_pair = pair;
            return Ok(());
        }
        chain.counts = self.census(chain);
        let generation = chain.generation;
        let pair = chain.check_silence();
        if chain.generation != generation {
            self.fill(chain, false)?;
        }
        if let Some((a, b)) = pair {
            self.effective_pair = self.slots.find(a, b).expect("the census counted these agents");
        }
        Ok(())
    }
}
