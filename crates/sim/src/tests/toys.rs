//! Small protocols over numbered states.

use headcount_core::{Protocol, Transition};
use rand::{RngExt, SeedableRng};

use crate::sample::Rng;

#[derive(Clone)]
pub struct Toy {
    pub initial: Vec<u64>,
    rules: Vec<Transition<usize>>,
    /// States below this are `cargo * kinds + kind`. Stripped states follow, in order of kind.
    full_states: usize,
    kinds: Option<usize>,
}

impl Toy {
    pub fn new(initial: &[u64], mut rule: impl FnMut(usize, usize) -> Transition<usize>) -> Self {
        let q = initial.len();
        let rules = (0..q * q).map(|pair| rule(pair / q, pair % q)).collect();
        Self { initial: initial.to_vec(), rules, full_states: q, kinds: None }
    }

    /// Asymmetric rules, of which about `nulls` are null.
    pub fn deterministic(seed: u64, initial: &[u64], nulls: f64) -> Self {
        let (mut rng, q) = (Rng::seed_from_u64(seed), initial.len());
        Self::new(initial, |_, _| match rng.random_bool(nulls) {
            true => Transition::Null,
            false => Transition::To(rng.random_range(0..q), rng.random_range(0..q)),
        })
    }

    /// Null, certain, random and signalling rules.
    pub fn motley(seed: u64, initial: &[u64]) -> Self {
        let (mut rng, q) = (Rng::seed_from_u64(seed), initial.len());
        Self::new(initial, |_, _| {
            let [c, d, e, f] = [(); 4].map(|()| rng.random_range(0..q));
            match rng.random_range(0..9) {
                0..3 => Transition::Null,
                3..5 => Transition::To(c, d),
                5..7 => Transition::Random(vec![(0.5, c, d), (0.3, e, f)]),
                7 => Transition::Anomaly("one", c, d),
                _ => Transition::Anomaly("other", c, d),
            }
        })
    }

    /// Three states to a view, each with its own reaction to each view.
    pub fn with_views(seed: u64, initial: &[u64]) -> Self {
        let (mut rng, q) = (Rng::seed_from_u64(seed), initial.len());
        let reaction: Vec<[usize; 2]> =
            (0..q * q).map(|_| [(); 2].map(|()| rng.random_range(0..q))).collect();
        // As responders, states are told apart more finely than as initiators.
        let as_responder = |b: usize| b / 3 + usize::from(b == q - 1);
        Self::new(initial, |a, b| {
            Transition::To(reaction[a * q + as_responder(b)][0], reaction[b * q + a / 3][1])
        })
    }

    /// Three kinds with a cargo bit. Kind 2 reads it, when two meet: they signal if it differs.
    pub fn with_cargo(initial: &[u64; 6]) -> Self {
        let rule = |a: usize, b: usize| {
            let (x, y) = (a - a % 3, b - b % 3);
            match (a % 3, b % 3) {
                (0, 0) => Transition::To(x + 1, y),
                (1, 0) => Transition::To(x + 2, y + 1),
                (1, 1) => Transition::To(x, y + 2),
                (2, 2) if x != y => Transition::Anomaly("cargo", 0, 1),
                _ => Transition::Null,
            }
        };
        Self { kinds: Some(3), ..Self::new(initial, rule) }
    }

    /// The same kinds with four cargoes. When two of kind 2 meet, the initiator's tells them what to
    /// do: the even ones one thing, and the odd ones another.
    pub fn with_alike_cargo(initial: &[u64; 12]) -> Self {
        let rule = |a: usize, b: usize| {
            let (x, y) = (a - a % 3, b - b % 3);
            match (a % 3, b % 3) {
                (2, 2) if x % 2 == 0 => Transition::To(x, y + 1),
                (2, 2) => Transition::To(x + 1, y + 2),
                (0, 1) => Transition::To(x + 2, y),
                _ => Transition::Null,
            }
        };
        Self { kinds: Some(3), ..Self::new(initial, rule) }
    }

    pub fn epidemic(n: u64) -> Self {
        Self::new(&[n - 1, 1], |a, b| Transition::To(a, a | b))
    }

    /// State 1 is a leader.
    pub fn slow_leader(n: u64) -> Self {
        Self::new(&[0, n], |a, b| Transition::To(a, b & !a))
    }

    pub fn rock_paper_scissors(initial: &[u64; 3]) -> Self {
        Self::new(initial, |a, b| {
            let winner = if (a + 1) % 3 == b { a } else { b };
            Transition::To(winner, winner)
        })
    }
}

impl Protocol for Toy {
    type State = usize;

    fn initial(&self) -> Vec<(usize, u64)> {
        self.initial.iter().copied().enumerate().collect()
    }

    fn transition(&self, a: &usize, b: &usize) -> Transition<usize> {
        let q = self.full_states;
        if *a < q && *b < q {
            return self.rules[a * q + b].clone();
        }
        match &self.rules[a % q * q + b % q] {
            _ if (a % 3, b % 3) == (2, 2) => Transition::NeedsCargo,
            Transition::To(c, d) => Transition::To(c + a / q * q, d + b / q * q),
            other => other.clone(),
        }
    }

    fn without_cargo(&self, state: &usize) -> Option<usize> {
        self.kinds.map(|kinds| self.full_states + state % kinds)
    }

    fn with_cargo(&self, stripped: &usize, owner: &usize) -> usize {
        owner - owner % 3 + stripped % 3
    }
}
