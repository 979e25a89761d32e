//! Rule files with rates, and `--continuous`.

use serde_json::{Value, json};

use crate::sandbox::Sandbox;

const EXAMPLES: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../docs/examples");

fn with_example(name: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write(name, std::fs::read(format!("{EXAMPLES}/{name}")).unwrap());
    sandbox
}

fn with_rules(text: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("r.rules", text);
    sandbox
}

fn column(csv: &str, index: usize) -> Vec<&str> {
    csv.lines().skip(1).map(|line| line.split(',').nth(index).unwrap()).collect()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

#[test]
fn the_examples_run_without_a_warning_and_a_plot_changes_nothing() {
    for (name, n) in [
        ("lotka-volterra", "-n 1e6"),
        ("dimer", "-n 1e9"),
        ("sir", "-n 1e6 -p cases=100"),
        ("gene", ""),
        ("brusselator", ""),
    ] {
        let sandbox = with_example(&format!("{name}.rules"));
        let run = format!("run {name}.rules {n} --until 0.7 --seed 1");
        assert_eq!(sandbox.exits(0, &run).1, "", "{name}");
        let record = sandbox.result(&format!("{run} --plot p.svg --history h.csv"));
        assert_eq!(record, sandbox.result(&run), "{name}");
        assert_eq!(record["parallel_time"], 0.7);
        assert!(sandbox.read("p.svg").contains("molecules by species"));
    }
}

#[test]
fn rows_fall_at_exact_times_and_a_stop_at_the_very_reaction() {
    let sandbox = with_rules("init A=100%\nA -> 2B rate 1");
    let record = sandbox.json("run r.rules -n 1e12 --stop-when B>=n --every 0.2 --history h.csv");
    assert_eq!(record["counts"], json!({"A": 500_000_000_000u64, "B": 1_000_000_000_000u64}));
    assert_eq!(record["interactions"], 500_000_000_000u64);
    assert!((number(&record["parallel_time"]) - 2f64.ln()).abs() < 1e-4);
    assert_eq!(column(&sandbox.read("h.csv"), 0)[..4], ["0.0", "0.2", "0.4", "0.6"]);
}

#[test]
fn a_trace_lists_each_reaction() {
    let sandbox = with_rules("init A=3\n2A -> B rate 1\nB -> rate 1");
    let record = sandbox.json("run r.rules --trace t.csv");
    let trace = sandbox.read("t.csv");
    assert_eq!([column(&trace, 2), column(&trace, 3)], [["2 A", "B"], ["B", "∅"]]);
    assert_eq!(column(&trace, 1)[1].parse(), Ok(number(&record["parallel_time"])));
    assert_eq!((&record["silent"], &record["counts"]), (&json!(true), &json!({"A": 1})));
}

#[test]
fn a_sweep_over_a_rate_and_a_count_has_the_exact_means_and_is_reported_alike() {
    let sandbox = with_rules("param k = 1, x = 1\ninit A=x\nA -> rate k");
    let trials = "trials r.rules -p k=1,4 -p x=0,2 --seed 1 --out t.jsonl --trials";
    sandbox.stdout(&format!("{trials} 100"));
    let points = sandbox.json_lines(&format!("{trials} 2000"));
    assert_eq!(points.len(), 4);
    for point in &points {
        let [k, x] = ["k", "x"].map(|name| number(&point["params"][name]));
        let [mean, sd] = ["mean", "sd"].map(|name| number(&point["parallel_time"][name]));
        let exact = if x == 0.0 { 0.0 } else { 1.5 / k };
        assert!((mean - exact).abs() <= 5.0 * sd / 2000f64.sqrt(), "{point}");
    }
    let mut reported = sandbox.json_lines("report t.jsonl --plot p.svg");
    reported.retain(|point| points.contains(point));
    assert_eq!(reported.len(), 4);
    assert!(!sandbox.read("p.svg").contains("parallel time"));
}

#[test]
fn a_resumed_run_ends_as_the_unbroken_one_does() {
    let sandbox = with_rules("param k = 1\ninit M=200\n2M <-> D rate 2, k");
    let run = |until| format!("run r.rules --seed 1 --until {until}");
    let saved = |until| format!("{} --checkpoint c.json --history resumed.csv", run(until));
    sandbox.stdout(&saved(1e6));
    sandbox.refuses(&saved(1.0), "past that time already");
    sandbox.refuses(&format!("{} -p k=2", saved(1e6)), "the parameters k=1");
    let unbroken = sandbox.result(&format!("{} --history unbroken.csv", run(1.01e6)));
    assert_eq!(sandbox.result(&saved(1.01e6)), unbroken);
    assert!(sandbox.read("resumed.csv") == sandbox.read("unbroken.csv"));
}

#[test]
fn stored_checkpoints_in_continuous_time_resume_with_their_histories() {
    let sandbox = with_example("lotka-volterra.rules");
    sandbox.write("c.json", include_str!("../fixtures/checkpoint-v2-network.json"));
    let run = "run lotka-volterra.rules -n 1e12 -p birth=0.5 --every 16 --checkpoint c.json";
    let record = sandbox.json(&format!("{run} --until 39.8 --history h.csv"));
    assert!((number(&record["counts"]["R"]) / 8.3e11 - 1.0).abs() < 0.01);
    assert_eq!(column(&sandbox.read("h.csv"), 0), ["0.0", "16.0", "32.0", "39.8"]);

    sandbox.write("c.json", include_str!("../fixtures/checkpoint-v2-continuous.json"));
    let run = "run rps -n 1e9 --every 400 --until 750 --checkpoint c.json --history i.csv";
    sandbox.refuses(run, "with --continuous");
    sandbox.stdout(&format!("{run} --continuous"));
    let history = sandbox.read("i.csv");
    assert_eq!([column(&history, 0)[2], column(&history, 1)[1]], ["750.0", "399999751825"]);
}

#[test]
fn an_explosion_ends_the_run_and_keeps_its_history() {
    let sandbox = with_rules("init X=1\nX -> 1000 X rate 1");
    sandbox.refuses("run r.rules --history h.csv", "'X' passed the limit of 10^15");
    let last: f64 = column(&sandbox.read("h.csv"), 2).last().unwrap().parse().unwrap();
    assert!((1e15..2e15).contains(&last));
    sandbox.refuses("trials r.rules --trials 1", "'X' passed the limit of 10^15");
}

#[test]
fn what_does_not_apply_says_why() {
    let sandbox = with_rules("param k = 1\n∅ <-> X rate k, 1");
    for (args, hint) in [
        ("run r.rules", "never falls silent"),
        ("run r.rules --until 1 -p k=-1", "r.rules:2:14: -1.0 cannot be a rate"),
        ("run r.rules --until 1 --engine forest", "use auto, direct or tube"),
        ("trials r.rules --until 1 --trials 1 --engine jump", "use auto, direct or tube"),
        ("run epidemic -n 10 --engine tube", "for reaction networks"),
        ("run r.rules --stop-when x>5", "no species `x`"),
        ("verify r.rules", "takes no rates"),
        ("verify r.rules --all-n", "takes no rates"),
        ("compile r.rules --check-cargo", "no cargo"),
    ] {
        sandbox.refuses(args, hint);
    }
}

#[test]
fn compile_lists_the_reactions_and_writes_a_file_with_the_same_runs() {
    let sandbox = with_example("dimer.rules");
    let listing = sandbox.json("compile dimer.rules -n 101 --out flat.rules");
    let first = json!({"reactants": "2 M", "products": "D", "rate": 2.0});
    assert!(first.as_object().unwrap().iter().all(|(k, v)| listing["first_reactions"][0][k] == *v));
    assert!((number(&listing["first_reactions"][0]["initial_propensity"]) - 100.0).abs() < 1e-9);
    let fired =
        |file| sandbox.json(&format!("run {file} --until 9 --seed 1"))["interactions"].take();
    assert_eq!(fired("flat.rules"), fired("dimer.rules -n 101"));
}

#[test]
fn two_leaders_in_continuous_time_meet_after_an_exponential_time() {
    let summary =
        Sandbox::new().json("trials slow-leader -n 2 --continuous --trials 4000 --seed 1");
    assert_eq!(summary["continuous"], true);
    for (figure, exact) in [("mean", 0.5), ("sd", 0.5), ("median", 0.5 * 2f64.ln())] {
        assert!((number(&summary["parallel_time"][figure]) - exact).abs() < 0.055, "{figure}");
    }
}
