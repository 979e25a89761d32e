//! Stopping at the very interaction after which a condition first holds.
//!
//! `agents` and `jump` report each change, which updates the condition's totals. A batch cannot be
//! stopped halfway, so it is kept within a [`Reach`] that is worked out before it is drawn.

mod closure;
mod reach;

use std::sync::Arc;

use headcount_condition::{Condition, Predicate, Selector};
use headcount_core::table::Slot;
pub(crate) use reach::Reach;

use crate::chain::Chain;
use closure::Closure;

/// Slots of one *class* match the same selectors.
pub(crate) type Class = u32;
/// The class of a slot whose agents match different selectors, by the cargo that they get back.
pub(crate) const BY_CARGO: Class = Class::MAX - 1;
const UNKNOWN: Class = Class::MAX;

/// A condition for a given population.
pub(crate) struct Goal {
    selectors: Vec<Selector>,
    predicate: Predicate,
}

impl Goal {
    pub fn new(condition: &Condition, population: u64) -> Arc<Self> {
        let (selectors, predicate) = (condition.selectors().to_vec(), condition.at(population));
        Arc::new(Self { selectors, predicate })
    }
}

/// How a chain stands to its goal.
#[derive(Clone)]
pub(crate) struct Tripwire {
    goal: Arc<Goal>,
    /// The agents that match each selector.
    totals: Vec<u64>,
    pub holds: bool,
    /// Whether the totals wait for the cargo to be dealt.
    pub is_unsure: bool,
    /// Whether cargo must stay on from now on.
    pub keeps_cargo: bool,
    /// By slot, as numbered in `generation`.
    classes: Vec<Class>,
    generation: u64,
    /// By class: the selectors that it matches.
    matches: Vec<Vec<usize>>,
    closures: Vec<Arc<Closure>>,
    /// The pairs that new closures may look at. Each batch earns a few, so that where the live
    /// states keep changing, closures cost no more than the batches do.
    allowance: i64,
}

impl Tripwire {
    pub fn new(goal: Arc<Goal>) -> Box<Self> {
        Box::new(Self {
            totals: vec![0; goal.selectors.len()],
            goal,
            holds: false,
            is_unsure: false,
            keeps_cargo: false,
            classes: Vec::new(),
            generation: 0,
            matches: Vec::new(),
            closures: Vec::new(),
            allowance: closure::FIRST_ALLOWANCE,
        })
    }

    /// The classes by slot, as far as they are known. Others are at least [`BY_CARGO`].
    pub fn classes(&self, generation: u64) -> &[Class] {
        if generation == self.generation { &self.classes } else { &[] }
    }

    /// Takes note of one interaction.
    #[inline]
    pub fn see(&mut self, chain: &Chain, before: [Slot; 2], after: [Slot; 2]) {
        let mut has_moved = false;
        for (from, to) in before.into_iter().zip(after).filter(|(from, to)| from != to) {
            let (from, to) = (self.class(chain, from), self.class(chain, to));
            self.is_unsure |= from.max(to) == BY_CARGO;
            if from != to && !self.is_unsure {
                self.matches[from as usize].iter().for_each(|&i| self.totals[i] -= 1);
                self.matches[to as usize].iter().for_each(|&i| self.totals[i] += 1);
                has_moved = true;
            }
        }
        if has_moved && !self.is_unsure {
            self.holds = self.goal.predicate.holds(&self.totals);
        }
    }

    /// Works the totals out from the chain's counts.
    fn measure(&mut self, chain: &Chain) {
        self.totals.fill(0);
        self.is_unsure = false;
        for (slot, &count) in (0..).zip(&chain.counts).filter(|(_, count)| **count > 0) {
            match self.class(chain, slot) {
                BY_CARGO => self.is_unsure = true,
                class => self.matches[class as usize].iter().for_each(|&i| self.totals[i] += count),
            }
        }
        self.holds = !self.is_unsure && self.goal.predicate.holds(&self.totals);
    }

    #[inline]
    fn class(&mut self, chain: &Chain, slot: Slot) -> Class {
        match self.classes(chain.generation).get(slot as usize) {
            Some(&class) if class != UNKNOWN => class,
            _ => self.classify(chain, slot),
        }
    }

    #[inline(never)]
    fn classify(&mut self, chain: &Chain, slot: Slot) -> Class {
        if std::mem::replace(&mut self.generation, chain.generation) != chain.generation {
            self.classes.clear();
        }
        self.classes.resize(chain.table.len(), UNKNOWN);
        let selectors = &self.goal.selectors;
        let mut owners = chain.table.space.describe(slot).into_iter().map(|(name, fields)| {
            Vec::from_iter((0..selectors.len()).filter(|&i| selectors[i].matches(&name, &fields)))
        });
        let matched = owners.next().unwrap_or_default();
        let class = if owners.any(|other| other != matched) {
            BY_CARGO
        } else if let Some(known) = self.matches.iter().position(|known| *known == matched) {
            known as Class
        } else {
            self.matches.push(matched);
            self.matches.len() as Class - 1
        };
        self.classes[slot as usize] = class;
        class
    }
}

impl Chain<'_> {
    /// Does something with the tripwire, if there is one.
    #[inline]
    pub fn with_tripwire<T>(
        &mut self,
        work: impl FnOnce(&mut Tripwire, &mut Self) -> T,
    ) -> Option<T> {
        let mut tripwire = self.watcher.tripwire.take()?;
        let result = work(&mut tripwire, self);
        self.watcher.tripwire = Some(tripwire);
        Some(result)
    }

    /// Tests the condition on the counts, which must be up to date. Deals cargo that it reads.
    pub fn test_condition(&mut self) {
        self.with_tripwire(|tripwire, chain| {
            tripwire.measure(chain);
            if tripwire.is_unsure {
                tripwire.keeps_cargo = true;
                chain.load_all();
                tripwire.measure(chain);
            }
        });
    }
}
