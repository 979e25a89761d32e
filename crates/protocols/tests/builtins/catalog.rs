//! Names, parameters, warnings and refusals.

use headcount_core::{MAX_POPULATION, Output, Protocol, Transition, population};
use headcount_protocols::catalog;
use serde_json::{Value, json};

use crate::support::{build, refusal, try_build};

#[test]
fn every_entry_builds_at_any_size_and_its_resolved_parameters_rebuild_it() {
    for entry in catalog::entries() {
        for n in [2, 3, 1000, MAX_POPULATION] {
            let protocol = build(n, entry.name);
            assert_eq!(population(&protocol.initial()), Ok(n));
            assert!(protocol.warnings().is_empty(), "{} {n}", entry.name);

            let params = protocol.params();
            let declared = entry.parameters.iter().map(|parameter| parameter.name);
            assert!(params.keys().eq(declared), "{}", entry.name);
            let typed = params.iter().map(|(k, v)| (k.clone(), v.to_string()));
            let again = catalog::build(entry.name, n, &Vec::from_iter(typed)).unwrap();
            assert_eq!(format!("{again:?}"), format!("{protocol:?}"));
        }
    }
}

#[test]
fn parameters_resolve_to_plain_json_values() {
    let params = |line| Value::Object(build(1000, line).params());
    assert_eq!(params("parity"), json!({"x": 166, "c": 6, "d": 3, "log": 10, "wide": false}));
    assert_eq!(
        params("congruence wide=True x=51% m=1e3 c=2.5 d=4.0 log=12"),
        json!({"x": 510, "m": 1000, "c": 2.5, "d": 4, "log": 12, "wide": true})
    );
    assert_eq!(params("majority x=70% y=60%")["overlap"], 300);
}

#[test]
fn bad_parameters_are_refused_with_the_fix() {
    for (line, fix) in [
        ("partiy", "did you mean parity?"),
        ("zzz", "choose from parity, congruence"),
        ("parity wid=true", "did you mean wide?"),
        ("parity q=3", "choose from x, c, d, log, wide"),
        ("slow-leader x=1", "leave it out"),
        ("parity x=1 x=2", "given twice"),
        ("parity x=101", "from 0 to 100"),
        ("parity x=-1", "negative"),
        ("parity c=0", "above 0"),
        ("parity c=NaN", "above 0"),
        ("parity c=1e300", "at most 500"),
        ("parity c=six", "not a number"),
        ("parity d=-1", "from 0 to 100"),
        ("parity d=inf", "from 0 to 100"),
        ("parity log=6", "use at least 7"),
        ("parity log=101", "to 100"),
        ("parity wide=maybe", "true or false"),
        ("congruence m=1", "from 2 to 1000000000"),
        ("congruence m=0", "from 2 to 1000000000"),
        ("remainder m=0", "from 2 to 1000000000"),
        ("slow-congruence m=1e10", "from 2 to 1000000000"),
        ("weights m=0", "from 1 to 1000000000"),
        ("majority x=60 y=60 overlap=10", "from 20 to 60"),
        ("majority x=2^63 y=2^63", "from 0 to 100"),
        ("approx-majority x=60 y=41", "from 0 to 40"),
        ("clock rounds=65535", "from 1 to 65534"),
        ("mix q=1", "from 2 to 65536"),
    ] {
        let message = refusal(try_build(100, line));
        assert!(message.contains(fix), "{line}: {message}");
    }
    for n in [0, 1, MAX_POPULATION + 1] {
        assert!(refusal(try_build(n, "parity")).contains("between 2 and 10^15"));
    }
}

#[test]
fn the_largest_parameters_fit() {
    let protocol = build(MAX_POPULATION, "remainder m=1e9 c=500 d=100 log=100");
    let (election, creation, weighing) = (10_001, 105 + 106, 2 + 106);
    let rounds = election + creation + 103 * weighing + 1 + creation + 32 * weighing + 1;
    assert_eq!(protocol.rounds(), Some(rounds));
    assert_eq!(build(2, "clock rounds=65534").rounds(), Some(65_535));
}

#[test]
fn an_input_that_the_scale_may_not_balance_draws_a_warning() {
    assert!(build(600, "parity x=100").warnings().is_empty());
    assert!(build(600, "parity x=101").warnings()[0].contains("wide=true"));
    assert!(build(600, "parity x=600 wide=true").warnings().is_empty());
    assert!(build(600, "remainder m=201").warnings()[0].contains("n/3"));
}

#[test]
fn round_counts_follow_the_paper() {
    assert_eq!(build(100, "parity").rounds(), Some(157));
    assert_eq!(build(1000, "parity").rounds(), Some(247));
    assert_eq!(build(100, "congruence").rounds(), Some(171));
    assert_eq!(build(100, "majority").rounds(), Some(7 + 5));
    assert_eq!(build(100, "epidemic").rounds(), None);
}

#[test]
fn a_constant_times_log_is_rounded_up_as_the_decimal_that_was_typed() {
    let election_and_output = |line| build(100, line).rounds().unwrap();
    assert_eq!(election_and_output("leader-election log=50 d=1.1"), 55 + 2);
    assert_eq!(election_and_output("leader-election log=50 d=1.11"), 56 + 2);
    assert_eq!(election_and_output("leader-election d=1e-300"), 1 + 2);
}

#[test]
fn the_classics_have_their_published_rules() {
    let result = |line, a, b| {
        let protocol = build(10, line);
        let [a, b] = [a, b].map(|name| protocol.parse_state(name).unwrap());
        match protocol.transition(&a, &b) {
            Transition::To(a, b) => protocol.state_name(&a) + " " + &protocol.state_name(&b),
            other => format!("{other:?}"),
        }
    };
    assert_eq!(result("epidemic", "I", "S"), "I I");
    assert_eq!(result("epidemic", "S", "I"), "Null");
    assert_eq!(result("approx-majority", "B", "A"), "U U");
    assert_eq!(result("approx-majority", "U", "B"), "B B");
    assert_eq!(result("four-state-majority", "B", "A"), "b a");
    assert_eq!(result("rps", "B", "A"), "A A");
    assert_eq!(result("rps", "B", "C"), "B B");
    assert_eq!(result("rps", "A", "C"), "C C");
    assert_eq!(result("mix q=7", "3", "5"), "1 0");
    assert_eq!(result("mix q=7", "6", "0"), "Null");
}

#[test]
fn a_configuration_says_nothing_until_its_agents_agree() {
    let says = |line, counts: &[(&str, u64)]| {
        let protocol = build(4, line);
        let state = |name| protocol.parse_state(name).unwrap();
        protocol.output(&Vec::from_iter(counts.iter().map(|&(s, n)| (state(s), n))))
    };
    let (done, last_but_one) = ("r42/F/true/none", "r41/F/tie/none");
    assert_eq!(says("parity d=1", &[(done, 4)]), Some(Output::Bool(true)));
    assert_eq!(says("parity d=1", &[(done, 3), (last_but_one, 1)]), None);
    assert_eq!(says("parity d=1", &[(done, 3), ("fallback/F0", 1)]), None);
    assert_eq!(says("slow-parity", &[("L1", 1), ("F0", 3)]), None);
    let five = [("bit0", 1), ("bit2", 1), ("empty", 2)];
    assert_eq!(says("slow-count", &five), Some(Output::Number(5)));
    assert_eq!(says("slow-count", &[("bit0", 2), ("empty", 2)]), None);
}
