//! Stripping cargo off agents and dealing it back.
//!
//! Agents that differ only in cargo get one label and one stripped state. No rule has read their
//! cargo since, so given the whole stripped history, each way to hand a label's cargo back to its
//! agents is equally likely. Drawing it without replacement is therefore exact at any moment, for
//! one agent or for all. A rule that does the same for every cargo of a label counts as not reading it.

use headcount_core::table::{Activity, Slot};

use crate::chain::Chain;
use crate::sample::Rng;
use crate::tuning::Fault;
use crate::urn::{Group, Urn, deal, pick};

/// Labels multiply the live states, so more than this many never pay.
const MAX_LABELS: usize = 256;
/// Conduct is compared against at most this many states.
const MAX_PARTNERS: usize = 32;
/// After conduct was compared in vain, so many reviews pass before the next try.
const LABEL_PAUSE: u8 = 4;

/// Deals `count` agents their cargo out of one label's `owners`.
pub(crate) fn deal_cargo(rng: &mut Rng, owners: &mut [u64], count: u64) -> Vec<(usize, u64)> {
    let mut dealt = Vec::new();
    deal(rng, owners, owners.iter().sum(), count, |owner, count| dealt.push((owner, count)));
    dealt
}

impl Chain<'_> {
    /// The slot of one agent from `slot` after it gets its cargo back.
    pub fn load_one(&mut self, slot: Slot) -> Slot {
        let Some(label) = self.table.space.label(slot) else {
            return slot;
        };
        let owners = &mut self.manifest[label];
        let total = owners.iter().sum();
        let owner = pick(&mut self.rng, owners, total);
        self.table.space.load(slot, owner)
    }

    /// Gives every agent in an urn its cargo back.
    pub fn load_urn(&mut self, urn: &mut Urn) {
        for (group, count) in std::mem::take(urn).iter() {
            let Some(label) = self.table.space.label(group.slot) else {
                urn.add(group, count);
                continue;
            };
            for (owner, count) in deal_cargo(&mut self.rng, &mut self.manifest[label], count) {
                urn.add(Group { slot: self.table.space.load(group.slot, owner), ..group }, count);
            }
        }
    }

    /// Gives all cargo back, and forgets the labels.
    pub fn load_all(&mut self) {
        if self.manifest.is_empty() {
            return;
        }
        let mut everyone = Urn::default();
        for slot in self.live() {
            everyone.add(Group { slot, earlier: None }, self.count(slot));
        }
        self.counts.fill(0);
        self.load_urn(&mut everyone);
        let mut held = std::mem::take(&mut self.held);
        self.load_urn(&mut held);
        self.held = held;
        for (group, count) in everyone.iter() {
            self.add(group.slot, count);
        }
        self.collect(false);
        self.manifest.clear();
        self.cargo_wanted = false;
        self.table.space.clear_labels();
    }

    /// Gives all cargo back if some live pair would ask for it. Says whether it did.
    pub fn load_if_needed(&mut self) -> bool {
        let needed = !self.manifest.is_empty() && self.find_pair(Activity::NeedsCargo, 1).is_some();
        if needed {
            self.load_all();
        }
        needed
    }

    /// Labels the agents afresh, if that leaves fewer kinds of agent in each stripped state and no
    /// rule is about to ask for cargo.
    pub fn strip_if_useful(&mut self) {
        let live = self.live();
        let classes = self.table.space.cargo_classes(&live);
        let mixed =
            |class: &&Vec<Slot>| class.len() > 1 || self.table.space.label(class[0]).is_some();
        let stripped: Vec<Slot> = classes.iter().filter(mixed).map(|class| class[0]).collect();
        let kinds = classes.iter().map(Vec::len).max().unwrap_or(0);
        if stripped.len() >= kinds.min(MAX_LABELS) && !(self.tuning.always_strip && kinds > 1) {
            return;
        }
        if !self.rules_need_cargo(live.clone(), &stripped, &classes) {
            self.load_all();
            self.label(&self.table.space.cargo_classes(&self.live()));
        } else if self.manifest.is_empty() {
            self.label_by_conduct(live, &classes);
        }
    }

    /// Where rules read cargo, labels only those agents together that they treat alike.
    fn label_by_conduct(&mut self, mut partners: Vec<Slot>, classes: &[Vec<Slot>]) {
        if let Some(fewer) = self.label_pause.checked_sub(1) {
            self.label_pause = fewer;
            return;
        }
        let states = partners.len();
        let mut is_spoken_for = vec![false; self.table.len()];
        classes
            .iter()
            .flat_map(|class| &class[1..])
            .for_each(|&s| is_spoken_for[s as usize] = true);
        partners.retain(|&slot| !is_spoken_for[slot as usize]);
        self.label_pause = LABEL_PAUSE;
        if partners.len() > MAX_PARTNERS {
            return;
        }
        let split = |class: &Vec<Slot>| self.table.space.split_class(class, &partners);
        let mut parts: Vec<_> = classes.iter().flat_map(split).collect();
        parts.retain(|part| part.len() > 1);
        let spared: usize = parts.iter().map(|part| part.len() - 1).sum();
        if 3 * spared >= states && parts.len() <= MAX_LABELS {
            self.label_pause = 0;
            self.label(&parts);
        }
    }

    fn rules_need_cargo(&self, live: Vec<Slot>, stripped: &[Slot], classes: &[Vec<Slot>]) -> bool {
        let mut others = live;
        let mut is_stripped = vec![false; self.table.len()];
        for class in classes.iter().filter(|class| stripped.contains(&class[0])) {
            class.iter().for_each(|&slot| is_stripped[slot as usize] = true);
        }
        others.retain(|&slot| !is_stripped[slot as usize]);
        !self.tuning.always_strip && self.table.space.would_need_cargo(stripped, &others)
    }

    /// Gives a label to each class of several full states.
    fn label(&mut self, classes: &[Vec<Slot>]) {
        for class in classes.iter().filter(|class| class.len() > 1) {
            let take = |&slot: &Slot| std::mem::take(&mut self.counts[slot as usize]);
            let mut owners: Vec<u64> = class.iter().map(take).collect();
            if self.tuning.has(Fault::CargoReversed) {
                owners.reverse();
            }
            let slot = self.table.space.strip(class);
            self.add(slot, owners.iter().sum());
            self.manifest.push(owners);
        }
        self.collect(true);
    }
}
