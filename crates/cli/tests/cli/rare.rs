//! `headcount rare`, and `headcount report` on its files.

use std::process::Stdio;
use std::thread::sleep;
use std::time::Duration;

use serde_json::Value;

use crate::sandbox::Sandbox;

const SWEEP: &str = "rare approx-majority -n 5,10 -p x=70% --replicas 24 --seed 1";

fn timeless(mut lines: Vec<Value>) -> Vec<Value> {
    lines.iter_mut().for_each(|line| drop(line["wall_seconds"].take()));
    lines
}

#[test]
fn kills_and_shards_end_as_an_unbroken_sweep_does() {
    let sandbox = Sandbox::new();
    let unbroken = timeless(sandbox.json_lines(SWEEP));
    assert!(unbroken.iter().all(|line| line["reliable"] == true));
    assert!(unbroken[0]["fits"]["eta"]["low"].as_f64().unwrap() > 0.0);

    let command = format!("{SWEEP} --out r.jsonl");
    for milliseconds in [1, 30, 80] {
        let mut child = sandbox.command(&command).stdout(Stdio::null()).spawn().unwrap();
        sleep(Duration::from_millis(milliseconds));
        child.kill().unwrap();
        child.wait().unwrap();
    }
    assert_eq!(timeless(sandbox.json_lines(&command)), unbroken);
    assert_eq!(sandbox.read("r.jsonl").matches(r#""index""#).count(), 48);
    sandbox.refuses(&format!("{command} --slower-than 9"), "another experiment");
    sandbox.refuses("trials epidemic -n 9 --trials 1 --out r.jsonl", "r.jsonl");

    for index in 0..2 {
        sandbox.stdout(&format!("{SWEEP} --shard {index}/2 --out {index}.jsonl"));
    }
    let report = sandbox.json_lines("report 1.jsonl 0.jsonl --csv r.csv --plot r.svg");
    assert_eq!(timeless(report), unbroken);
    assert_eq!(sandbox.read("r.csv").lines().count(), 3);
    assert!(sandbox.read("r.svg").contains("η = "));
}

#[test]
fn trials_without_a_failure_print_a_command_that_finds_one_and_shows_it() {
    let sandbox = Sandbox::new();
    let text = sandbox.stdout("trials approx-majority -n 12 -p x=10 --trials 20 --seed 1");
    let hint = text.lines().last().unwrap().trim().strip_prefix("headcount ").unwrap();
    let line = sandbox.json(&format!("{hint} --seed 1 --history f.csv --plot f.svg"));
    let (verdict, _) = sandbox.exits(1, "verify approx-majority -n 12 -p x=10 --exact --json");
    let verdict: Value = serde_json::from_str(&verdict).unwrap();
    let exact = verdict["failure_probability"].as_f64().unwrap();
    let ratio = line["failure_rate"]["estimate"].as_f64().unwrap() / exact;
    assert!(line["reliable"] == true && (0.6..1.4).contains(&ratio), "{line}");
    let history = sandbox.read("f.csv");
    assert!(history.lines().next().unwrap().ends_with("A,B,U"), "{history}");
    assert!(history.trim_end().ends_with(",0,12,0"), "{history}");
    assert!(sandbox.read("f.svg").contains("a failing run (wrong)"));
}

#[test]
fn what_cannot_be_trusted_gets_a_reason_and_no_interval() {
    let sandbox = Sandbox::new();
    sandbox.write("pair.rules", "init A=2\nA + A -> A + B");
    for (command, reason) in [
        ("rare pair.rules --event A=0", "may be impossible"),
        ("rare pair.rules --slower-than 0.1 --replicas 3", "needs 24 replicas"),
        ("rare rps -n 1e9 --slower-than 1e9 --budget 50ms", "larger budget"),
    ] {
        let (json, warning) = sandbox.exits(0, &format!("{command} --json"));
        let line: Value = serde_json::from_str(&json).unwrap();
        assert!(warning.contains(reason), "{warning}");
        assert!(line["reliable"] == false && line["failure_rate"]["high"] == 1.0, "{line}");
    }
    let certain = sandbox.json("rare pair.rules --event A=2");
    assert_eq!(certain["failure_rate"]["estimate"], 1.0);
}

#[test]
fn bad_questions_are_refused() {
    let sandbox = Sandbox::new();
    for (options, hint) in [
        ("--error 0", "0.1% to 100%"),
        ("--replicas 0", "from 1 to"),
        ("--event Z>1", "--event"),
        ("--score Z", "--score"),
        ("--slower-than -1", "--slower-than"),
        ("--slower-than 9 --until 5", "none can be slower"),
        ("--shard 0/2", "--seed"),
    ] {
        sandbox.refuses(&format!("rare epidemic -n 10 {options}"), hint);
    }
}
