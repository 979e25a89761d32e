//! Seeded protocols, many of which are right or nearly so.

use headcount_core::Transition;
use headcount_verify::Verifier;
use rand::seq::{IndexedRandom, IteratorRandom};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Rng;

use super::table::{Expect, Table, inputs_up_to};

/// A random protocol for an even seed, and a mutant of a right one for an odd seed.
pub fn case(seed: u64) -> Table {
    let rng = &mut Rng::seed_from_u64(seed);
    if seed.is_multiple_of(2) { random(rng) } else { mutant(rng) }
}

fn random(rng: &mut Rng) -> Table {
    let states = rng.random_range(2..=5);
    let opinions: Vec<_> = (0..states).map(|_| rng.random_bool(0.5)).collect();
    let mut table = Table::new(&[], &opinions, Expect::Share(50));
    for _ in 0..rng.random_range(1..=3 * states) {
        set_a_rule(&mut table, rng);
    }
    fit_the_claim(&mut table, rng);
    table
}

fn mutant(rng: &mut Rng) -> Table {
    let size = rng.random_range(2..=5);
    let mut table = match rng.random_range(0..4) {
        0 => Table::majority(),
        1 => Table::flock(size),
        2 => Table::tower(size),
        _ => Table::remainder(size.min(4), rng.random_range(0..size.min(4))),
    };
    for _ in 0..rng.random_range(1..=2) {
        let state = rng.random_range(0..table.opinions.len());
        match rng.random_range(0..10) {
            0 => drop(table.rules.keys().choose(rng).copied().map(|key| table.rules.remove(&key))),
            1 => table.opinions[state] = *[None, Some(false), Some(true)].choose(rng).unwrap(),
            2 => fit_the_claim(&mut table, rng),
            3 => undo_a_rule(&mut table, rng),
            4 => add_a_twin(&mut table, state, rng),
            _ => set_a_rule(&mut table, rng),
        }
    }
    table
}

/// Gives an ordered pair a plain rule, a swap, a signal or one more random outcome.
fn set_a_rule(table: &mut Table, rng: &mut Rng) {
    let [a, b, c, d] = [(); 4].map(|()| rng.random_range(0..table.opinions.len()));
    let rule = match (rng.random_range(0..12), table.rules.get(&(a, b))) {
        (0, _) => Transition::To(b, a),
        (1, _) => Transition::Anomaly("signal", a, b),
        (2, _) => Transition::Anomaly("signal", c, d),
        (3..6, Some(&Transition::To(e, f))) => Transition::Random(vec![(0.5, e, f), (0.1, c, d)]),
        (3, _) => Transition::Random(vec![(0.5, b, a), (0.5, c, d)]),
        (4..8, _) => Transition::To(a, d),
        _ => Transition::To(c, d),
    };
    table.rules.insert((a, b), rule);
}

/// Cycles keep every linear invariant, so only the layers can tell that they matter.
fn undo_a_rule(table: &mut Table, rng: &mut Rng) {
    if let Some((&(a, b), &Transition::To(c, d))) = table.rules.iter().choose(rng) {
        table.rules.insert((d, c), Transition::To(b, a));
    }
}

/// Adds a state that acts as `state` does, into which a rule can turn that, and perhaps back.
fn add_a_twin(table: &mut Table, state: usize, rng: &mut Rng) {
    let twin = table.opinions.len();
    table.opinions.push(table.opinions[state]);
    let either = |s| if s == state { vec![s, twin] } else { vec![s] };
    for ((a, b), rule) in table.rules.clone() {
        for a in either(a) {
            table.rules.extend(either(b).into_iter().map(|b| ((a, b), rule.clone())));
        }
    }
    let other = rng.random_range(0..twin);
    table.rules.insert((state, other), Transition::To(twin, other));
    if rng.random_bool(0.5) {
        table.rules.insert((twin, other), Transition::To(state, other));
    }
}

/// Picks a claim that the protocol meets with two and three agents, if there is one.
fn fit_the_claim(table: &mut Table, rng: &mut Rng) {
    let output = |input| (input, Verifier::new(table.on(input)).run().unwrap().output);
    let seen: Vec<_> = inputs_up_to(3).map(output).collect();
    let mut claims: Vec<_> = [30, 50, 51, 100].map(Expect::Share).into();
    for (a, b) in (-2..=2).flat_map(|a| (-2..=2).map(move |b| (a, b))) {
        claims.extend((-3..=4).map(|c| Expect::AtLeast(a, b, c)));
        claims.extend((2..=4).flat_map(|m| (0..m).map(move |c| Expect::Congruent(a, b, c, m))));
    }
    let fits = |claim: &&Expect| {
        seen.iter().all(|([x, y], said)| {
            *said == Some(headcount_core::Output::Bool(claim.holds(*x as i64, *y as i64)))
        })
    };
    table.expect = *claims.iter().filter(fits).choose(rng).or(claims.choose(rng)).unwrap();
}
