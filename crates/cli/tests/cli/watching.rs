//! `--every`, `--stop-when`, `--trace`, and the histories of `trials`.

use serde_json::json;

use crate::sandbox::Sandbox;

fn cells(csv: &str) -> Vec<Vec<&str>> {
    csv.lines().map(|line| line.split(',').collect()).collect()
}

#[test]
fn every_gives_exact_rows_and_joins_the_seed_in_fixing_the_run() {
    let sandbox = Sandbox::new();
    let run = "run rps -n 1000003 --until 1 --seed 1 --engine forest --every 1/7";
    let watched = sandbox.result(&format!("{run} --history h.csv --checkpoint c.json"));
    assert_eq!(sandbox.result(run), watched);
    let history = sandbox.read("h.csv");
    let found: Vec<u64> = cells(&history)[1..].iter().map(|row| row[1].parse().unwrap()).collect();
    assert_eq!(found, Vec::from_iter((0..=7).map(|k| k * 1_000_003 / 7)));
    sandbox.refuses(&format!("{run}0 --checkpoint c.json"), "--every 1/7");
    sandbox.refuses("run rps -n 100 --until 1 --every 0", "above 0");
    sandbox.refuses("run rps -n 1e9 --until 1 --every 1e-8 --history i.csv", "10^7 rows");
}

#[test]
fn columns_are_the_declared_states_whatever_the_run_meets() {
    let sandbox = Sandbox::new();
    sandbox.write("r.rules", "Z + Z -> M + M\nM + M -> A + A\ninit Z=2\n");
    sandbox.stdout("run r.rules --until 0 --history h.csv");
    assert_eq!(sandbox.read("h.csv"), "time,interactions,Z,M,A\n0.0,0,2,0,0\n");
}

#[test]
fn ten_leaders_fall_to_five_in_nine_interactions_on_average() {
    let summary =
        Sandbox::new().json("trials slow-leader -n 10 --stop-when L<=5 --trials 20000 --seed 1");
    assert_eq!((&summary["stopped"], &summary["unfinished"]), (&json!(20000), &json!(0)));
    let time = |name: &str| summary["parallel_time"][name].as_f64().unwrap();
    assert!((time("mean") - 0.9).abs() < 5.0 * time("sd") / 20000f64.sqrt());
    assert_eq!(time("cut_off"), 0.0);
}

#[test]
fn a_record_says_whether_the_condition_ended_the_run() {
    let sandbox = Sandbox::new();
    let half = sandbox.json("run epidemic -n 1e12 --stop-when I>=50%");
    assert_eq!(half["counts"], json!({"I": 500_000_000_000u64, "S": 500_000_000_000u64}));
    assert_eq!(half["stopped"], true);
    assert_eq!(sandbox.json("run epidemic -n 100 --stop-when I>n")["stopped"], false);
    let group = sandbox.json("run parity -n 1e5 --stop-when role=leader<=7 --seed 1");
    let leaders =
        group["counts"].as_object().unwrap().iter().filter(|(name, _)| name.contains("/L"));
    assert!((6..=7).contains(&leaders.map(|(_, count)| count.as_u64().unwrap()).sum::<u64>()));
}

#[test]
fn a_condition_with_a_mistyped_name_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.refuses("run slow-leader -n 10 --stop-when l<=5", "choose from L, F");
    sandbox.refuses("trials parity -n 99 --trials 1 --stop-when role=leadr<2", "leader");
    sandbox.refuses("run parity -n 99 --stop-when rôle=leader<2", "no field");
    sandbox.refuses("run slow-leader -n 10 --stop-when 1<2", "names no state");
    sandbox.refuses("run slow-leader -n 10 --stop-when L", "--stop-when");
}

#[test]
fn a_trace_lists_each_change_and_stops_at_its_limit() {
    let sandbox = Sandbox::new();
    let record = sandbox.result("run slow-leader -n 5 --seed 2 --trace t.csv");
    assert_eq!(record, sandbox.result("run slow-leader -n 5 --seed 2"));
    let trace = sandbox.read("t.csv");
    let rows = cells(&trace);
    assert_eq!(
        rows[0].join(" "),
        "interaction time initiator responder initiator_after responder_after"
    );
    assert_eq!(rows[1], ["1", "0.2", "L", "L", "L", "F"]);
    assert_eq!((rows.len(), rows[4][0]), (5, &*record["interactions"].to_string()));
    sandbox.refuses("run slow-leader -n 5 --trace t.csv", "--force");

    sandbox.refuses("run rps -n 1e9 --until 1 --trace long.csv", "limit of 10^6 changes");
    assert_eq!(sandbox.read("long.csv").lines().count(), 1_000_001);
}

#[test]
fn an_ensemble_depends_on_neither_threads_nor_interruptions() {
    let sandbox = Sandbox::new();
    let trials = "trials approx-majority -n 1000 --seed 3 --every 2";
    sandbox.stdout(&format!("{trials} --trials 400 --threads 1 --history one.csv --plot p.svg"));
    sandbox.stdout(&format!("{trials} --trials 150 --out t.jsonl"));
    sandbox.stdout(&format!("{trials} --trials 400 --threads 3 --out t.jsonl --history many.csv"));
    let history = sandbox.read("one.csv");
    assert_eq!(history, sandbox.read("many.csv"));
    let rows = cells(&history);
    assert_eq!(rows[0], ["time", "column", "mean", "sd", "q05", "q50", "q95"]);
    assert_eq!(rows[1], ["0.0", "A", "510.0", "0.0", "510.0", "510.0", "510.0"]);
    for time in rows[1..].chunks(3) {
        let agents: f64 = time.iter().map(|row| row[2].parse::<f64>().unwrap()).sum();
        assert!((agents - 1000.0).abs() < 1e-9);
    }
    assert!(sandbox.read("p.svg").contains("400 trials"));
    sandbox.refuses("trials epidemic -n 10 --trials 5 --history h.csv", "--every");
    sandbox.refuses("trials epidemic -n 10,20 --trials 5 --every 1 --plot h.svg", "one point");
}

#[test]
fn a_trial_file_keeps_conditions_apart_and_replays_with_them() {
    let sandbox = Sandbox::new();
    let trials = "trials slow-leader -n 10 --trials 20 --seed 1 --out t.jsonl --stop-when";
    let summary = sandbox.json(&format!("{trials} L<=5"));
    assert_eq!(sandbox.json("report t.jsonl")["parallel_time"], summary["parallel_time"]);
    assert!(sandbox.read("t.jsonl").contains(r#""version":2"#));
    sandbox.refuses(&format!("{trials} L<=4"), "stop condition");
    let failing = "trials approx-majority -n 20 --trials 50 --seed 1 --every 1 --stop-when A=n";
    assert!(sandbox.stdout(failing).contains("--every=1 --stop-when=A=n"));
}
