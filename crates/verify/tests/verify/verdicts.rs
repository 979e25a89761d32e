//! Stability, silence and counterexamples on protocols whose verdict is plain to see.

use headcount_core::Output;
use headcount_core::Transition::{Anomaly, Fail, Null, Random, To};
use headcount_verify::{Error, Fault, Step, Verdict, Verifier, replay};
use serde_json::{Value, json};

use crate::toy::{Toy, slow_leader, voter};

fn check(toy: &Toy) -> Verdict<u32> {
    Verifier::new(toy).run().unwrap()
}

fn fault(toy: &Toy) -> Option<(Fault, usize)> {
    let found = check(toy).counterexample?;
    Some((found.fault, found.schedule.len()))
}

#[test]
fn a_protocol_without_output_is_judged_on_silence_alone() {
    let verdict = check(&slow_leader(5));
    assert_eq!((verdict.stable, verdict.silent), (true, true));
    assert_eq!((verdict.correct, verdict.output), (None, None));
    assert_eq!((verdict.configurations, verdict.states), (5, 2));
}

#[test]
fn no_output_is_wrong_where_one_is_expected() {
    let toy = slow_leader(3).expecting(true);
    assert_eq!(fault(&toy), Some((Fault::Wrong, 2)));
}

#[test]
fn the_shortest_way_to_the_wrong_consensus_is_found() {
    let toy = voter(2, 5).expecting(true);
    assert_eq!(fault(&toy), Some((Fault::Wrong, 5)));
    assert_eq!(check(&toy).correct, Some(false));
}

#[test]
fn two_possible_outputs_are_unstable_even_if_none_is_expected() {
    let toy = voter(2, 5);
    assert_eq!(fault(&toy), Some((Fault::Ambiguous, 5)));
    assert_eq!(check(&toy).output, Some(Output::Bool(true)));
}

#[test]
fn an_output_that_keeps_changing_is_unstable() {
    let blink = Toy::new(&[(1, 2)], |a, b| To(1 - a, 1 - b)).voting(|s| Some(s == 1));
    assert_eq!(fault(&blink), Some((Fault::Unsettled, 1)));
    assert_eq!(fault(&blink.expecting(true)), Some((Fault::Unsettled, 1)));
}

#[test]
fn agents_that_swap_states_forever_are_not_silent() {
    let toy = Toy::new(&[(0, 1), (1, 1)], |a, b| To(b, a));
    assert!(check(&toy).stable);
    assert_eq!(fault(&toy), Some((Fault::NeverSilent, 0)));
}

#[test]
fn an_outcome_counts_however_rare_unless_it_is_impossible() {
    let with = |p| {
        let rule = move |a, b| match (a, b) {
            (1, 1) => Random(vec![(0.5, 3, 3), (p, 0, 0)]),
            _ => Null,
        };
        let toy = Toy::new(&[(1, 2)], rule).voting(|s| Some(s > 0));
        fault(&toy.expecting(true))
    };
    assert_eq!(with(1e-300), Some((Fault::Wrong, 1)));
    assert_eq!(with(0.0), None);
}

#[test]
fn a_failing_rule_is_an_error_only_if_its_pair_can_meet() {
    let with = |agents| {
        let rule = |a, b| match (a, b) {
            (1, 1) => Fail("no idea".into()),
            _ => Null,
        };
        Verifier::new(Toy::new(&[(0, 2), (1, agents)], rule)).run()
    };
    assert!(with(1).unwrap().silent);
    let message = with(2).unwrap_err().to_string();
    assert_eq!(message, "the rule for 1 + 1 failed: no idea");
}

#[test]
fn repeated_and_empty_initial_states_are_merged() {
    let toy = Toy::new(&[(1, 1), (7, 0), (1, 1)], |_, _| To(0, 0));
    let verdict = check(&toy);
    assert_eq!((verdict.configurations, verdict.states), (2, 2));
}

#[test]
fn a_path_of_a_million_configurations_needs_no_deep_stack() {
    let toy = slow_leader(1_000_000).expecting(true);
    assert_eq!(fault(&toy), Some((Fault::Wrong, 999_999)));
}

#[test]
fn replay_refuses_missing_agents_and_invented_rules() {
    let duel = Step::new((1, 1), (1, 0));
    let play = |steps: &[Step<u32>]| replay(&slow_leader(2), steps);
    assert_eq!(play(std::slice::from_ref(&duel)), Ok(vec![(1, 1), (0, 1)]));
    assert!(matches!(play(&[duel.clone(), duel]), Err(Error::Replay { step: 2, .. })));
    assert!(matches!(play(&[Step::new((1, 1), (0, 0))]), Err(Error::Replay { step: 1, .. })));
}

#[test]
fn json_spells_out_the_counterexample_and_the_figures() {
    let rule = |a, b| match (a, b) {
        (1, 1) => Anomaly("clash", 0, 0),
        _ => Null,
    };
    let toy = Toy::new(&[(1, 2)], rule).voting(|s| Some(s == 1));
    let toy = toy.expecting(true);
    let verdict = Verifier::new(&toy).exact(true).run().unwrap();
    let wanted = json!({
        "n": 2, "configurations": 2, "states": 2, "bottom_components": 1,
        "stable": false, "correct": false, "silent": true, "output": false, "expected": true,
        "anomaly_causes": ["clash"],
        "counterexample": [{"before": ["1", "1"], "after": ["0", "0"], "anomaly": "clash"}],
        "fault": {"kind": "wrong", "output": false, "counts": {"0": 2}},
        "expected_interactions": 1.0, "anomaly_probability": 1.0, "wrong_probability": 1.0,
        "failure_probability": 1.0,
        "endings": [{"output": false, "settled": true, "probability": 1.0}],
    });
    assert_eq!(Value::from(verdict.to_json(&toy)), wanted);
}
