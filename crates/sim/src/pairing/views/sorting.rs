//! Sorting states into views, one state at a time.
//!
//! A new state can only split views: those whose members do different things to it. It then joins
//! the view that does what it does, if there is one. Both take time in proportion to the members.

use hashbrown::HashMap;
use headcount_core::table::Slot;

use crate::chain::Chain;
use crate::tuning::Fault;

const MAX_SPECIAL: usize = 64;

#[derive(Clone, Copy)]
pub(super) struct Member {
    pub slot: Slot,
    pub view: u32,
    /// A hash of what it does to all members, in order.
    digest: u64,
    /// Whether it must have its view to itself.
    is_apart: bool,
}

#[derive(Clone, Default)]
pub(super) struct Sorting {
    /// In order of arrival.
    pub members: Vec<Member>,
    pub views: u32,
    /// Pairs that signal, fail, need cargo or are deferred. The views hold while none of them meets.
    pub special: Vec<(Slot, Slot)>,
    /// Pairs with a random rule.
    pub random: Vec<(Slot, Slot)>,
    /// Whether some pair's results are not just swapped when the roles are.
    pub is_ordered: bool,
}

impl Sorting {
    /// Whether there are too many special pairs to be worth the views.
    pub fn is_hopeless(&self) -> bool {
        self.special.len() > MAX_SPECIAL
    }

    pub fn add(&mut self, chain: &mut Chain, slot: Slot) {
        let mut new = Member { slot, view: 0, digest: 0, is_apart: false };
        // By view: what its first member does to the new state.
        let mut effects = vec![None; self.views as usize];
        let mut splits = HashMap::new();
        for index in 0..self.members.len() {
            let mut old = self.members[index];
            let ([on_old, on_new], is_apart) = self.meet(chain, slot, old.slot);
            (new.digest, old.digest) = (mix(new.digest, on_old), mix(old.digest, on_new));
            new.is_apart |= is_apart;
            if is_apart && !old.is_apart {
                (old.is_apart, old.view) = (true, self.new_view());
            } else if !old.is_apart && *effects[old.view as usize].get_or_insert(on_new) != on_new {
                old.view = *splits.entry((old.view, on_new)).or_insert_with(|| self.new_view());
            }
            self.members[index] = old;
        }
        let ([on_itself, _], is_apart) = self.meet(chain, slot, slot);
        (new.digest, new.is_apart) = (mix(new.digest, on_itself), new.is_apart || is_apart);
        let partners = || self.members.iter().map(|member| member.slot).chain([slot]);
        let is_twin = |old: &&Member| {
            old.digest == new.digest
                && !(old.is_apart || new.is_apart)
                && partners()
                    .all(|other| effect(chain, old.slot, other) == effect(chain, slot, other))
        };
        let twin = self.members.iter().find(is_twin).map(|twin| twin.view);
        new.view = twin.unwrap_or_else(|| self.new_view());
        self.members.push(new);
    }

    fn new_view(&mut self) -> u32 {
        self.views += 1;
        self.views - 1
    }

    /// Takes note of two states' pairs. Returns the [`effect`] of each on the other, and whether both
    /// must be kept apart.
    #[inline(always)]
    fn meet(&mut self, chain: &mut Chain, a: Slot, b: Slot) -> ([u64; 2], bool) {
        let (there, back) = (chain.table.preview(a, b), chain.table.preview(b, a));
        let ((c, d), (e, f)) = (there.plain().unwrap_or((a, b)), back.plain().unwrap_or((b, a)));
        self.is_ordered |= (c, d) != (f, e);
        let is_plain = there.plain().is_some() && back.plain().is_some();
        let is_apart = !is_plain && self.note_rules(chain, a, b);
        ([pack(chain, d, e), pack(chain, f, c)], is_apart)
    }

    #[inline(never)]
    fn note_rules(&mut self, chain: &mut Chain, a: Slot, b: Slot) -> bool {
        let mut is_apart = false;
        for &(a, b) in &[(a, b), (b, a)][usize::from(a == b)..] {
            let entry = chain.table.preview(a, b);
            let is_random = chain.table.chances(a, b).is_some();
            if is_random {
                self.random.push((a, b));
            } else if entry.plain().is_none() && !self.is_hopeless() {
                self.special.push((a, b));
            }
            // A deferred pair may turn plain later, and must not speak for a whole view then.
            is_apart |= is_random || entry.is_deferred();
        }
        let [there, back] =
            [(a, b), (b, a)].map(|(a, b)| chain.table.chances(a, b).unwrap_or_default());
        self.is_ordered |= !there.iter().copied().eq(back.iter().map(|&(p, c, d)| (p, d, c)));
        is_apart
    }
}

/// What `a` makes of `b`, as the initiator and as the responder. A pair that is not plain does nothing.
fn effect(chain: &mut Chain, a: Slot, b: Slot) -> u64 {
    let as_initiator = chain.table.preview(a, b).plain().map_or(b, |products| products.1);
    let as_responder = chain.table.preview(b, a).plain().map_or(b, |products| products.0);
    pack(chain, as_initiator, as_responder)
}

#[inline(always)]
fn pack(chain: &Chain, as_initiator: Slot, as_responder: Slot) -> u64 {
    let is_seen = !chain.tuning.has(Fault::ViewsIgnoreResponders);
    u64::from(as_initiator) | (u64::from(is_seen) * u64::from(as_responder)) << 32
}

#[inline(always)]
fn mix(digest: u64, effect: u64) -> u64 {
    (digest.rotate_left(23) ^ effect).wrapping_mul(0x9E37_79B9_7F4A_7C15)
}
