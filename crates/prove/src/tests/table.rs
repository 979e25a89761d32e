//! Protocols as tables, with a claim both as text and as a function.

use std::collections::BTreeMap;

use headcount_core::{Output, Protocol, Transition};
use headcount_verify::Verifier;

use super::ok;
use crate::explorer::advance;
use crate::{Claim, Finding, Prover, Solver};

/// A condition on the counts x and y of the states 0 and 1.
#[derive(Clone, Copy, Debug)]
pub enum Expect {
    /// a·x + b·y ≥ c
    AtLeast(i64, i64, i64),
    /// a·x + b·y ≡ c modulo m
    Congruent(i64, i64, i64, i64),
    /// x is at least this percentage of n
    Share(i64),
}

impl Expect {
    pub fn holds(self, x: i64, y: i64) -> bool {
        match self {
            Self::AtLeast(a, b, c) => a * x + b * y >= c,
            Self::Congruent(a, b, c, m) => (a * x + b * y - c) % m == 0,
            Self::Share(percent) => 100 * x >= percent * (x + y),
        }
    }

    fn text(self) -> String {
        let sum = |a, b| format!("{a}*q0 + {b}*q1").replace("+ -", "- ");
        match self {
            Self::AtLeast(a, b, c) => format!("{} >= {c}", sum(a, b)),
            Self::Congruent(a, b, c, m) => format!("{} = {c} (mod {m})", sum(a, b)),
            Self::Share(percent) => format!("q0 >= {percent}%"),
        }
    }
}

/// The input states are 0 and 1. Rules apply only in the order given.
#[derive(Clone, Debug)]
pub struct Table {
    pub rules: BTreeMap<(usize, usize), Transition<usize>>,
    pub opinions: Vec<Option<bool>>,
    pub expect: Expect,
    pub input: [u64; 2],
}

impl Table {
    pub fn new(rules: &[[usize; 4]], opinions: &[bool], expect: Expect) -> Self {
        Self {
            rules: rules.iter().map(|&[a, b, c, d]| ((a, b), Transition::To(c, d))).collect(),
            opinions: opinions.iter().copied().map(Some).collect(),
            expect,
            input: [1, 1],
        }
    }

    /// x > y, with the states A, B, a, b.
    pub fn majority() -> Self {
        let rules = [[0, 1, 2, 3], [0, 3, 0, 2], [1, 2, 1, 3], [2, 3, 3, 3]];
        Self::new(&rules, &[true, false, true, false], Expect::AtLeast(1, -1, 1))
    }

    /// y ≥ `size`, by adding up.
    pub fn flock(size: usize) -> Self {
        let pairs = (0..=size).flat_map(|a| (0..=a).map(move |b| (a, b)));
        let rule = |(a, b)| if a + b >= size { [a, b, size, size] } else { [a, b, a + b, 0] };
        let opinions: Vec<_> = (0..=size).map(|state| state == size).collect();
        Self::new(&Vec::from_iter(pairs.map(rule)), &opinions, Expect::AtLeast(0, 1, size as i64))
    }

    /// y ≥ `size`, by one of two equal agents climbing a level.
    pub fn tower(size: usize) -> Self {
        let climbs = (1..size).map(|level| [level, level, level + 1, level]);
        let rules: Vec<_> = climbs.chain((0..size).map(|low| [size, low, size, size])).collect();
        Self { rules: Self::new(&rules, &[], Expect::Share(0)).rules, ..Self::flock(size) }
    }

    /// y ≡ `wanted` modulo m. The states m and m + 1 are followers that say false and true.
    pub fn remainder(m: usize, wanted: usize) -> Self {
        let follower = |sum| m + usize::from(sum == wanted);
        let mut rules = Vec::new();
        for a in 0..m {
            rules.extend((0..=a).map(|b| [a, b, (a + b) % m, follower((a + b) % m)]));
            rules.extend([m, m + 1].map(|b| [a, b, a, follower(a)]));
        }
        let opinions: Vec<_> = (0..m + 2).map(|state| state == wanted || state > m).collect();
        Self::new(&rules, &opinions, Expect::Congruent(0, 1, wanted as i64, m as i64))
    }

    pub fn claim(&self) -> Claim<'_, usize> {
        ok(Claim::new(self, [0, 1], &self.expect.text(), |state| self.opinions[*state]))
    }

    #[track_caller]
    pub fn finding(&self, solver: &mut Solver) -> Finding<usize> {
        let proof = Prover::new(self, &self.claim()).run(solver);
        proof.unwrap_or_else(|error| panic!("{error}\n{self:?}")).finding
    }

    pub fn on(&self, input: [u64; 2]) -> Self {
        Self { input, ..self.clone() }
    }

    /// The explorer's verdict, which owes nothing to this crate.
    pub fn is_right(&self) -> bool {
        Verifier::new(self).run().unwrap().counterexample.is_none()
    }
}

/// All ways to put 2 to `most` agents in `K` states.
pub fn inputs_up_to<const K: usize>(most: u64) -> impl Iterator<Item = [u64; K]> {
    (2..=most).flat_map(|n| {
        let first = std::array::from_fn(|state| if state == 0 { n } else { 0 });
        std::iter::successors(Some(first), |&(mut input)| advance(&mut input).then_some(input))
    })
}

impl Protocol for Table {
    type State = usize;

    fn initial(&self) -> Vec<(usize, u64)> {
        (0..).zip(self.input).collect()
    }

    fn transition(&self, a: &usize, b: &usize) -> Transition<usize> {
        self.rules.get(&(*a, *b)).cloned().unwrap_or(Transition::Null)
    }

    fn output(&self, counts: &[(usize, u64)]) -> Option<Output> {
        let all_say = |value: &bool| counts.iter().all(|(s, _)| self.opinions[*s] == Some(*value));
        [true, false].into_iter().find(all_say).map(Output::Bool)
    }

    fn expected(&self) -> Option<Output> {
        Some(Output::Bool(self.expect.holds(self.input[0] as i64, self.input[1] as i64)))
    }

    fn state_name(&self, state: &usize) -> String {
        format!("q{state}")
    }
}

#[test]
fn every_input_comes_once() {
    let inputs: std::collections::BTreeSet<_> = inputs_up_to::<3>(5).collect();
    assert_eq!((inputs.len(), inputs_up_to::<3>(5).count()), (6 + 10 + 15 + 21, 52));
    assert!(inputs.iter().all(|input| (2..=5).contains(&input.iter().sum::<u64>())));
}
