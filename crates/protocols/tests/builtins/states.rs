//! What engines and files rely on: cargo, symmetry, and state names.

use std::collections::{HashMap, HashSet};

use headcount_core::{Protocol, Transition, check_cargo, reachable_states};
use headcount_protocols::Builtin;
use headcount_protocols::catalog::{self, State};
use headcount_sim::{Engine, Simulation};

use crate::support::build;

const STAGED: [&str; 9] = [
    "parity",
    "parity wide=true x=11",
    "congruence m=3 x=3",
    "count x=11",
    "remainder m=3 x=11",
    "majority x=6 y=5 overlap=2",
    "leader-election",
    "weights m=3",
    "clock",
];

/// The states of some runs, in groups that hold all states of two neighbouring rounds.
fn neighbours_in_runs(protocol: &Builtin) -> Vec<Vec<State>> {
    let mut seen = HashSet::new();
    for seed in 0..2 {
        let plan = Simulation::new(protocol).engine(Engine::Jump).seed(seed);
        let watch = |counts: &[(State, u64)]| {
            seen.extend(counts.iter().map(|(state, _)| *state));
            false
        };
        plan.start().unwrap().advance_until(watch).unwrap();
    }
    let mut groups = vec![Vec::new(); protocol.rounds().unwrap() + 1];
    for state in seen {
        match field(protocol, &state, "round").parse::<usize>() {
            Ok(round) => groups[round..=round + 1].iter_mut(),
            Err(_) => groups.iter_mut(),
        }
        .for_each(|group| group.push(state));
    }
    groups
}

fn field(protocol: &Builtin, state: &State, name: &str) -> String {
    HashMap::<_, _>::from_iter(protocol.fields(state))[name].clone()
}

fn pairs(states: &[State]) -> impl Iterator<Item = (&State, &State)> {
    states.iter().flat_map(move |a| states.iter().map(move |b| (a, b)))
}

fn assert_names_parse_back(protocol: &Builtin, states: &[State]) {
    for state in states {
        let name = protocol.state_name(state);
        assert_eq!(protocol.parse_state(&name), Some(*state), "{name}");
    }
}

#[test]
fn a_state_fits_in_sixteen_bytes() {
    assert!(size_of::<State>() <= 16);
}

#[test]
fn the_cargo_declaration_holds_on_all_reachable_states_of_tiny_programs() {
    for line in ["parity x=1 d=0", "majority x=1 y=1"] {
        let protocol = build(2, &format!("{line} c=2"));
        let states = reachable_states(&protocol, 10_000).unwrap();
        assert_eq!(check_cargo(&protocol, &states), Ok(()), "{line}");
        assert_names_parse_back(&protocol, &states);
    }
}

#[test]
fn along_runs_the_cargo_declaration_holds_and_names_parse_back() {
    for line in STAGED {
        for c in [2, 5] {
            let protocol = build(12, &format!("{line} c={c}"));
            for states in neighbours_in_runs(&protocol) {
                assert_eq!(check_cargo(&protocol, &states), Ok(()), "{line}");
                assert_names_parse_back(&protocol, &states);
            }
        }
    }
}

#[test]
fn followers_in_one_round_need_no_cargo() {
    let protocol = build(12, "count x=11");
    let round = |state| field(&protocol, state, "round");
    let mut tried = 0;
    let groups = neighbours_in_runs(&protocol);
    for states in &groups {
        let followers = states.iter().filter(|s| field(&protocol, s, "role") == "follower");
        let rounds: Vec<_> =
            followers.map(|s| (round(s), protocol.without_cargo(s).unwrap())).collect();
        for (round_a, a) in &rounds {
            for (_, b) in rounds.iter().filter(|(round_b, _)| round_a == round_b) {
                assert_ne!(protocol.transition(a, b), Transition::NeedsCargo);
                tried += 1;
            }
        }
    }
    assert!(tried > 10_000);
}

#[test]
fn past_the_election_no_rule_cares_who_initiates() {
    let protocol = build(12, "remainder m=3 x=11");
    for mut states in neighbours_in_runs(&protocol) {
        states.retain(|state| field(&protocol, state, "role") != "fallback");
        states.retain(|state| field(&protocol, state, "stage") != "leader-election");
        for (a, b) in pairs(&states) {
            let mirrored = match protocol.transition(b, a) {
                Transition::To(d, c) => Transition::To(c, d),
                Transition::Anomaly(cause, d, c) => Transition::Anomaly(cause, c, d),
                other => other,
            };
            assert_eq!(protocol.transition(a, b), mirrored);
        }
    }
}

#[test]
fn the_names_of_all_states_of_protocols_without_stages_parse_back() {
    let defaults = catalog::entries().iter().map(|entry| entry.name);
    let large = ["slow-congruence m=999999999", "slow-remainder m=1000"];
    for line in defaults.chain(large) {
        let protocol = build(100, line);
        if protocol.rounds().is_none() {
            assert_names_parse_back(&protocol, &reachable_states(&protocol, 1000).unwrap());
        }
    }
}

#[test]
fn stored_state_names_keep_their_meaning() {
    let protocol = build(100, "parity");
    let step = |a, b| {
        let [a, b] = [a, b].map(|name| protocol.parse_state(name).unwrap());
        let (cause, a, b) = match protocol.transition(&a, &b) {
            Transition::To(a, b) => ("", a, b),
            Transition::Anomaly(cause, a, b) => (cause, a, b),
            _ => return "idle".to_owned(),
        };
        let [a, b] = [a, b].map(|state| protocol.state_name(&state));
        format!("{a} {b} {cause}").trim().to_owned()
    };
    for line in [
        "r0/L0/idle/X r0/L0/idle/none -> r0/L1/H/X r0/F/H/none",
        "r0/F/idle/X r0/L0/idle/none -> r0/F/idle/X r0/L1/T/none",
        "r0/L7/T/X r1/F/H/none -> r1/L1/idle/X r1/F/H/none",
        "r0/L41/H/X r0/F/idle/none -> r1/L0/idle/X r0/F/H/none",
        "r0/F/H/X r2/F/H/none -> fallback/L1 fallback/F0 clock",
        "r21/L3/H/X r22/L0/lambda_r/X -> fallback/L1 fallback/L1 leaders",
        "r24/L0/lambda_r/X r24/F/phi/X -> r24/L1/lambda/X r24/F/w2(2)/X",
        "r24/F/phi/X r24/F/w2(2)/none -> r24/F/w2(1)/X r24/F/w2(1)/none",
        "r25/F/w2(0)/X r26/F/phi/X -> r26/F/w/X.W2 r26/F/phi/X",
        "r25/F/w2(0)/X r26/F/m(2)/X -> r26/F/m(2)/X r26/F/m(2)/X",
        "r24/F/w2(1)/X r25/F/phi/X -> r25/F/m(1)/X r25/F/phi/X",
        "r25/F/m(1)/X r26/F/phi/X -> fallback/L1 r26/F/phi/X weights",
        "r32/F/idle/W2.pan r33/F/1/X -> r33/F/-1/W2.pan r33/F/1/X",
        "r34/F/-1/X r34/F/2/X -> r34/F/0/X r34/F/1/X",
        "r34/F/0/X r34/F/1/X -> idle",
        "r34/F/2/X r35/F/0/X -> r35/F/x_win/X r35/F/0/X",
        "r35/F/-1/X r35/F/x_win/X -> idle",
        "r35/F/0/X r36/F/X_win/X -> fallback/L1 r36/F/X_win/X majority",
        "r44/L41/X_win/X r44/F/X_win/X -> fallback/L1 r44/F/X_win/X too-few-weights",
        "fallback/F1 r9/F/H/X -> fallback/F1 fallback/L1",
    ] {
        let (before, after) = line.split_once(" -> ").unwrap();
        let (a, b) = before.split_once(' ').unwrap();
        assert_eq!(step(a, b), after);
    }
}

#[test]
fn a_name_of_no_state_is_refused() {
    for (line, name) in [
        ("parity", ""),
        ("parity", "r157/F/true/X"),
        ("parity", "r0/L42/idle/X"),
        ("parity", "r0/F3/idle/X"),
        ("parity", "r00/F/idle/X"),
        ("parity", "r0/F/idle/stripped"),
        ("parity", "r0/F/w999(0)/X"),
        ("parity", "r0/F/idle/pan.X"),
        ("parity", "fallback/A"),
        ("slow-congruence m=10", "(10,F)"),
        ("slow-congruence m=10", "(7,F)"),
        ("slow-remainder m=10", "holds3"),
        ("slow-remainder m=10", "shows0"),
        ("mix q=4", "4"),
    ] {
        assert_eq!(build(100, line).parse_state(name), None, "{name}");
    }
}

#[test]
fn progress_names_the_latest_stage() {
    let protocol = build(100, "parity");
    let progress = |names: &[&str]| {
        let counts = names.iter().map(|name| (protocol.parse_state(name).unwrap(), 1));
        protocol.progress(&Vec::from_iter(counts)).unwrap()
    };
    assert_eq!(progress(&["r0/L0/idle/X"]), ("leader-election".into(), 0.0));
    assert_eq!(progress(&["r38/F/0/X", "r39/F/0/X"]), ("majority".into(), 0.25));
    assert_eq!(progress(&["r9/F/H/X", "fallback/L1"]).0, "fallback");
}
