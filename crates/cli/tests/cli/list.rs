//! `headcount list`.

use crate::sandbox::Sandbox;

#[test]
fn every_listed_protocol_runs_with_the_listed_parameters() {
    let sandbox = Sandbox::new();
    let overview = sandbox.stdout("list");
    let entries = sandbox.json_lines("list");
    assert!(entries.len() >= 16);
    for entry in entries {
        let name = entry["protocol"].as_str().unwrap();
        assert!(overview.contains(entry["summary"].as_str().unwrap()));
        let record = sandbox.json(&format!("run {name} -n 60 --until 2"));
        let listed = entry["params"].as_array().unwrap();
        assert_eq!(listed.len(), record["params"].as_object().unwrap().len());
        for parameter in listed {
            assert!(!record["params"][parameter["name"].as_str().unwrap()].is_null());
        }
    }
}

#[test]
fn one_protocol_is_listed_with_its_defaults() {
    let details = Sandbox::new().stdout("list mix");
    assert!(details.contains("--until") && details.contains("16"));
    assert!(!details.contains("parity"));
}

#[test]
fn completions_name_the_subcommands_and_their_options() {
    let sandbox = Sandbox::new();
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = sandbox.stdout(&format!("completions {shell}"));
        assert!(["rare", "stop-when", "all-n"].iter().all(|word| script.contains(word)), "{shell}");
    }
    sandbox.refuses("completions cmd", "bash");
}
