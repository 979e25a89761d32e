//! `headcount run`: its record, tables and ways of stopping.

use serde_json::json;

use crate::sandbox::Sandbox;

#[test]
fn the_record_has_the_promised_fields() {
    let record = Sandbox::new().json("run parity -n 100 -p x=13 --seed 7");
    let fields = "protocol n params seed interactions parallel_time silent output correct \
                  anomaly counts wall_seconds";
    for field in fields.split_whitespace() {
        assert!(record.get(field).is_some(), "{field}");
    }
    let verdict = ["seed", "silent", "output", "correct"].map(|field| &record[field]);
    assert_eq!(json!(verdict), json!([7, true, false, true]));
    let counts = record["counts"].as_object().unwrap();
    assert_eq!(counts.values().filter_map(|v| v.as_u64()).sum::<u64>(), 100);
}

#[test]
fn a_drawn_seed_is_printed_and_repeats_the_run() {
    let sandbox = Sandbox::new();
    let (table, notes) = sandbox.exits(0, "run approx-majority -n 1e4");
    let seed = notes.trim().strip_prefix("seed ").unwrap();
    let again = sandbox.stdout(&format!("run approx-majority -n 1e4 --seed {seed}"));
    let untimed = |text: &str| -> Vec<String> {
        let lines = text.lines().filter(|line| !line.starts_with("wall time"));
        lines.map(String::from).collect()
    };
    assert_eq!(untimed(&table), untimed(&again));
    assert_ne!(notes, sandbox.exits(0, "run approx-majority -n 1e4").1);
}

#[test]
fn until_stops_after_exactly_that_many_interactions_under_every_engine() {
    let sandbox = Sandbox::new();
    for engine in ["agents", "jump", "batch", "forest"] {
        // In floating point, 0.29 × 10^5 falls just short of 29,000.
        let args = format!("run rps -n 1e5 --until 0.29 --engine {engine} --profile");
        let record = sandbox.json(&args);
        assert_eq!(record["interactions"], 29_000);
        assert_eq!(record["silent"], false);
        assert_eq!(record["engines"], json!({engine: 29_000}));
    }
}

#[test]
fn stopping_at_the_anomaly_keeps_its_cause_and_time() {
    let sandbox = Sandbox::new();
    let args = "run parity -n 200 -p c=0.5 --seed 1";
    let whole = sandbox.json(args);
    let stopped = sandbox.json(&format!("{args} --stop-at-anomaly"));
    assert!(whole["anomaly"]["cause"].is_string());
    assert_eq!(stopped["anomaly"], whole["anomaly"]);
    assert!(stopped["interactions"].as_u64() < whole["interactions"].as_u64());
    assert_eq!(whole["correct"], true);
}

#[test]
fn the_stages_of_a_profile_add_up_to_the_run() {
    let record = Sandbox::new().json("run parity -n 5000 --seed 1 --profile");
    let stages = record["stages"].as_array().unwrap();
    assert!(stages.len() >= 3);
    let interactions = stages.iter().filter_map(|s| s["interactions"].as_u64());
    assert_eq!(record["interactions"], interactions.sum::<u64>());
    // Leader election is 40 rounds of 78 interactions of a leader, who has 2 in a unit of time.
    let election = stages[0]["parallel_time"].as_f64().unwrap();
    assert!((1200.0..1700.0).contains(&election), "{election}");
}

#[test]
fn a_rule_file_runs_from_its_own_counts_or_from_init() {
    let sandbox = Sandbox::new();
    sandbox.write("cancel.rules", "init A=60%, B=rest\nA + B -> U + U\n");
    let own = sandbox.json("run cancel.rules -n 1000");
    assert_eq!(own["counts"], json!({"A": 200, "U": 800}));
    let given = sandbox.json("run cancel.rules --init A=3,B=8");
    assert_eq!(given["n"], 11);
    assert_eq!(given["counts"], json!({"B": 5, "U": 6}));
}

#[test]
fn warnings_go_to_standard_error() {
    let (record, notes) = Sandbox::new().exits(0, "run parity -n 60 -p x=50 --until 1 --json");
    assert!(notes.contains("warning") && notes.contains("wide=true"));
    assert_eq!(record.lines().count(), 1);
}
