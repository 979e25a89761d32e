//! `headcount verify --all-n`. These tests need z3.

use serde_json::{Value, json};

use crate::sandbox::Sandbox;

const MAJORITY: &str = include_str!("../../../../docs/examples/majority.rules");

fn record(sandbox: &Sandbox, status: i32, args: &str) -> Value {
    serde_json::from_str(&sandbox.exits(status, &format!("verify {args} --all-n --json")).0)
        .unwrap()
}

#[test]
fn a_built_in_is_proved_with_its_layers_and_invariants() {
    let sandbox = Sandbox::new();
    let record = record(&sandbox, 0, "slow-congruence -p m=7");
    assert_eq!([&record["all_n"], &record["params"]], [&json!("proved"), &json!({"m": 7})]);
    assert_eq!(record["invariants"][0]["unless"], json!([]));
    let text = sandbox.stdout("verify slow-parity --all-n");
    for part in
        ["true if L1 = 0 (mod 2)", "proved: stable", "Layer 2", "L1 + F0 -> L1 + F1", "trap"]
    {
        assert!(text.contains(part), "{text}");
    }
}

#[test]
fn the_examples_have_the_verdicts_that_the_manual_gives() {
    let sandbox = Sandbox::new();
    let examples = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/examples");
    let right = ["majority", "flock-of-birds", "threshold", "remainder"].map(|name| (name, 0));
    for (name, status) in right.into_iter().chain([("approx-majority", 1), ("exact-majority", 1)]) {
        sandbox.write("p.rules", std::fs::read(format!("{examples}/{name}.rules")).unwrap());
        let verdict = if status == 0 { "proved" } else { "refuted" };
        assert_eq!(record(&sandbox, status, "p.rules")["all_n"], verdict, "{name}");
    }
}

#[test]
fn without_its_tie_rule_majority_is_refuted_as_on_that_one_input() {
    let sandbox = Sandbox::new();
    let rules = MAJORITY.replace("b + a -> b + b", "");
    sandbox.write("p.rules", &rules);
    let refuted = record(&sandbox, 1, "p.rules");
    assert_eq!(refuted["input"], json!({"A": 1, "B": 1}));
    let (one, _) = sandbox.exits(1, "verify p.rules --init A=1,B=1 --json");
    assert_eq!(
        refuted["counterexample"],
        serde_json::from_str::<Value>(&one).unwrap()["counterexample"]
    );
    let (text, _) = sandbox.exits(1, "verify p.rules --all-n");
    assert!(text.contains("start  1 × A, 1 × B") && text.contains("A + B -> a + b"), "{text}");

    sandbox.write("p.rules", rules + "\ninputs A, B if A != B\n");
    assert_eq!(record(&sandbox, 0, "p.rules")["given"], "A != B");
}

#[test]
fn a_fault_too_large_to_explore_is_unknown() {
    let sandbox = Sandbox::new();
    sandbox.write("p.rules", MAJORITY.replace("expect A > B", "expect A > B and B < 1e9"));
    let (text, _) = sandbox.exits(3, "verify p.rules --all-n --max-configurations 50");
    for part in ["unknown", "1000000001 × A, 1000000000 × B", "every input with n from 2 to"] {
        assert!(text.contains(part), "{text}");
    }
}

#[test]
fn a_peregrine_file_is_proved_and_run_and_its_names_stay_out_of_the_query() {
    let sandbox = Sandbox::new();
    let ill = "ill) (assert false";
    let file = json!({"protocol": {
        "states": ["well", ill], "initialStates": ["well", ill], "trueStates": [ill],
        "transitions": [{"pre": ["well", ill], "post": [ill, ill]}],
        "predicate": format!("C[{ill}] >= 1"),
    }});
    sandbox.write("p.json", file.to_string());
    assert_eq!(record(&sandbox, 0, "p.json --out q.smt2")["inputs"], json!(["well", ill]));
    let query = sandbox.read("q.smt2");
    assert!(query.ends_with("(check-sat)\n") && !query.contains("ill") && !query.contains("well"));
    sandbox.refuses("verify p.json --all-n --out q.smt2", "exists already");
    sandbox.refuses("run p.json -n 100", "--init");
    assert_eq!(sandbox.json("run p.json --init well=100 --seed 1")["output"], false);
}

#[test]
fn what_cannot_be_proved_is_refused_with_the_reason() {
    let sandbox = Sandbox::new();
    sandbox.write("bare.rules", MAJORITY.replace("expect A > B", "expect true"));
    sandbox.write("uncounted.rules", MAJORITY.replace("init A=40%, B=rest", ""));
    sandbox.write("leader.rules", format!("{MAJORITY}\ninputs A\n"));
    for (args, hint) in [
        ("parity", "built from n"),
        ("slow-count", "built from n"),
        ("rps", "no output"),
        ("slow-parity -n 5", "-n is about one input"),
        ("slow-parity -p x=1", "x sets the input"),
        ("slow-parity -p x=166", "x sets the input"),
        ("slow-parity --time-limit 0", "positive number of seconds"),
        ("slow-parity --solver ./no-z3", "pip install z3-solver"),
        ("bare.rules", "such as `expect A > B`"),
        ("uncounted.rules", "such as `inputs A, B`"),
        ("leader.rules", "B in `init` but not in `inputs`"),
    ] {
        sandbox.refuses(&format!("verify {args} --all-n"), hint);
    }
    sandbox.refuses("verify slow-parity -n 5 --time-limit 9", "--all-n");
}

#[cfg(unix)]
#[test]
fn a_signal_ends_the_command_and_its_solver() {
    use std::process::Command;

    let sandbox = Sandbox::new();
    // The shell writes it, since a file that this process had open could be busy in another child.
    let script =
        r"printf '#!/bin/sh\necho $$ > pid; kill -INT $PPID; exec sleep 999' > z3; chmod +x z3";
    let shell =
        |text| Command::new("sh").args(["-c", text]).current_dir(sandbox.path(".")).output();
    shell(script).unwrap();
    let (stdout, stderr) = sandbox.exits(130, "verify slow-parity --all-n --solver ./z3");
    assert!(stdout.is_empty() && stderr.contains("no verdict"), "{stderr}");
    assert!(!shell("kill -0 $(cat pid)").unwrap().status.success());
}
