//! Seeded random conditions, against a direct evaluation.

use headcount_condition::{Condition, Selector};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Random;

const NAMES: [&str; 5] = ["A", "(0,T)", "\"or\"", "role=leader", "n"];

/// A sum's text, and twelve times its value.
fn sum(random: &mut Random, counts: &[i64; 5], whole: bool) -> (String, i64) {
    let constant = random.random_range(0..9);
    let (mut text, mut value) = (constant.to_string(), 12 * constant);
    for _ in 0..random.random_range(1..4) {
        let (name, top) = (random.random_range(0..5), random.random_range(-3..4i64));
        let bottom = if whole { 1 } else { random.random_range(1..5) };
        let sign = if top < 0 { '-' } else { '+' };
        text += &format!(" {sign} {}*{}/{bottom}", top.abs(), NAMES[name]);
        value += 12 * top * counts[name] / bottom;
    }
    (text, value)
}

/// A condition's text, and whether it holds.
fn condition(random: &mut Random, counts: &[i64; 5], depth: u32) -> (String, bool) {
    let choice = random.random_range(0..if depth == 0 { 8 } else { 20 });
    if choice < 8 {
        let [(a, x), (b, y)] = [(); 2].map(|()| sum(random, counts, choice >= 6));
        let congruent = (x - y) % 36 == 0;
        let truths = [x < y, x <= y, x == y, x != y, x >= y, x > y, congruent, !congruent];
        let sign = ["<", "≤", "==", "!=", ">=", ">", "=", "≠"][choice];
        return (
            format!("{a} {sign} {b}{}", if choice >= 6 { " mod 3" } else { "" }),
            truths[choice],
        );
    }
    let [(a, x), (b, y)] = [(); 2].map(|()| condition(random, counts, depth - 1));
    match choice % 3 {
        0 => (format!("not ({a})"), !x),
        1 => (format!("({a}) and ({b})"), x && y),
        _ => (format!("({a}) or ({b})"), x || y),
    }
}

#[test]
fn every_form_of_a_condition_agrees_with_direct_evaluation() {
    let mut random = Random::seed_from_u64(1);
    for _ in 0..5000 {
        let counts = [(); 5].map(|()| random.random_range(0..6));
        let (text, truth) = condition(&mut random, &counts, 3);
        let parsed: Condition = text.parse().unwrap_or_else(|error| panic!("{text}: {error}"));
        let total = |selector: &Selector| match selector {
            Selector::State(name) => {
                counts[NAMES.iter().position(|n| n.trim_matches('"') == name).unwrap()]
            }
            _ => counts[3],
        };
        let mut totals: Vec<_> = parsed.selectors().iter().map(|s| total(s) as u64).collect();
        assert_eq!(parsed.holds(counts[4] as u64, &totals), truth, "{text} for {counts:?}");
        totals.push(counts[4] as u64);
        assert_eq!(parsed.symbolic().holds(&totals), truth, "{text} for {counts:?}");
        assert_eq!(parsed.to_string().parse(), Ok(parsed), "{text}");
    }
}

#[test]
fn any_text_is_refused_in_place_or_has_a_canonical_text() {
    let pieces: Vec<_> =
        "A|A|B|n|1|2|0|1e30|.|^|_|%|+|-|−|*|/|(|)|[|,|\"|\\|=|=|>|>|≤|!| | | and | or |not|mod|é"
            .split('|')
            .collect();
    let mut random = Random::seed_from_u64(2);
    let mut accepted = 0;
    for round in 0..200_000 {
        let length = random.random_range(1..10);
        let text: String = (0..length).map(|_| *pieces.choose(&mut random).unwrap()).collect();
        let is_state = |name: &str| round % 2 == 0 && ["1", "n", "A-", "mod"].contains(&name);
        match Condition::parse_among(&text, &is_state) {
            Ok(parsed) => {
                accepted += 1;
                parsed.holds(u64::MAX, &vec![u64::MAX; parsed.selectors().len()]);
                let again = Condition::parse_among(&parsed.to_string(), &|_| false);
                assert_eq!(again, Ok(parsed), "{text}");
            }
            Err(error) => assert!(error.column() <= text.chars().count() + 1, "{text}: {error}"),
        }
    }
    assert!(accepted > 1000, "{accepted}");
}
