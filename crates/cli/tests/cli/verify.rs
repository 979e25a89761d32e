//! `headcount verify`.

use headcount_core::Protocol;
use headcount_protocols::{ParseState, catalog};
use headcount_verify::{Step, replay};
use serde_json::{Value, json};

use crate::sandbox::Sandbox;

const VOTE: &str = "init A=3, B=2\noutput true: A\noutput false: B\n\
                    A + B -> A + A @ 0.5\nA + B -> B + B @ 0.5\n";

fn refuted(sandbox: &Sandbox, args: &str) -> Value {
    let (stdout, _) = sandbox.exits(1, &format!("verify {args} --json"));
    serde_json::from_str(&stdout).unwrap()
}

#[test]
fn slow_leader_is_proved_and_takes_n_minus_one_squared() {
    let record = Sandbox::new().json("verify slow-leader -n 50 --exact");
    assert_eq!(record["configurations"], 50);
    assert_eq!([&record["stable"], &record["silent"]], [true, true]);
    assert_eq!(record.get("counterexample"), Some(&Value::Null));
    assert_eq!(record["anomaly_probability"], 0.0);
    assert_eq!(record["wrong_probability"], 0.0);
    assert!((record["expected_interactions"].as_f64().unwrap() - 2401.0).abs() < 1e-9);
}

#[test]
fn approximate_majority_is_refuted_and_the_printed_schedule_replays() {
    let record = refuted(&Sandbox::new(), "approx-majority -n 5 -p x=3");
    assert_eq!([&record["stable"], &record["silent"]], [false, true]);
    let protocol = catalog::build("approx-majority", 5, &[("x".into(), "3".into())]).unwrap();
    let state = |name: &Value| ParseState::parse_state(&protocol, name.as_str().unwrap()).unwrap();
    let pair = |names: &Value| (state(&names[0]), state(&names[1]));
    let steps = record["counterexample"].as_array().unwrap().iter();
    let schedule: Vec<_> =
        steps.map(|step| Step::new(pair(&step["before"]), pair(&step["after"]))).collect();
    assert_eq!(schedule.len(), 4);
    let end = replay(&protocol, &schedule).unwrap();
    assert_ne!(protocol.output(&end), protocol.expected());
    assert_eq!(end, [(state(&json!("U")), 5)]);
    assert_eq!(record["fault"]["counts"], json!({"U": 5}));
}

#[test]
fn trials_of_parity_match_its_exact_figures_and_not_those_of_a_longer_round() {
    const TRIALS: f64 = 20_000.0;
    let sandbox = Sandbox::new();
    let parity = |c| format!("parity -n 3 -p x=1 -p d=0 -p c={c}");
    let sample = sandbox.json(&format!("trials {} --trials {TRIALS} --seed 1", parity(3.0)));
    let number = |value: &Value| value.as_f64().unwrap();
    let standard_errors = |c| {
        let exact = sandbox.json(&format!("verify {} --exact", parity(c)));
        let p = number(&exact["anomaly_probability"]);
        let rate = number(&sample["anomalies"]) / TRIALS;
        let time = number(&exact["expected_interactions"]) / 3.0;
        let times = &sample["parallel_time"];
        [
            (rate - p) / (p * (1.0 - p)).sqrt(),
            (number(&times["mean"]) - time) / number(&times["sd"]),
        ]
        .map(|distance| distance.abs() * TRIALS.sqrt())
    };
    let (same, longer) = (standard_errors(3.0), standard_errors(3.5));
    assert!(same.iter().all(|&z| z < 4.5), "{same:?}");
    assert!(longer.iter().all(|&z| z > 4.5), "{longer:?}");
}

#[test]
fn a_counterexample_is_printed_step_by_step() {
    let (text, _) = Sandbox::new().exits(1, "verify approx-majority -n 5 -p x=3");
    for line in ["start  3 × A, 2 × B", "1  A + B -> U + U", "end  5 × U"] {
        assert!(text.contains(line), "{text}");
    }
}

#[test]
fn a_rule_file_with_two_possible_outputs_is_refuted_without_an_expected_answer() {
    let sandbox = Sandbox::new();
    sandbox.write("vote.txt", VOTE);
    let record = refuted(&sandbox, "vote.txt --exact");
    assert_eq!(record["fault"]["kind"], "ambiguous");
    assert_eq!(record.get("wrong_probability"), Some(&Value::Null));
    assert_eq!(record["endings"][0]["output"], true);
    assert!((record["endings"][0]["probability"].as_f64().unwrap() - 0.6).abs() < 1e-12);
}

#[test]
fn a_rule_file_without_outputs_is_said_to_be_stable_only_vacuously() {
    let sandbox = Sandbox::new();
    sandbox.write("duel.txt", "L + L -> L + F\n");
    let text = sandbox.stdout("verify duel.txt --init L=4");
    assert!(text.contains("vacuously"), "{text}");
}

#[test]
fn limits_and_bad_options_are_refused_with_the_fix() {
    let sandbox = Sandbox::new();
    for (args, hint) in [
        ("-n 1e9", "use a small n"),
        ("-n 1", "between 2"),
        ("-n 99 --max-configurations 1e2", "--max-configurations"),
        ("-n 999 --max-memory 0.001", "--max-memory"),
        ("-n 5 --max-configurations 0", "from 1 to 4e9"),
        ("-n 5 --max-memory NaN", "gigabytes"),
        ("-n 5 --max-memory -1", "gigabytes"),
    ] {
        sandbox.refuses(&format!("verify approx-majority {args}"), hint);
    }
}
