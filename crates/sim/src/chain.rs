//! The Markov chain's state, which every engine advances.

use std::cmp::Reverse;

use headcount_core::table::{Activity, Rule, Slot, Space, Table};
use rand::SeedableRng;

use crate::mark::Mark;
use crate::sample::{Rng, unit};
use crate::tuning::Tuned;
use crate::urn::Urn;
use crate::watcher::Watcher;
use crate::{Anomaly, Error, MAX_AGENT_ARRAY, MAX_LIVE_STATES};

/// A configuration with its time, its random stream and its table.
#[derive(Clone)]
pub(crate) struct ChainOver<S: ?Sized> {
    pub rng: Rng,
    pub population: u64,
    /// Agents by slot. While the agent array runs, only its census brings this up to date.
    pub counts: Vec<u64>,
    /// Agents that a batch leaves out. They are in neither `population` nor `counts`.
    pub held: Urn,
    pub interactions: u128,
    /// The index of the last effective interaction. It need only be right once all is silent.
    pub last_change: u128,
    pub silent: bool,
    pub anomaly: Option<Anomaly>,
    /// For each label, how many of its agents own each cargo.
    pub manifest: Vec<Vec<u64>>,
    /// Whether a rule has asked for cargo since it was stripped.
    pub cargo_wanted: bool,
    /// The reviews until agents may next be labelled by their conduct.
    pub label_pause: u8,
    /// Goes up when slots are renumbered or agents relabelled, which outdates the engines' caches.
    pub generation: u64,
    /// Random rules fire with their probability over this. It is 1, except while an engine takes
    /// only this share of the interactions.
    pub pace: f64,
    /// Whether heavy batches may use a second thread.
    pub has_helper: bool,
    pub tuning: Tuned,
    pub watcher: Watcher,
    pub table: Table<S>,
}

impl<S> ChainOver<S> {
    /// A chain of `population` agents that are yet to be added.
    pub fn new(table: Table<S>, population: u64, seed: u64) -> Self {
        Self {
            rng: Rng::seed_from_u64(seed),
            population,
            counts: Vec::new(),
            held: Urn::default(),
            has_helper: false,
            interactions: 0,
            last_change: 0,
            silent: false,
            anomaly: None,
            manifest: Vec::new(),
            cargo_wanted: false,
            label_pause: 0,
            generation: 0,
            pace: 1.0,
            tuning: Tuned::default(),
            watcher: Watcher::default(),
            table,
        }
    }
}

/// The chain as engines see it, without the type of its states.
pub(crate) type Chain<'p> = ChainOver<dyn Space + 'p>;

impl Chain<'_> {
    /// The slots that have agents, most populous first, which lets draws from urns end early.
    pub fn live(&self) -> Vec<Slot> {
        let occupied = (0..).zip(&self.counts).filter(|(_, count)| **count > 0);
        let mut live: Vec<Slot> = occupied.map(|(slot, _)| slot).collect();
        live.sort_by_key(|&slot| Reverse(self.count(slot)));
        live
    }

    pub fn live_states(&self) -> usize {
        self.counts.iter().filter(|&&count| count > 0).count()
    }

    /// Refuses this many live states, if they could go on growing until the memory is full.
    pub fn check_crowding(&self, states: usize) -> Result<(), Error> {
        match states > MAX_LIVE_STATES && self.population > MAX_AGENT_ARRAY {
            true => Err(Error::TooManyLiveStates(states)),
            false => Ok(()),
        }
    }

    #[inline]
    pub fn count(&self, slot: Slot) -> u64 {
        self.counts.get(slot as usize).copied().unwrap_or(0)
    }

    /// Adds agents to a slot, which may be new.
    #[inline]
    pub fn add(&mut self, slot: Slot, count: u64) {
        if slot as usize >= self.counts.len() {
            self.counts.resize(self.table.len(), 0);
        }
        self.counts[slot as usize] += count;
    }

    /// Adds one agent to each of these slots.
    pub fn add_each(&mut self, slots: &[Slot]) {
        self.counts.resize(self.table.len(), 0);
        let counts = self.counts.as_mut_slice();
        slots.iter().for_each(|&slot| counts[slot as usize] += 1);
    }

    /// Samples the result for two agents in these slots. The caller moves them.
    #[inline(always)]
    pub fn interact(&mut self, a: Slot, b: Slot) -> Result<(Slot, Slot, Mark), Error> {
        let entry = self.table.cached(a, b);
        match entry.plain() {
            Some((c, d)) => Ok((c, d, Mark::of(entry))),
            None => self.interact_by_rule(a, b, None),
        }
    }

    /// The same for any rule. A random one is settled by the `toss`, if that is drawn already.
    #[inline(never)]
    pub fn interact_by_rule(
        &mut self,
        a: Slot,
        b: Slot,
        toss: Option<f64>,
    ) -> Result<(Slot, Slot, Mark), Error> {
        let entry = self.table.compile(a, b);
        let (c, d) = match entry.plain() {
            Some(products) => products,
            None => match self.table.rule(entry) {
                Rule::To(c, d) => (*c, *d),
                Rule::Random(outcomes) => {
                    let mut u = toss.unwrap_or_else(|| unit(&mut self.rng) * self.pace);
                    let chosen = outcomes.iter().find(|(p, ..)| {
                        u -= p;
                        u < 0.0
                    });
                    chosen.map_or((a, b), |&(_, c, d)| (c, d))
                }
                Rule::Anomaly(cause, c, d) => return Ok((*c, *d, Mark::Signal(cause))),
                Rule::NeedsCargo => {
                    self.cargo_wanted = true;
                    let (a, b) = (self.load_one(a), self.load_one(b));
                    return self.interact_by_rule(a, b, toss);
                }
                Rule::Fail(error) => return Err(Error::Protocol((**error).clone())),
            },
        };
        Ok((c, d, if (c, d) == (a, b) { Mark::Null } else { Mark::Change }))
    }

    /// Records what the interaction with this index did.
    #[inline]
    pub fn note(&mut self, mark: Mark, index: u128) {
        if mark != Mark::Null {
            self.last_change = index;
        }
        if let Mark::Signal(cause) = mark {
            self.anomaly.get_or_insert_with(|| Anomaly::new(cause, index));
        }
    }

    /// A pair of slots with this activity, for which there are two agents with at least `crowd`
    /// in each slot. Pairs with a scarce state come first.
    pub fn find_pair(&mut self, activity: Activity, crowd: u64) -> Option<(Slot, Slot)> {
        let mut live = self.live();
        live.retain(|&slot| self.count(slot) >= crowd);
        for (rank, &a) in live.iter().enumerate().rev() {
            let partners = rank + usize::from(self.count(a) > 1);
            for &b in &live[..partners] {
                for (a, b) in [(a, b), (b, a)] {
                    if self.table.activity(a, b) == activity {
                        return Some((a, b));
                    }
                }
            }
        }
        None
    }

    /// An effective pair. If there is none, the chain is marked silent.
    pub fn check_silence(&mut self) -> Option<(Slot, Slot)> {
        let mut pair = self.find_pair(Activity::Effective, 1);
        if pair.is_none() && self.load_if_needed() {
            pair = self.find_pair(Activity::Effective, 1);
        }
        self.silent = pair.is_none();
        pair
    }

    /// Drops dead slots from the table.
    pub fn collect(&mut self, keep_products: bool) {
        let mut live = self.live();
        for group in &mut self.held.groups {
            let known = live.iter().position(|&slot| slot == group.slot);
            let place = known.unwrap_or_else(|| {
                live.push(group.slot);
                live.len() - 1
            });
            group.slot = place as Slot;
        }
        self.counts = live.iter().map(|&slot| self.count(slot)).collect();
        self.generation += 1;
        self.table.collect(&live, keep_products);
    }
}
