use std::process::Stdio;
use std::thread::sleep;
use std::time::Duration;

use serde_json::Value;

use crate::sandbox::Sandbox;

const SWEEP: &str = "trials approx-majority -n 20,40 -p x=55%,70% --seed 5";

fn stored_lines(sandbox: &Sandbox, name: &str) -> Vec<Value> {
    let text = sandbox.read(name);
    (text.lines().map(|line| serde_json::from_str(line).unwrap())).collect()
}

#[cfg(unix)]
fn wait_until_longer(sandbox: &Sandbox, name: &str, length: u64) {
    while !(sandbox.path(name).metadata()).is_ok_and(|file| file.len() > length) {
        sleep(Duration::from_millis(2));
    }
}

#[test]
fn a_point_gives_the_same_line_alone_in_any_sweep_and_on_any_threads() {
    let sandbox = Sandbox::new();
    let sweep = sandbox.json_lines(&format!("{SWEEP} --trials 300 --threads 1"));
    let populations: Vec<_> = sweep.iter().map(|line| &line["n"]).collect();
    assert_eq!(populations, [20, 40, 20, 40]);
    assert_eq!(sandbox.json_lines(&format!("{SWEEP} --trials 300 --threads 3")), sweep);

    let alone = sandbox.json("trials approx-majority -n 40 -p x=70% --seed 5 --trials 300");
    for field in ["wrong", "failure_rate", "parallel_time", "first_failure"] {
        assert_eq!(alone[field], sweep[3][field]);
    }
}

#[test]
fn parity_fails_as_often_as_in_an_independent_simulation_and_is_never_wrong() {
    let agrees = |options: &str| {
        let line = Sandbox::new().json(&format!("trials parity -n 100 --seed 1 {options}"));
        assert_eq!([&line["wrong"], &line["unfinished"]], [0, 0]);
        // A separate, plain agent array saw 162 anomalies in 2000 trials with c = 3.
        let (reference, trials) = (0.081, line["trials"].as_f64().unwrap());
        let variance: f64 = reference * (1.0 - reference) * (1.0 / trials + 1.0 / 2000.0);
        let rate = line["failure_rate"]["estimate"].as_f64().unwrap();
        (rate - reference).abs() < 4.0 * variance.sqrt()
    };
    assert!(agrees("-p c=3 --trials 400"));
    assert!(!agrees("-p c=2.5 --trials 100"));
}

#[test]
fn the_printed_command_replays_the_first_failed_trial() {
    let sandbox = Sandbox::new();
    let text = sandbox.stdout("trials parity -n 30 -p c=2 --failures 1 --seed 1 --out t.jsonl");
    let command = text.split_once("  headcount ").unwrap().1;
    let replayed = sandbox.json(command);
    let mut stored = stored_lines(&sandbox, "t.jsonl").into_iter();
    let trial = stored.find(|line| line["seed"] == replayed["seed"]).unwrap();
    assert!(trial["anomaly"].is_object());
    for field in ["anomaly", "interactions", "counts", "params"] {
        assert_eq!(replayed[field], trial[field]);
    }
}

#[test]
fn a_sweep_killed_again_and_again_ends_as_an_unbroken_one() {
    let sandbox = Sandbox::new();
    let command = format!("{SWEEP} --trials 5000 --out t.jsonl");
    for milliseconds in [1, 30, 55, 42, 70] {
        let mut child = sandbox.command(&command).stdout(Stdio::null()).spawn().unwrap();
        sleep(Duration::from_millis(milliseconds));
        child.kill().unwrap();
        child.wait().unwrap();
    }
    let unbroken = sandbox.json_lines(&format!("{SWEEP} --trials 5000"));
    assert_eq!(sandbox.json_lines(&command), unbroken);
    assert_eq!(sandbox.json_lines("report t.jsonl"), unbroken);
    assert_eq!(stored_lines(&sandbox, "t.jsonl").len(), 20_001);
}

#[cfg(unix)]
#[test]
fn a_full_disk_is_an_error_after_which_the_command_goes_on() {
    let sandbox = Sandbox::new();
    let command = format!("{SWEEP} --trials 200 --out t.jsonl");
    let mut limited = std::process::Command::new("sh");
    limited.args(["-c", &format!("ulimit -f 20; exec \"$0\" {command}")]);
    limited.arg(env!("CARGO_BIN_EXE_headcount")).current_dir(sandbox.path(""));
    let output = limited.output().unwrap();
    assert_eq!(output.status.code(), Some(2));
    assert!(String::from_utf8_lossy(&output.stderr).contains("make room"));
    assert_eq!(sandbox.json_lines(&command), sandbox.json_lines(&format!("{SWEEP} --trials 200")));
}

#[cfg(unix)]
#[test]
fn ctrl_c_and_sigterm_stop_inside_a_trial_and_print_what_there_is() {
    for (signal, status) in [("INT", 130), ("TERM", 143)] {
        let sandbox = Sandbox::new();
        let command = "trials rps -n 1e9 --until 1e9 --trials 2 --out t.jsonl --json";
        let child = sandbox.command(command).stdout(Stdio::piped()).stderr(Stdio::null()).spawn();
        let child = child.unwrap();
        wait_until_longer(&sandbox, "t.jsonl", 0);
        sandbox.refuses(command, "another process is writing");
        let mut interrupt = std::process::Command::new("sh");
        interrupt.args(["-c", &format!("kill -{signal} {}", child.id())]).status().unwrap();
        let output = child.wait_with_output().unwrap();
        assert_eq!(output.status.code(), Some(status));
        let line: Value = serde_json::from_slice(&output.stdout).unwrap();
        assert_eq!(line["ended_by"], "interruption");
    }
}

#[test]
fn going_on_without_a_seed_takes_that_of_the_file() {
    let sandbox = Sandbox::new();
    let first = sandbox.json("trials epidemic -n 20 --trials 10 --out t.jsonl");
    let extended = sandbox.json("trials epidemic -n 20 --trials 30 --out t.jsonl");
    let fresh = format!("trials epidemic -n 20 --trials 30 --seed {}", first["seed"]);
    assert_eq!(extended, sandbox.json(&fresh));

    let stored = sandbox.read("t.jsonl");
    sandbox.refuses("trials epidemic -n 21 --trials 30 --out t.jsonl", "another experiment");
    assert_eq!(sandbox.read("t.jsonl"), stored);
}

#[test]
fn four_shards_report_what_one_run_prints() {
    let sandbox = Sandbox::new();
    for index in 0..4 {
        sandbox.stdout(&format!("{SWEEP} --trials 101 --shard {index}/4 --out {index}.jsonl"));
    }
    let whole = sandbox.stdout(&format!("{SWEEP} --trials 101"));
    assert_eq!(sandbox.stdout("report 3.jsonl 0.jsonl 1.jsonl 2.jsonl 1.jsonl"), whole);
    let (_, warnings) = sandbox.exits(0, "report 0.jsonl 1.jsonl 3.jsonl");
    assert!(warnings.contains("missing shard 2/4"), "{warnings}");
}

#[test]
fn a_rule_file_is_known_by_its_rules_and_makes_one_series() {
    let sandbox = Sandbox::new();
    sandbox.write("a.txt", "init L=rest\nL + L -> L + F\n");
    sandbox.write("moved.txt", "# the same\ninit L=rest\n2L → L + F\n");
    let run = |name: &str| format!("trials {name} -n 10,20,40 --trials 50 --seed 1 --out t.jsonl");
    let first = sandbox.json_lines(&run("a.txt"));
    assert_eq!(first[0]["fits"]["k"]["points"], 3);
    assert_eq!(
        sandbox.json_lines(&run("moved.txt"))[2]["parallel_time"],
        first[2]["parallel_time"]
    );
    sandbox.write("a.txt", "init L=rest\nL + L -> F + F\n");
    sandbox.refuses(&run("a.txt"), "other rules");
}

#[test]
fn interaction_counts_beyond_64_bits_are_stored_exactly() {
    let sandbox = Sandbox::new();
    sandbox.write("rare.txt", "states B\ninit A=2, B=rest\nA + A -> C + C\n");
    let printed =
        sandbox.stdout("trials rare.txt -n 1e15 --until 1e6 --trials 2 --out t.jsonl --json");
    assert!(sandbox.read("t.jsonl").contains(r#""interactions":1000000000000000000000,"#));
    assert_eq!(sandbox.stdout("report t.jsonl --json"), printed);
}

#[test]
fn bad_input_is_refused_before_any_file_is_made() {
    let sandbox = Sandbox::new();
    let cases = [
        ("epidemic -n 10", "say when to stop"),
        ("epidemic -n 10 --trials 0", "from 1 to"),
        ("epidemic -n 10 --budget 5weeks", "such as 90s"),
        ("epidemic -n 10 --budget nan", "such as 90s"),
        ("epidemic -n 10,1 --trials 5", "between 2 and"),
        ("epidemic -n 10,000 --trials 5", "10_000"),
        ("epidemic -n 10, --trials 5", "empty value"),
        ("epidemic -n 10 --trials 5 --shard 0/2", "same --seed"),
        ("epidemic -n 10 --trials 5 --shard 2/2 --seed 1", "count from 0"),
        ("epidemic -n 10 --trials 5 --threads 0", "from 1 to"),
        ("epidemic -n 10,1e12 --trials 5 --engine agents", "agent"),
        ("rps -n 10 --trials 5", "--until"),
    ];
    for (args, hint) in cases {
        sandbox.refuses(&format!("trials {args} --out t.jsonl"), hint);
        assert!(!sandbox.path("t.jsonl").exists(), "{args}");
    }
}
