//! Every engine against the exact chain: counts, first anomaly and time of silence, jointly.

use std::collections::BTreeMap;

use headcount_core::Transition;

use super::chi_square::{SIGNIFICANCE, against_law, histogram};
use super::exact_chain::{Ending, law};
use super::toys::Toy;
use super::tuned;
use crate::Engine;
use crate::tuning::{Fault, Tuning};

const SAMPLES: u64 = 20_000;

type Case = (Toy, u128);

fn p_value((toy, interactions): &Case, engine: Engine, tuning: Tuning) -> f64 {
    let visible = |ending: Ending| match tuning.always_views {
        true => Ending { silent_since: ending.silent_since.map(|_| 0), ..ending },
        false => ending,
    };
    let simulation = tuned(toy.clone(), engine, tuning).until_interactions(*interactions);
    let observed = histogram((0..SAMPLES).map(|seed| {
        let outcome = simulation.clone().seed(seed).run().unwrap();
        assert!(outcome.silent || outcome.interactions == *interactions);
        visible(Ending::of(&outcome, toy.initial.len()))
    }));
    let mut expected = BTreeMap::new();
    for (ending, p) in law(toy, *interactions) {
        *expected.entry(visible(ending)).or_default() += p;
    }
    against_law(&observed, &expected)
}

fn assert_exact(cases: &[Case], engine: Engine, tuning: Tuning) {
    for (index, case) in cases.iter().enumerate() {
        let p = p_value(case, engine, tuning);
        assert!(p > SIGNIFICANCE, "case {index} under {engine} with {tuning:?}: p = {p}");
    }
}

fn assert_caught(cases: &[Case], engine: Engine, tuning: Tuning, fault: Fault) {
    let tuning = Tuning { fault: Some(fault), ..tuning };
    assert!(cases.iter().any(|case| p_value(case, engine, tuning) < SIGNIFICANCE), "{fault:?}");
}

fn general_cases() -> Vec<Case> {
    let signal_late = |a, b| match (a, b) {
        (0, 0) => Transition::To(1, 0),
        (0, 1) => Transition::Anomaly("late", 2, 2),
        _ => Transition::Null,
    };
    vec![
        (Toy::deterministic(1, &[1, 1, 0], 0.0), 5),
        (Toy::deterministic(2, &[2, 1, 0], 0.2), 4),
        (Toy::deterministic(3, &[4, 3, 1, 0], 0.5), 9),
        (Toy::deterministic(4, &[20, 6, 4], 0.1), 25),
        (Toy::motley(5, &[1, 0, 1]), 4),
        (Toy::motley(6, &[1, 1, 1]), 5),
        (Toy::motley(7, &[6, 3, 1]), 8),
        (Toy::slow_leader(3), 6),
        (Toy::slow_leader(7), 60),
        (Toy::epidemic(9), 50),
        (Toy::rock_paper_scissors(&[5, 4, 3]), 20),
        (Toy::new(&[14, 0, 0], signal_late), 12),
    ]
}

fn view_cases() -> Vec<Case> {
    let mut cases = general_cases();
    cases.extend([
        (gambling(), 7),
        (Toy::with_views(8, &[1, 1, 1, 1, 0, 1]), 3),
        (Toy::with_views(9, &[3, 2, 0, 1, 1, 2]), 4),
        (
            Toy::new(&[2, 2, 2, 1, 1, 0], |a, b| {
                Transition::To((a + b / 3 + 1) % 6, (b + a / 3 + 1) % 6)
            }),
            5,
        ),
    ]);
    cases
}

/// Random rules with two outcomes, with one side left to chance, and with the same odds twice.
fn gambling() -> Toy {
    Toy::new(&[4, 3, 1, 1], |a, b| match (a, b) {
        (0, 0) => Transition::Random(vec![(0.5, 1, 2), (0.3, 3, 0)]),
        (0, 1 | 2) => Transition::Random(vec![(0.25, 1, 3 - b), (0.75, 2, 3 - b)]),
        (1, 0) => Transition::Random(vec![(0.4, 1, 3)]),
        (3, _) => Transition::To(0, b),
        _ => Transition::Null,
    })
}

/// No rule has a chance above 0.3, and most runs fall silent.
fn unlikely_cases() -> Vec<Case> {
    let rule = |a, b| match (a, b) {
        (1, 0) => Transition::Random(vec![(0.2, 1, 1), (0.1, 2, 1)]),
        (0, 2) => Transition::Random(vec![(0.05, 2, 2)]),
        _ => Transition::Null,
    };
    vec![(Toy::new(&[3, 2, 0], rule), 70), (Toy::new(&[9, 5, 2], rule), 40)]
}

fn cargo_cases() -> Vec<Case> {
    vec![(Toy::with_cargo(&[2, 0, 0, 1, 0, 0]), 9), (Toy::with_cargo(&[4, 1, 0, 1, 2, 0]), 10)]
}

fn with_degree(degree: f64) -> Tuning {
    Tuning { degree: Some(degree), ..Tuning::default() }
}

#[test]
fn agents_samples_the_chain() {
    assert_exact(&general_cases(), Engine::Agents, Tuning::default());
    assert_caught(&general_cases(), Engine::Agents, Tuning::default(), Fault::LowerAgentInitiates);
    assert_exact(&[(gambling(), 7)], Engine::Agents, Tuning::default());
    assert_caught(&[(gambling(), 7)], Engine::Agents, Tuning::default(), Fault::PairsShareAToss);
}

#[test]
fn the_lottery_samples_the_chain() {
    let tuning = Tuning { always_lottery: true, ..Tuning::default() };
    assert_exact(&general_cases(), Engine::Agents, tuning);
    assert_exact(
        &cargo_cases(),
        Engine::Agents,
        Tuning { always_strip: true, restless: true, ..tuning },
    );
    assert_caught(&general_cases(), Engine::Agents, tuning, Fault::LotteryForgetsDrawnAgents);
}

#[test]
fn thinning_keeps_the_law() {
    for engine in [Engine::Forest, Engine::Batch] {
        assert_exact(&unlikely_cases(), engine, with_degree(0.7));
    }
    assert_exact(
        &unlikely_cases(),
        Engine::Forest,
        Tuning { always_views: true, ..with_degree(0.7) },
    );
    assert_caught(
        &unlikely_cases(),
        Engine::Forest,
        with_degree(0.7),
        Fault::ThinnedEventsComeEvenly,
    );
}

#[test]
fn loners_keep_the_law() {
    let tuning = Tuning { always_hold: true, ..with_degree(0.8) };
    assert_exact(&general_cases()[4..], Engine::Forest, tuning);
    assert_exact(&cargo_cases(), Engine::Forest, Tuning { always_strip: true, ..tuning });
    assert_caught(&general_cases(), Engine::Forest, tuning, Fault::LonersCountTwice);
}

#[test]
fn split_meetings_keep_the_law() {
    let cases = [(Toy::deterministic(4, &[20, 6, 4], 0.1), 25), (gambling(), 7)];
    let tuning = Tuning { always_split: true, always_views: true, ..with_degree(0.7) };
    assert_exact(&cases, Engine::Forest, tuning);
}

#[test]
fn jump_samples_the_chain() {
    assert_exact(&general_cases(), Engine::Jump, Tuning::default());
    assert_caught(&general_cases(), Engine::Jump, Tuning::default(), Fault::JumpSkipsOneMore);
    assert_exact(&unlikely_cases(), Engine::Jump, Tuning::default());
    assert_caught(&unlikely_cases(), Engine::Jump, Tuning::default(), Fault::JumpForgetsWeight);
}

#[test]
fn batch_samples_the_chain() {
    assert_exact(&general_cases(), Engine::Batch, Tuning { uncut: true, ..Tuning::default() });
    assert_caught(
        &general_cases(),
        Engine::Batch,
        Tuning { uncut: true, ..Tuning::default() },
        Fault::BatchCollidesWithFreshOnly,
    );
}

#[test]
fn forest_samples_the_chain_where_stars_are_common() {
    assert_exact(&general_cases(), Engine::Forest, with_degree(0.7));
    assert_caught(&general_cases(), Engine::Forest, with_degree(0.7), Fault::HubsAlwaysInitiate);
    assert_caught(&general_cases(), Engine::Forest, with_degree(0.7), Fault::EventsAtBatchEnd);
}

#[test]
fn forest_samples_the_chain_where_cycles_and_loops_are_common() {
    assert_exact(&general_cases(), Engine::Forest, with_degree(3.0));
    assert_caught(&general_cases(), Engine::Forest, with_degree(3.0), Fault::ForestKeepsEdgeOrder);
}

#[test]
fn auto_samples_the_chain_however_often_it_switches() {
    assert_exact(&general_cases(), Engine::Auto, Tuning::default());
    assert_exact(&general_cases(), Engine::Auto, Tuning { restless: true, ..Tuning::default() });
}

#[test]
fn views_keep_the_law() {
    let tuning = Tuning { always_views: true, ..with_degree(0.7) };
    assert_exact(&view_cases(), Engine::Forest, tuning);
    assert_exact(&view_cases(), Engine::Batch, tuning);
    assert_caught(&view_cases(), Engine::Forest, tuning, Fault::ViewsIgnoreResponders);
    assert_caught(&[(gambling(), 7)], Engine::Forest, tuning, Fault::GamblesForgetEarlierOutcomes);
}

#[test]
fn quartets_keep_the_law_also_when_idle_ones_are_skipped() {
    let relay = |a, b| match (a, b) {
        (0, 1) => Transition::To(1, 2),
        (1, 0) => Transition::To(0, 3),
        (3, 2) => Transition::To(1, 1),
        _ => Transition::Null,
    };
    let token = |a, b| match (a, b) {
        (0, 1..7) => Transition::To(b + 1, 0),
        (1..7, 0) => Transition::To(0, a + 1),
        _ => Transition::Null,
    };
    let cases =
        [(Toy::new(&[12, 2, 2, 0], relay), 8), (Toy::new(&[7, 1, 0, 0, 0, 0, 0, 0], token), 3)];
    for always_views in [false, true] {
        let tuning = Tuning { always_views, ..with_degree(1.0) };
        assert_exact(&cases, Engine::Forest, tuning);
        assert_caught(&cases, Engine::Forest, tuning, Fault::PathsStartInTheMiddle);
    }
    let tuning = Tuning { always_views: true, ..with_degree(1.0) };
    assert_caught(&cases, Engine::Forest, tuning, Fault::IdleStatesMayReact);
}

#[test]
fn pooled_quartets_keep_the_law() {
    // Each agent learns the longest chain of interactions that led to it, or counts its own.
    let depth = |a: usize, b: usize| Transition::To((a.max(b) + 1).min(4), (a.max(b) + 1).min(4));
    let degree = |a: usize, b: usize| Transition::To((a + 1).min(3), (b + 1).min(3));
    let cases = [
        (Toy::new(&[12, 0, 0, 0], degree), 6),
        (Toy::new(&[12, 0, 0, 0, 0], depth), 6),
        (Toy::deterministic(3, &[8, 3, 1, 0], 0.2), 6),
        (Toy::with_views(9, &[3, 2, 0, 1, 1, 2]), 4),
        (gambling(), 5),
    ];
    let tuning = Tuning { always_views: true, always_pool: true, ..with_degree(1.0) };
    assert_exact(&cases, Engine::Forest, tuning);
    assert_caught(&cases, Engine::Forest, tuning, Fault::PathsKeepTheirHub);
}

#[test]
fn the_sieve_keeps_the_law() {
    // 1 and 2 annihilate, and only the lone 3 or 4 can wake the inert 0.
    let rule = |a, b| match (a, b) {
        (1, 2) => Transition::To(0, 0),
        (2, 1) => Transition::To(2, 2),
        (3, 0) => Transition::To(4, 1),
        (_, 4) => Transition::To(a, 3),
        _ => Transition::Null,
    };
    let cases = [
        (Toy::new(&[3, 4, 4, 1, 0], rule), 14),
        (Toy::new(&[2, 3, 2, 1, 1], rule), 9),
        (Toy::new(&[5, 5, 4, 0, 0], rule), 20),
    ];
    let tuning = Tuning { always_views: true, always_sieve: true, ..with_degree(0.8) };
    assert_exact(&cases, Engine::Forest, tuning);
    assert_exact(&general_cases(), Engine::Forest, tuning);
    assert_caught(&cases, Engine::Forest, tuning, Fault::SieveForgetsScarceAgents);
}

#[test]
fn cargo_keeps_the_law() {
    let tuning = Tuning { always_strip: true, restless: true, ..with_degree(0.9) };
    for &engine in Engine::ALL {
        assert_exact(&cargo_cases(), engine, tuning);
        assert_exact(&cargo_cases(), engine, Tuning::default());
    }
    assert_caught(&cargo_cases(), Engine::Auto, tuning, Fault::CargoReversed);
}

#[test]
fn labels_by_conduct_keep_the_law() {
    let cases = [(Toy::with_alike_cargo(&[0, 0, 2, 0, 0, 1, 0, 0, 1, 0, 0, 2]), 5)];
    for engine in [Engine::Agents, Engine::Jump, Engine::Forest] {
        assert_exact(&cases, engine, Tuning::default());
    }
    // Only labelled agents have this fault, and rules read cargo from the start.
    let first_step = [(cases[0].0.clone(), 1)];
    assert_caught(&first_step, Engine::Jump, Tuning::default(), Fault::CargoReversed);
}
