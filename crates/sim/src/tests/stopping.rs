//! Stop conditions against the exact law of the hitting time and of the configuration there.

use std::collections::BTreeMap;

use headcount_core::{Protocol, Transition};

use super::chi_square::{SIGNIFICANCE, against_law, between, histogram};
use super::exact_chain::{Ending, law};
use super::toys::Toy;
use super::tuned;
use crate::tuning::{Fault, Tuning};
use crate::{Condition, Engine, Process, Simulation};

/// States are numbers here, so a condition quotes them.
fn condition(text: &str) -> Condition {
    text.parse().unwrap()
}

fn holds(condition: &Condition, counts: &[u64]) -> bool {
    let total = |selector: &headcount_condition::Selector| {
        let matched = (0..counts.len()).filter(|state| selector.matches(&state.to_string(), &[]));
        matched.map(|state| counts[state]).sum()
    };
    condition.holds(counts.iter().sum(), &Vec::from_iter(condition.selectors().iter().map(total)))
}

/// The index of the hit, if there is one by the `limit`, and the counts then.
type Hit = (Option<u128>, Vec<u64>);

fn exact_hits(toy: &Toy, condition: &Condition, limit: u128) -> BTreeMap<Hit, f64> {
    let (mut hits, mut going) = (BTreeMap::new(), BTreeMap::from([(toy.initial.clone(), 1.0)]));
    let mut from = toy.clone();
    for index in 1..=limit {
        for (counts, p) in std::mem::take(&mut going) {
            from.initial = counts;
            for (Ending { counts, .. }, q) in law(&from, 1) {
                match holds(condition, &counts) {
                    true => *hits.entry((Some(index), counts)).or_default() += p * q,
                    false => *going.entry(counts).or_default() += p * q,
                }
            }
        }
    }
    hits.extend(going.into_iter().map(|(counts, p)| ((None, counts), p)));
    hits
}

fn hits(simulation: &Simulation<Toy>, seeds: std::ops::Range<u64>) -> impl Iterator<Item = Hit> {
    seeds.map(move |seed| {
        let outcome = simulation.clone().seed(seed).run().unwrap();
        let counts = Ending::of(&outcome, simulation.protocol().initial.len()).counts;
        (outcome.stopped.then_some(outcome.interactions), counts)
    })
}

fn small_cases() -> Vec<(Toy, &'static str, u128)> {
    vec![
        (Toy::slow_leader(10), r#""1" <= 5"#, 40),
        (Toy::new(&[20, 4], |a, b| Transition::Random(vec![(0.2, a, a | b)])), r#""1" >= 12"#, 300),
        (Toy::epidemic(30), r#""1" >= 50%"#, 150),
        (Toy::rock_paper_scissors(&[2, 19, 19]), r#""0" = 0 or "1" - "2" > 9"#, 30),
        (Toy::motley(6, &[9, 2, 1]), r#"not "0" > 4 and 2*"1" + "2" != 9"#, 12),
        (Toy::deterministic(3, &[4, 3, 1, 0], 0.5), r#""3" + 2*"0" mod 5 = 0"#, 9),
        (Toy::with_cargo(&[6, 0, 0, 5, 0, 0]), r#""2" >= 2"#, 14),
        (Toy::with_cargo(&[6, 0, 0, 5, 0, 0]), r#""2" + "5" >= 4"#, 14),
    ]
}

fn small_p_value((toy, text, limit): &(Toy, &str, u128), engine: Engine, tuning: Tuning) -> f64 {
    let condition = condition(text);
    let simulation =
        tuned(toy.clone(), engine, tuning).until_interactions(*limit).stop_when(&condition);
    against_law(&histogram(hits(&simulation, 0..4000)), &exact_hits(toy, &condition, *limit))
}

#[test]
fn every_engine_stops_where_the_chain_does() {
    for case in small_cases() {
        for &engine in Engine::ALL {
            let p = small_p_value(&case, engine, Tuning::default());
            assert!(p > SIGNIFICANCE, "{} under {engine}: p = {p}", case.1);
        }
    }
    let by_lottery = Tuning { always_lottery: true, ..Tuning::default() };
    let without_loners = Tuning { always_hold: true, ..Tuning::default() };
    for case in small_cases() {
        assert!(small_p_value(&case, Engine::Agents, by_lottery) > SIGNIFICANCE, "{}", case.1);
        assert!(small_p_value(&case, Engine::Forest, without_loners) > SIGNIFICANCE, "{}", case.1);
    }
    let overshoots = Tuning { fault: Some(Fault::BatchOvershoots), ..Tuning::default() };
    assert!(small_p_value(&small_cases()[0], Engine::Forest, overshoots) < SIGNIFICANCE);
}

/// States 0 and 1 keep each other busy. Scarce 2s turn into 3s on meeting a 0, or with a `chance`.
fn busy_crowd(scarce: u64, chance: f64) -> Toy {
    Toy::new(&[300, 300, scarce, 0], |a, b| match (a, b) {
        (0 | 1, 0 | 1) => Transition::To(a, 1 - a),
        (2, 0) => Transition::Random(vec![(chance, 3, 0)]),
        _ => Transition::Null,
    })
}

#[test]
fn long_reaches_keep_the_law_of_the_agent_array() {
    let cases = [
        (busy_crowd(2, 1.0), r#""2" <= 1"#),
        (busy_crowd(2, 1.0), r#""3" >= 1"#),
        (busy_crowd(100, 1.0), r#""2" <= 40"#),
        (busy_crowd(100, 0.1), r#""3" >= 12"#),
    ];
    let p_value = |(toy, text): &(Toy, &str), engine, fault| {
        let sample = |engine, fault, seeds| {
            let tuning = Tuning { fault, ..Tuning::default() };
            let simulation = tuned(toy.clone(), engine, tuning).stop_when(&condition(text));
            histogram(hits(&simulation, seeds).map(|(index, counts)| {
                assert!(holds(&condition(text), &counts));
                (counts[3], index.unwrap())
            }))
        };
        between(&sample(engine, fault, 0..1000), &sample(Engine::Agents, None, 1000..2000))
    };
    for case in &cases {
        assert!(p_value(case, Engine::Forest, None) > SIGNIFICANCE, "{}", case.1);
    }
    assert!(p_value(&cases[0], Engine::Batch, None) > SIGNIFICANCE);
    assert!(p_value(&cases[1], Engine::Forest, Some(Fault::OneHeldAgentRests)) < SIGNIFICANCE);
}

/// Holding one agent out leaves too few for a witness, so an earlier one must not be trusted.
#[test]
fn silence_is_timed_while_agents_are_held_out() {
    let toy = Toy::new(&[128, 0, 0], |a, b| match (a, b) {
        (0, 0) => Transition::To(1, 1),
        (0, 1) => Transition::Random(vec![(0.01, 2, 1)]),
        _ => Transition::Null,
    });
    let times = |engine, seeds: std::ops::Range<u64>| {
        let simulation = Simulation::new(&toy).engine(engine).stop_when(&condition(r#""1" >= n"#));
        histogram(seeds.map(|seed| simulation.clone().seed(seed).run().unwrap().interactions))
    };
    assert!(
        between(&times(Engine::Forest, 0..500), &times(Engine::Jump, 500..1000)) > SIGNIFICANCE
    );
}

#[test]
fn a_trillion_agents_stop_at_exactly_half() {
    let n = 1_000_000_000_000;
    let half = Simulation::new(Toy::epidemic(n)).stop_when(&condition(r#""1" >= n/2"#));
    let outcome = half.run().unwrap();
    assert!(outcome.stopped && !outcome.silent);
    assert_eq!(outcome.counts, [(0, n / 2), (1, n / 2)]);
}

#[test]
fn a_condition_on_a_few_agents_leaves_a_billion_to_batches() {
    let mut toy = busy_crowd(3, 1.0);
    toy.initial[..2].fill(500_000_000);
    for text in [r#""3" >= 1"#, r#""2" < 3"#] {
        let outcome = Simulation::new(&toy).stop_when(&condition(text)).run().unwrap();
        assert!(outcome.counts.contains(&(3, 1)));
        assert_eq!(outcome.engines, [(Engine::Forest, outcome.interactions)]);
    }
}

#[test]
fn a_stopped_run_goes_on_under_another_condition() {
    for &engine in Engine::ALL {
        let simulation = Simulation::new(Toy::slow_leader(200)).engine(engine);
        let mut run = simulation.stop_when(&condition(r#""1" <= n"#)).start().unwrap();
        assert!(run.is_stopped() && !run.step().unwrap());
        for leaders in [150, 20, 1] {
            run.stop_when(Some(&condition(&format!(r#""1" <= 0{leaders}"#))));
            while run.step().unwrap() {}
            assert!(run.is_stopped() && run.counts().contains(&(1, leaders)));
            assert_eq!(run.is_silent(), leaders == 1, "{engine}");
        }
    }
}

#[test]
fn a_run_that_stops_with_its_cargo_off_knows_its_silence() {
    let toy = Toy::with_cargo(&[0, 0, 3, 0, 0, 2]);
    let always_strip = Tuning { always_strip: true, ..Tuning::default() };
    for seed in 0..300 {
        let simulation = tuned(&toy, Engine::Jump, always_strip).seed(seed).stop_at_anomaly(true);
        let outcome = simulation.run().unwrap();
        let can_change = outcome.counts.iter().any(|(a, many)| {
            let mut partners = outcome.counts.iter().filter(|(b, _)| a != b || *many > 1);
            partners.any(|(b, _)| toy.transition(a, b) != Transition::Null)
        });
        assert_eq!(outcome.silent, !can_change);
    }
}
