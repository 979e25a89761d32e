//! Seeded random files.

use headcount_core::{Protocol, Transition};
use headcount_protocols::{ParseState, rules};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::load;

const PIECES: &[&str] = &[
    "A", "B", "α", "Α", "x₁", "2", "0", "1/2", ".5", "%", " ", " ", "+", "-", ">", "<", "!", "->",
    "→", "@", "(", ")", ",", "=", ":", "\"", "”", "\\", "\\to", "#", "/", "\u{A0}", "\u{200B}",
    "\u{301}", "–", "init ", "output ", "expect ", "states ", "rest", "$", "&", ".", "7", "_{1}",
    "rate ", "inputs ", "param ", "*", " mod ",
];

fn jumble(rng: &mut Xoshiro256PlusPlus, most: usize) -> String {
    (0..rng.random_range(0..=most)).map(|_| *PIECES.choose(rng).unwrap()).collect()
}

/// Random rules on states with random names.
struct Table {
    names: Vec<String>,
    rules: Vec<Transition<usize>>,
}

impl Table {
    fn random(rng: &mut Xoshiro256PlusPlus) -> Self {
        let mut names: Vec<_> = (0..4).map(|_| jumble(rng, 3)).collect();
        names.sort();
        names.dedup();
        let q = names.len();
        let mut rule = |_| {
            let [c, d, e, f] = [(); 4].map(|()| rng.random_range(0..q));
            match rng.random_range(0..3) {
                0 => Transition::Null,
                1 => Transition::To(c, d),
                _ => {
                    Transition::Random(vec![(rng.random::<f64>().powi(9) / 2.0, c, d), (0.5, e, f)])
                }
            }
        };
        Self { rules: (0..q * q).map(&mut rule).collect(), names }
    }
}

impl Protocol for Table {
    type State = String;

    fn initial(&self) -> Vec<(String, u64)> {
        self.names.iter().cloned().zip(2..).collect()
    }

    fn transition(&self, a: &String, b: &String) -> Transition<String> {
        let [i, j] = [a, b].map(|name| self.names.binary_search(name).unwrap());
        named(&self.rules[i * self.names.len() + j], |state| self.names[*state].clone())
            .simplified(a, b)
    }

    fn state_name(&self, state: &String) -> String {
        state.clone()
    }
}

fn named<S>(transition: &Transition<S>, name: impl Fn(&S) -> String) -> Transition<String> {
    match transition {
        Transition::To(c, d) => Transition::To(name(c), name(d)),
        Transition::Random(outcomes) => {
            Transition::Random(outcomes.iter().map(|(p, c, d)| (*p, name(c), name(d))).collect())
        }
        _ => Transition::Null,
    }
}

#[test]
fn any_protocol_with_any_names_survives_writing_and_reading() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    for _ in 0..5000 {
        let table = Table::random(&mut rng);
        let text = rules::write(&table, 4).unwrap();
        let read = load(&text, None, None).unwrap_or_else(|error| panic!("{error}\n{text}"));
        let state =
            |name: &String| read.parse_state(name).unwrap_or_else(|| panic!("{name}\n{text}"));
        for a in &table.names {
            for b in &table.names {
                let found =
                    named(&read.transition(&state(a), &state(b)), |state| read.state_name(state));
                assert_eq!(found, table.transition(a, b), "{text}");
            }
        }
        let initial: Vec<_> =
            table.initial().iter().map(|(name, count)| (state(name), *count)).collect();
        assert_eq!(read.initial(), initial);
        assert_eq!(load(&text, None, Some(&read.init_text())).unwrap().initial(), initial);
    }
}

#[test]
fn a_damaged_file_is_refused_by_name_or_has_a_canonical_text_that_reads_back() {
    let clean = include_bytes!("../../../../docs/examples/exact-majority.rules");
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(2);
    let (mut accepted, mut refused) = (0, 0);
    for _ in 0..30_000 {
        let mut bytes = clean.to_vec();
        for _ in 0..rng.random_range(1..3) {
            let start = rng.random_range(0..bytes.len());
            let end = bytes.len().min(start + rng.random_range(0..4));
            let damage =
                if rng.random_bool(0.1) { vec![rng.random()] } else { jumble(&mut rng, 3).into() };
            bytes.splice(start..end, damage);
        }
        match load(&bytes, Some(100), None) {
            Ok(protocol) => {
                let text = protocol.canonical_text();
                let again =
                    load(&text, None, None).unwrap_or_else(|error| panic!("{error}\n{text}"));
                let settled = again.canonical_text();
                assert!(
                    text.lines().filter(|line| !line.starts_with('#')).eq(settled.lines()),
                    "{text}\n{settled}"
                );
                accepted += 1;
            }
            Err(error) => {
                assert!(error.starts_with("test.rules:"), "{error}");
                refused += 1;
            }
        }
    }
    assert!(accepted > 1000 && refused > 1000, "{accepted} accepted, {refused} refused");
}
