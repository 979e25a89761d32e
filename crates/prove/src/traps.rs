//! Traps and siphons, which rule out solutions of the flow equation that no schedule has.
//!
//! A *trap* is a set of states that every rule which takes an agent from it leaves an agent in. Once
//! it has an agent it always has one. A *siphon* is a trap of the rules run backwards: once empty,
//! it stays empty. Any set is a trap or siphon for a run that fires none of the rules that break it.
//!
//! In `slow-parity` the leaders are a trap, and a siphon: there is one at the end exactly if there
//! was one at the start. Test: `soundness::what_is_proved_passes_the_explorer`.

use crate::endings::{end, fired, start};
use crate::net::{Net, Pair, Rule};
use crate::smt::{Formula, Sum, Values, Var};

/// Which way an [`Invariant`](crate::Invariant) holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum InvariantKind {
    /// Once these states have an agent, they always have one.
    Trap,
    /// Once these states have no agent, they never get one.
    Siphon,
}

impl InvariantKind {
    /// `trap` or `siphon`.
    pub fn name(self) -> &'static str {
        match self {
            Self::Trap => "trap",
            Self::Siphon => "siphon",
        }
    }
}

/// A set of states that stays occupied as time runs forwards (a trap) or backwards (a siphon).
#[derive(Clone)]
pub(crate) struct Trap {
    pub kind: InvariantKind,
    members: Vec<bool>,
}

impl Trap {
    /// A minimal trap or siphon that the solution breaks. Those of the whole net come first, since
    /// they bind every run; then those of the rules that the solution fires.
    pub fn broken_by(net: &Net, values: &Values) -> Option<Self> {
        let numbered = net.rules.iter().zip(0..);
        let used = numbered.filter(|(_, number)| values.is_positive(fired(*number)));
        let used: Vec<_> = used.map(|(rule, _)| *rule).collect();
        [&net.rules, &used].into_iter().find_map(|rules| {
            [InvariantKind::Trap, InvariantKind::Siphon].into_iter().find_map(|kind| {
                let mut trap = Self { kind, members: Vec::new() };
                let is_empty = |state| !values.is_positive(trap.counts(state).1);
                trap.members = (0..net.states).map(is_empty).collect();
                trap.minimal(rules, &used)
            })
        })
    }

    /// A minimal trap of `rules` within this set that one of the `used` rules enters.
    fn minimal(self, rules: &[Rule], used: &[Rule]) -> Option<Self> {
        let entered = |set: Self| {
            let trap = set.largest(rules);
            used.iter().any(|rule| trap.is_fed_by(rule)).then_some(trap)
        };
        let mut trap = entered(self)?;
        for state in 0..trap.members.len() {
            if trap.members[state] {
                let mut smaller = trap.clone();
                smaller.members[state] = false;
                trap = entered(smaller).unwrap_or(trap);
            }
        }
        Some(trap)
    }

    /// The largest trap of `rules` within this set.
    fn largest(mut self, rules: &[Rule]) -> Self {
        let mut shrinking = true;
        while std::mem::take(&mut shrinking) {
            for rule in rules {
                if self.is_broken_by(rule) {
                    self.sides(rule).0.into_iter().for_each(|state| self.members[state] = false);
                    shrinking = true;
                }
            }
        }
        self
    }

    /// What every run satisfies, whichever set this is: if the set ever has an agent, and no rule
    /// that breaks it fires, then it has one at last.
    pub fn constraint(&self, net: &Net) -> Formula {
        let firings = |test: fn(&Self, &Rule) -> bool| {
            let numbered = net.rules.iter().zip(0..);
            numbered.filter(move |(rule, _)| test(self, rule)).map(|(_, number)| fired(number))
        };
        let (first, last): (Vec<_>, Vec<_>) = self.states().map(|s| self.counts(s)).unzip();
        Formula::any([
            Sum::of(first.into_iter().chain(firings(Self::is_fed_by))).at_most(0),
            Sum::of(last.into_iter().chain(firings(Self::is_broken_by))).at_least(1),
        ])
    }

    pub fn states(&self) -> impl Iterator<Item = usize> {
        (0..self.members.len()).filter(|state| self.members[*state])
    }

    pub fn is_broken_by(&self, rule: &Rule) -> bool {
        self.meets(self.sides(rule).0) && !self.is_fed_by(rule)
    }

    fn is_fed_by(&self, rule: &Rule) -> bool {
        self.meets(self.sides(rule).1)
    }

    fn meets(&self, [a, b]: Pair) -> bool {
        self.members[a] || self.members[b]
    }

    fn sides(&self, rule: &Rule) -> (Pair, Pair) {
        self.in_time_order(rule.before, rule.after)
    }

    fn counts(&self, state: usize) -> (Var, Var) {
        self.in_time_order(start(state), end(state))
    }

    fn in_time_order<T>(&self, earlier: T, later: T) -> (T, T) {
        match self.kind {
            InvariantKind::Trap => (earlier, later),
            InvariantKind::Siphon => (later, earlier),
        }
    }
}
