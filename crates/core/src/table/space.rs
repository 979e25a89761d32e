//! The typed states behind a table's slots, hidden behind a trait so that engines compile once.

use std::hash::BuildHasher;
use std::sync::Arc;

use hashbrown::{DefaultHashBuilder, HashMap, HashTable};

use super::blind::{common_products, products_with};
use super::{Rule, Slot};
use crate::enumerate::HAS_CARGO;
use crate::{Error, Protocol, Transition};

/// Marks the agents that were stripped of their cargo together.
type Label = Option<u16>;

/// What the engines need from the states behind the slots.
pub trait Space: Send {
    /// The number of slots.
    fn slots(&self) -> usize;

    /// Calls the protocol's rule. If the result is effective and the space already has
    /// `slot_limit` slots, gives only the chance of a change.
    fn apply(&mut self, a: Slot, b: Slot, slot_limit: usize) -> Result<Rule, f64>;

    /// The products of each pair whose rule is certain and signals nothing, if they have slots already.
    /// With many states this is much faster than pair by pair, as the cache misses overlap.
    fn foresee(&self, pairs: &[(Slot, Slot)]) -> Vec<Option<(Slot, Slot)>>;

    /// Where a slot's state is kept, so that it can be fetched ahead of a call of the rule.
    fn address(&self, slot: Slot) -> *const u8;

    /// Keeps these slots, numbered in this order.
    fn retain(&mut self, kept: &[Slot]);

    /// The label of a slot whose agents are stripped.
    fn label(&self, slot: Slot) -> Option<usize>;

    /// The name and fields of each full state that an agent in this slot can be in.
    fn describe(&self, slot: Slot) -> Vec<(String, Vec<(&'static str, String)>)>;

    /// Groups those `slots` that have cargo, on or off, by their stripped state.
    fn cargo_classes(&self, slots: &[Slot]) -> Vec<Vec<Slot>>;

    /// Splits a class of full states into parts whose members the rules treat alike, when they meet
    /// any of the `partners`.
    fn split_class(&self, class: &[Slot], partners: &[Slot]) -> Vec<Vec<Slot>>;

    /// Whether a rule would ask for cargo if the agents in these slots were stripped, the others
    /// left alone, and any two met.
    fn would_need_cargo(&self, stripped: &[Slot], others: &[Slot]) -> bool;

    /// Makes the next label for a class of full states, and returns its stripped slot.
    fn strip(&mut self, class: &[Slot]) -> Slot;

    /// The full slot for a stripped one that gets the cargo of its label's `owner`-th state.
    fn load(&mut self, slot: Slot, owner: usize) -> Slot;

    /// Forgets all labels. No stripped slot may be left.
    fn clear_labels(&mut self);
}

/// The states of one protocol, numbered as they appear.
pub struct States<P: Protocol> {
    protocol: Arc<P>,
    states: Arc<Vec<(P::State, Label)>>,
    /// Indices into `states`, by hash.
    slots: Arc<HashTable<Slot>>,
    hasher: DefaultHashBuilder,
    /// For each label, the full states that its agents had.
    owners: Vec<Arc<[P::State]>>,
}

impl<P: Protocol> Clone for States<P> {
    fn clone(&self) -> Self {
        Self {
            protocol: Arc::clone(&self.protocol),
            states: Arc::clone(&self.states),
            slots: Arc::clone(&self.slots),
            hasher: self.hasher.clone(),
            owners: self.owners.clone(),
        }
    }
}

impl<P: Protocol> States<P> {
    pub(super) fn new(protocol: Arc<P>) -> Self {
        Self {
            protocol,
            states: Arc::default(),
            slots: Arc::default(),
            hasher: DefaultHashBuilder::default(),
            owners: Vec::new(),
        }
    }

    /// The slot of a full state, new if need be.
    pub fn slot(&mut self, state: P::State) -> Slot {
        self.labelled_slot(state, None)
    }

    /// The state in a slot, which is stripped if the slot has a label.
    pub fn state(&self, slot: Slot) -> &P::State {
        &self.states[slot as usize].0
    }

    /// The state that [`Space::load`] gives a slot to.
    pub fn loaded_state(&self, slot: Slot, owner: usize) -> P::State {
        match &self.states[slot as usize] {
            (state, Some(label)) => {
                self.protocol.with_cargo(state, &self.owners[usize::from(*label)][owner])
            }
            (state, None) => state.clone(),
        }
    }

    fn labelled_slot(&mut self, state: P::State, label: Label) -> Slot {
        let key = (state, label);
        let hash = self.hasher.hash_one(&key);
        if let Some(&known) = self.slots.find(hash, |&slot| self.states[slot as usize] == key) {
            return known;
        }
        let slot = self.states.len() as Slot;
        Arc::make_mut(&mut self.states).push(key);
        let rehash = |&slot: &Slot| self.hasher.hash_one(&self.states[slot as usize]);
        Arc::make_mut(&mut self.slots).insert_unique(hash, slot, rehash);
        slot
    }

    /// The slot that an agent in `slot` moves to. It keeps its label.
    #[inline]
    fn product(&mut self, slot: Slot, state: P::State) -> Slot {
        let (before, label) = &self.states[slot as usize];
        if *before == state { slot } else { self.labelled_slot(state, *label) }
    }

    fn stripped_state(&self, slot: Slot) -> Option<P::State> {
        match &self.states[slot as usize] {
            (state, Some(_)) => Some(state.clone()),
            (state, None) => self.protocol.without_cargo(state),
        }
    }
}

impl<P: Protocol> Space for States<P> {
    fn slots(&self) -> usize {
        self.states.len()
    }

    fn apply(&mut self, a: Slot, b: Slot, slot_limit: usize) -> Result<Rule, f64> {
        let ((x, x_label), (y, y_label)) = (&self.states[a as usize], &self.states[b as usize]);
        let fail = |message| Rule::Fail(Box::new(Error::rule(&*self.protocol, x, y, message)));
        let mut transition = self.protocol.transition(x, y);
        if matches!(transition, Transition::NeedsCargo) {
            let owners = [x_label, y_label]
                .map(|label| label.map_or(&[][..], |label| &self.owners[usize::from(label)]));
            if let Some([c, d]) = common_products(&*self.protocol, [x, y], owners) {
                transition = Transition::To(c, d);
            }
        }
        Ok(match transition.simplified(x, y) {
            Transition::Null => Rule::To(a, b),
            Transition::NeedsCargo if x_label.or(*y_label).is_some() => Rule::NeedsCargo,
            Transition::NeedsCargo => fail(HAS_CARGO.to_owned()),
            Transition::Fail(message) => fail(message),
            Transition::Random(outcomes) if self.states.len() >= slot_limit => {
                return Err(outcomes.iter().map(|(p, ..)| p).sum());
            }
            _ if self.states.len() >= slot_limit => return Err(1.0),
            Transition::To(c, d) => Rule::To(self.product(a, c), self.product(b, d)),
            Transition::Anomaly(cause, c, d) => {
                Rule::Anomaly(cause, self.product(a, c), self.product(b, d))
            }
            Transition::Random(outcomes) => Rule::Random(
                outcomes
                    .into_iter()
                    .map(|(p, c, d)| (p, self.product(a, c), self.product(b, d)))
                    .collect(),
            ),
        })
    }

    fn foresee(&self, pairs: &[(Slot, Slot)]) -> Vec<Option<(Slot, Slot)>> {
        let products = |&(a, b): &(Slot, Slot)| {
            let ((x, x_label), (y, y_label)) = (&self.states[a as usize], &self.states[b as usize]);
            let (c, d) = match self.protocol.transition(x, y) {
                Transition::Null => (x.clone(), y.clone()),
                Transition::To(c, d) => (c, d),
                _ => return None,
            };
            Some([(c, *x_label), (d, *y_label)].map(|key| (self.hasher.hash_one(&key), key)))
        };
        let products: Vec<_> = pairs.iter().map(products).collect();
        let likely = |(hash, _): &(u64, _)| self.slots.find(*hash, |_| true).copied();
        let slots =
            products.iter().map(|both| both.as_ref().and_then(|[c, d]| likely(c).zip(likely(d))));
        let mut slots: Vec<_> = slots.collect();
        // Loads that no branch waits for bring the states into the cache together.
        for slot in slots.iter().flatten().flat_map(|&(c, d)| [c, d]) {
            std::hint::black_box(self.states[slot as usize].1);
        }
        let confirm = |slot: Slot, (hash, key): &(u64, _)| match self.states[slot as usize] == *key
        {
            true => Some(slot),
            false => self.slots.find(*hash, |&slot| self.states[slot as usize] == *key).copied(),
        };
        for (slots, products) in slots.iter_mut().zip(&products) {
            if let (Some((c, d)), Some([first, second])) = (*slots, products) {
                *slots = confirm(c, first).zip(confirm(d, second));
            }
        }
        slots
    }

    fn address(&self, slot: Slot) -> *const u8 {
        self.states.as_ptr().wrapping_add(slot as usize).cast()
    }

    fn retain(&mut self, kept: &[Slot]) {
        let states: Vec<_> = kept.iter().map(|&slot| self.states[slot as usize].clone()).collect();
        let hash = |&slot: &Slot| self.hasher.hash_one(&states[slot as usize]);
        let mut slots = HashTable::with_capacity(2 * states.len());
        (0..states.len() as Slot).for_each(|slot| _ = slots.insert_unique(hash(&slot), slot, hash));
        self.slots = Arc::new(slots);
        self.states = Arc::new(states);
    }

    fn label(&self, slot: Slot) -> Option<usize> {
        self.states[slot as usize].1.map(usize::from)
    }

    fn describe(&self, slot: Slot) -> Vec<(String, Vec<(&'static str, String)>)> {
        let owners = self.label(slot).map_or(1, |label| self.owners[label].len());
        let states = (0..owners).map(|owner| self.loaded_state(slot, owner));
        states.map(|s| (self.protocol.state_name(&s), self.protocol.fields(&s))).collect()
    }

    fn cargo_classes(&self, slots: &[Slot]) -> Vec<Vec<Slot>> {
        let mut classes: Vec<Vec<Slot>> = Vec::new();
        let mut class_of = HashMap::new();
        for &slot in slots {
            let Some(stripped) = self.stripped_state(slot) else {
                continue;
            };
            let class = *class_of.entry(stripped).or_insert_with(|| {
                classes.push(Vec::new());
                classes.len() - 1
            });
            classes[class].push(slot);
        }
        classes
    }

    fn split_class(&self, class: &[Slot], partners: &[Slot]) -> Vec<Vec<Slot>> {
        let stripped = self.stripped_state(class[0]).expect("a class's states have cargo");
        let (mut parts, mut known) = (Vec::<Vec<Slot>>::new(), Vec::new());
        for &slot in class {
            let (protocol, owner) = (&*self.protocol, Some(self.state(slot)));
            let both_ways = |&partner: &Slot| {
                let partner = self.state(partner);
                let there = products_with(protocol, [&stripped, partner], [owner, None])?;
                Some([there, products_with(protocol, [partner, &stripped], [None, owner])?])
            };
            let conduct: Option<Vec<_>> = partners.iter().map(both_ways).collect();
            match known.iter().position(|other| conduct.is_some() && *other == conduct) {
                Some(part) => parts[part].push(slot),
                None => {
                    parts.push(vec![slot]);
                    known.push(conduct);
                }
            }
        }
        parts
    }

    fn would_need_cargo(&self, stripped: &[Slot], others: &[Slot]) -> bool {
        let stripped: Vec<_> = stripped.iter().filter_map(|&s| self.stripped_state(s)).collect();
        let needs = |a, b| matches!(self.protocol.transition(a, b), Transition::NeedsCargo);
        stripped.iter().any(|a| {
            stripped.iter().any(|b| needs(a, b))
                || others.iter().map(|&b| self.state(b)).any(|b| needs(a, b) || needs(b, a))
        })
    }

    fn strip(&mut self, class: &[Slot]) -> Slot {
        let stripped = self.stripped_state(class[0]).expect("a class's states have cargo");
        let label = u16::try_from(self.owners.len()).expect("labels are few");
        self.owners.push(class.iter().map(|&slot| self.state(slot).clone()).collect());
        self.labelled_slot(stripped, Some(label))
    }

    fn load(&mut self, slot: Slot, owner: usize) -> Slot {
        self.slot(self.loaded_state(slot, owner))
    }

    fn clear_labels(&mut self) {
        debug_assert!(self.states.iter().all(|(_, label)| label.is_none()));
        self.owners.clear();
    }
}
