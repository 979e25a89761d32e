//! `run --checkpoint`.

use std::process::Stdio;
use std::time::Duration;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::{Value, json};

use crate::sandbox::Sandbox;

const VERSION_1: &str = include_str!("../fixtures/checkpoint-v1.json");

fn stored(sandbox: &Sandbox) -> Option<Value> {
    let text = std::fs::read_to_string(sandbox.path("c.json")).ok()?;
    Some(serde_json::from_str(&text).expect("a checkpoint is never half written"))
}

#[test]
fn a_run_killed_midway_ends_as_the_unbroken_one_does() {
    let sandbox = Sandbox::new();
    let run = "run parity -n 2000 -p c=500 --engine agents";
    let saved_run = format!("{run} --checkpoint c.json --history resumed.csv");
    let mut child = sandbox.command(&saved_run).stderr(Stdio::null()).spawn().unwrap();
    while stored(&sandbox).is_none_or(|file| file["restart"]["interactions"] == 0) {
        assert_eq!(child.try_wait().unwrap(), None, "it ended before it was killed");
        std::thread::sleep(Duration::from_millis(10));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    assert!(!sandbox.path("resumed.csv").exists());

    // Going a little past the restart point is enough, and far quicker than the whole run.
    let done = stored(&sandbox).unwrap()["restart"]["interactions"].as_u64();
    let until = format!("--until {}", done.unwrap() / 1900);
    let resumed = sandbox.result(&format!("{saved_run} {until}"));
    let seed = &resumed["seed"];
    let unbroken = sandbox.result(&format!("{run} {until} --seed {seed} --history unbroken.csv"));
    assert_eq!(resumed, unbroken);
    assert!(sandbox.read("resumed.csv") == sandbox.read("unbroken.csv"), "seed {seed}");
}

#[test]
fn a_finished_run_can_be_repeated_or_extended_but_keeps_others_files() {
    let sandbox = Sandbox::new();
    let saved =
        |until| format!("run rps -n 1e5 --until {until} --checkpoint c.json --history h.csv");
    let first = sandbox.result(&saved(2));
    assert_eq!(sandbox.result(&saved(2)), first);
    let unbroken = format!("run rps -n 1e5 --until 5 --seed {}", first["seed"]);
    assert_eq!(sandbox.result(&saved(5)), sandbox.result(&unbroken));
    sandbox.refuses(&format!("{} --samples 50", saved(5)), "--samples 1000");
    sandbox.write("h.csv", "edited");
    sandbox.refuses(&saved(5), "--force");
    assert_eq!(sandbox.read("h.csv"), "edited");
}

#[test]
fn a_checkpoint_of_another_experiment_is_refused_and_left_alone() {
    let sandbox = Sandbox::new();
    sandbox.stdout("run epidemic -n 100 --seed 1 --checkpoint c.json");
    let before = sandbox.read("c.json");
    for (other, difference) in [
        ("slow-leader -n 100", "epidemic"),
        ("epidemic -n 101", "-n 100"),
        ("epidemic -n 100 -p x=2", "x=1"),
        ("epidemic -n 100 --seed 2", "--seed 1"),
        ("epidemic -n 100 --engine jump", "--engine auto"),
        ("epidemic -n 100 --stop-at-anomaly", "no --stop-at-anomaly"),
    ] {
        sandbox.refuses(&format!("run {other} --checkpoint c.json --force"), difference);
    }
    assert_eq!(sandbox.read("c.json"), before);
}

#[test]
fn a_rule_file_is_known_by_its_rules_and_not_by_its_name_or_layout() {
    let sandbox = Sandbox::new();
    sandbox.write("a.rules", "init L=50\nL + L -> L + F\n");
    let first = sandbox.json("run a.rules --checkpoint c.json");
    sandbox.write("b.rules", "# moved\n2L → L + F\ninit L=50\n");
    let moved = sandbox.json("run b.rules --checkpoint c.json");
    assert_eq!(moved["interactions"], first["interactions"]);
    sandbox.write("a.rules", "init L=50\nL + L -> F + F\n");
    sandbox.refuses("run a.rules --checkpoint c.json", "other rules");
}

const VERSION_1_RUN: &str = "run parity -n 2000 -p c=200 --engine agents --checkpoint c.json";

#[test]
fn a_file_of_format_version_1_resumes_with_its_history() {
    let sandbox = Sandbox::new();
    sandbox.write("c.json", VERSION_1);
    sandbox.refuses(&format!("{VERSION_1_RUN} --until 9"), "--until 219629 or later");
    let args = format!("{VERSION_1_RUN} --history h.csv --group-by role --samples 8");
    let record = sandbox.json(&args);
    let ending = ["seed", "silent", "correct"].map(|field| &record[field]);
    assert_eq!(json!(ending), json!([1, true, true]));
    let start = "time,interactions,role=follower,role=leader\n0.0,0,0,2000\n";
    assert!(sandbox.read("h.csv").starts_with(start));
}

#[test]
fn a_file_of_format_version_2_resumes_with_its_history() {
    let sandbox = Sandbox::new();
    sandbox.write("c.json", include_str!("../fixtures/checkpoint-v2.json"));
    let run = "run rps -n 1e9 --stop-when A=0 --checkpoint c.json";
    sandbox.refuses(run, "--every 400");
    let record = sandbox.json(&format!("{run} --every 400 --until 801 --history h.csv"));
    assert_eq!(record["seed"], 1);
    let history = sandbox.read("h.csv");
    let rows: Vec<_> = history.lines().collect();
    assert_eq!(rows[2], "400.0,400000000000,333573437,332871520,333555043");
    assert!(rows.len() == 5 && rows[3].starts_with("800.0,"));
}

#[test]
fn a_foreign_or_damaged_file_is_refused_and_left_alone() {
    let sandbox = Sandbox::new();
    let edited = |pointer: &str, value: Value| {
        let mut file: Value = serde_json::from_str(VERSION_1).unwrap();
        *file.pointer_mut(pointer).unwrap() = value;
        file.to_string()
    };
    let cut_off = (1..VERSION_1.trim_end().len()).step_by(97);
    let cut_off = cut_off.filter_map(|end| Some((VERSION_1.get(..end)?.to_owned(), "damaged")));
    let others = [
        ("my thesis".to_owned(), "not a checkpoint"),
        (edited("/format", json!("other")), "not a checkpoint"),
        (edited("/version", json!(3)), "upgrade"),
        (edited("/restart/counts/0/0", json!("?")), "no state"),
        (edited("/restart/counts/0/1", json!(u64::MAX)), "add up"),
        (edited("/restart/stream", json!("")), "damaged"),
        (edited("/history/slot_bits", json!(200)), "damaged"),
        (edited("/history/samples/0/counts", json!([])), "damaged"),
    ];
    for (contents, hint) in cut_off.chain(others) {
        sandbox.write("c.json", &contents);
        sandbox.refuses(&format!("{VERSION_1_RUN} --force"), hint);
        assert_eq!(sandbox.read("c.json"), contents);
    }
}

#[test]
fn a_file_with_a_random_byte_changed_is_resumed_or_else_left_alone() {
    let sandbox = Sandbox::new();
    let run = "run epidemic -n 100 --checkpoint c.json --history h.csv --plot p.svg --force";
    sandbox.stdout(&format!("{run} --seed 1"));
    let original = sandbox.read("c.json").into_bytes();
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    for _ in 0..150 {
        let mut bytes = original.clone();
        let alphabet = b"0129-e\"[]{},: I\xff";
        bytes[rng.random_range(0..original.len())] = alphabet[rng.random_range(0..alphabet.len())];
        sandbox.write("c.json", &bytes);
        let status = sandbox.command(run).output().unwrap().status.code();
        let is_unchanged = std::fs::read(sandbox.path("c.json")).unwrap() == bytes;
        let shown = String::from_utf8_lossy(&bytes);
        assert!(status == Some(0) || status == Some(2) && is_unchanged, "{shown}");
    }
}
