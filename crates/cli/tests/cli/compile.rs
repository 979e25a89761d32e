//! `headcount compile`.

use serde_json::json;

use crate::sandbox::Sandbox;

#[test]
fn a_small_protocol_is_listed_whole() {
    let sandbox = Sandbox::new();
    let listing = sandbox.json("compile slow-leader -n 1e9");
    assert_eq!(listing["first_states"], json!(["L", "F"]));
    assert_eq!(json!([listing["states"], listing["rules"]]), json!([2, 1]));
    assert!(listing["survey"].is_null());
    assert!(sandbox.stdout("compile slow-leader -n 9").contains("L + L  ->  L + F"));
}

#[test]
fn outcomes_are_listed_with_their_probabilities() {
    let sandbox = Sandbox::new();
    sandbox.write("r.rules", "init A=5\n2A -> A + B @ 0.25\n2A -> 2B @ 0.5\n");
    let listing = sandbox.json("compile r.rules");
    assert_eq!(listing["rules"], 1);
    let rules = listing["first_rules"].as_array().unwrap();
    assert_eq!(json!([rules[0]["probability"], rules[1]["probability"]]), json!([0.25, 0.5]));
}

#[test]
fn a_protocol_with_too_many_states_is_surveyed_and_its_cargo_checked() {
    let listing =
        Sandbox::new().json("compile parity -n 30 --max-states 500 --seconds 600 --check-cargo");
    assert_eq!(listing["survey"]["silent"], true);
    assert!(listing["survey"]["states_seen"].as_u64().unwrap() > 30);
    assert_eq!(listing["cargo_checked"], true);
}

#[test]
fn a_survey_of_a_long_run_says_how_far_it_got() {
    let report = Sandbox::new().stdout("compile parity -n 1e15 --max-states 500 --seconds 0");
    assert!(report.contains("0% of its rounds; --seconds goes further"), "{report}");
}

#[test]
fn a_written_rule_file_runs_as_its_built_in_protocol_does() {
    let sandbox = Sandbox::new();
    sandbox.stdout("compile slow-parity -n 500 -p x=77 --out p.rules");
    let built_in = sandbox.json("run slow-parity -n 500 -p x=77 --seed 3");
    let written = sandbox.json("run p.rules --seed 3");
    for field in ["interactions", "counts", "output", "correct"] {
        assert_eq!(written[field], built_in[field], "{field}");
    }
    sandbox.refuses("compile epidemic -n 9 --out p.rules", "--force");
    sandbox.refuses("compile p.rules --out p.rules --force", "another name");
    sandbox.refuses("compile parity -n 1e6 --out big.rules", "too many");
    assert!(!sandbox.path("big.rules").exists());
}
