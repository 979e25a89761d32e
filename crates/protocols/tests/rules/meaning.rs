//! What a correct file means.

use headcount_core::{Output, Protocol, Transition, reachable_states};
use headcount_protocols::{ParseState, catalog, rules};

use crate::{MAJORITY, load, meaning};

/// The outcomes for the states named `a` and `b`, by name.
fn outcomes(protocol: &impl ParseState, a: &str, b: &str) -> Vec<(f64, String)> {
    let [a, b] = [a, b].map(|name| protocol.parse_state(name).unwrap());
    let outcomes = match protocol.transition(&a, &b).simplified(&a, &b) {
        Transition::To(c, d) | Transition::Anomaly(_, c, d) => vec![(1.0, c, d)],
        Transition::Random(outcomes) => outcomes,
        _ => vec![],
    };
    let name = |state| protocol.state_name(state);
    outcomes.iter().map(|(p, c, d)| (*p, format!("{} {}", name(c), name(d)))).collect()
}

#[test]
fn an_unlisted_pair_mirrors_its_reverse_unless_the_order_is_asymmetric() {
    let rules = "init A=2 \n A + B -> C + D \n A + C -> A + A \n C + A -> C + C \n A + A -> B + C";
    let symmetric = load(rules, None, None).unwrap();
    assert_eq!(outcomes(&symmetric, "B", "A"), [(1.0, "D C".into())]);
    assert_eq!(outcomes(&symmetric, "C", "A"), [(1.0, "C C".into())]);
    assert_eq!(outcomes(&symmetric, "A", "A"), [(1.0, "B C".into())]);
    let asymmetric = load(format!("{rules}\norder asymmetric"), None, None).unwrap();
    assert_eq!(outcomes(&asymmetric, "A", "B"), [(1.0, "C D".into())]);
    assert_eq!(outcomes(&asymmetric, "B", "A"), []);
}

#[test]
fn a_pair_has_each_of_its_outcomes_with_its_probability() {
    let protocol = load("A + B -> 2A @ 1/4 \n A + B -> C + B @ 0.7%", None, Some("A=2")).unwrap();
    assert_eq!(outcomes(&protocol, "B", "A"), [(0.25, "A A".into()), (0.007, "B C".into())]);
}

#[test]
fn decimals_that_pass_one_only_by_rounding_are_accepted() {
    let text = "2A -> 2B @ 0.34 \n 2A -> 2C @ 0.56 \n 2A -> 2D @ 0.1";
    let protocol = load(text, None, Some("A=2")).unwrap();
    assert!(outcomes(&protocol, "A", "A").iter().map(|(p, _)| p).sum::<f64>() > 1.0);
}

#[test]
fn shares_round_down_and_the_rest_takes_what_is_left() {
    let init = |n, init| load(MAJORITY, n, init).unwrap().init_text();
    assert_eq!(init(Some(999), None), "A=509,B=490");
    assert_eq!(init(Some(10u64.pow(15)), None), "A=510000000000000,B=490000000000000");
    assert_eq!(init(Some(100), Some("U=rest,A=2^3,B=12.5%")), "U=80,A=8,B=12");
    assert_eq!(init(None, Some("A=1e3, B=1_000")), "A=1000,B=1000");
}

#[test]
fn a_configuration_speaks_only_when_all_agents_agree() {
    let protocol = load(MAJORITY, Some(10), None).unwrap();
    let says = |names: &[&str]| {
        let states = names.iter().map(|name| (protocol.parse_state(name).unwrap(), 5));
        protocol.output(&states.collect::<Vec<_>>())
    };
    assert_eq!(says(&["A"]), Some(Output::Bool(true)));
    assert_eq!(says(&["B"]), Some(Output::Bool(false)));
    assert_eq!([says(&["A", "B"]), says(&["A", "U"]), says(&["U"])], [None, None, None]);
}

#[test]
fn a_comparison_follows_the_counts_and_a_bare_answer_does_not_outlive_them() {
    let expected = |line: &str, init| {
        let text = MAJORITY.replace("expect A > B", line);
        load(text, Some(100), init).unwrap().expected().map(|output| output.to_string())
    };
    for (sign, answers) in
        [("<", "tff"), ("<=", "ttf"), ("=", "ftf"), ("≠", "tft"), (">=", "ftt"), (">", "fft")]
    {
        let found = ["A=48,B=rest", "A=49,B=rest", "A=50,B=rest"].map(|init| {
            expected(&format!("expect A + U + 2 {sign} B"), Some(init)).unwrap().remove(0)
        });
        assert_eq!(String::from_iter(found), answers, "{sign}");
    }
    assert_eq!(expected("expect TRUE", None).as_deref(), Some("true"));
    assert_eq!(expected("expect true", Some("B=rest")), None);
}

#[test]
fn the_canonical_text_tells_protocols_apart() {
    for (old, new) in [
        ("B + B", "B + B @ 0.9"),
        ("51%", "52%"),
        ("A > B", "A < B"),
        ("false", "0"),
        ("# ", "order asymmetric #"),
    ] {
        assert_ne!(meaning(MAJORITY), meaning(MAJORITY.replace(old, new)), "{new}");
    }
}

#[test]
fn the_canonical_rules_are_the_same_for_every_population() {
    let rules = |n| load(MAJORITY, Some(n), None).unwrap().canonical_rules();
    assert_eq!(rules(100), rules(1000));
    assert_eq!(meaning(rules(100) + "init A=51, B=49"), meaning(MAJORITY));
}

#[test]
fn the_documented_examples_have_the_states_they_describe() {
    let states = |text| reachable_states(&load(text, Some(100), None).unwrap(), 9).unwrap().len();
    assert_eq!(states(MAJORITY), 3);
    assert_eq!(states(include_str!("../../../../docs/examples/exact-majority.rules")), 4);
    assert_eq!(states(include_str!("../../../../docs/examples/rock-paper-scissors.rules")), 3);
}

#[test]
fn a_written_built_in_reads_back_with_the_same_rules_and_counts() {
    for name in [
        "slow-parity",
        "slow-leader",
        "epidemic",
        "approx-majority",
        "four-state-majority",
        "rps",
        "mix",
    ] {
        let builtin = catalog::build(name, 60, &[]).unwrap();
        let read = load(rules::write(&builtin, 1000).unwrap(), None, None).unwrap();
        let states = reachable_states(&builtin, 1000).unwrap();
        let names: Vec<_> = states.iter().map(|state| builtin.state_name(state)).collect();
        for a in &names {
            for b in &names {
                assert_eq!(outcomes(&read, a, b), outcomes(&builtin, a, b), "{name}: {a} + {b}");
            }
        }
        let mut initial = builtin.initial();
        initial.retain(|(_, count)| *count > 0);
        let parse = |(state, count): &(_, u64)| {
            (read.parse_state(&builtin.state_name(state)).unwrap(), *count)
        };
        assert_eq!(read.initial(), initial.iter().map(parse).collect::<Vec<_>>(), "{name}");
    }
}

#[test]
fn a_written_protocol_keeps_an_output_that_all_agents_share() {
    let original = load(MAJORITY, Some(100), None).unwrap();
    assert_eq!(meaning(rules::write(&original, 3).unwrap()), original.canonical_text());
    assert!(rules::write(&original, 2).is_err());
}

#[test]
fn a_thousand_states_and_a_million_rules_are_read() {
    let mut text = String::from("init 0=rest\n");
    for (a, b) in (0..1000).flat_map(|a| (0..1000).map(move |b| (a, b))) {
        text += &format!("{a} + {b} -> {} + {a}\n", (a + b + 1) % 1000);
    }
    let protocol = load(text, Some(10), None).unwrap();
    assert_eq!(outcomes(&protocol, "999", "998"), [(1.0, "998 999".into())]);
}
