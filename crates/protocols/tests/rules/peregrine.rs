//! Peregrine's JSON files.

use headcount_core::{Output, Protocol, Transition};
use headcount_protocols::ParseState;
use headcount_protocols::rules::{RuleFile, RuleProtocol, RuleState};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use serde_json::{Value, json};

fn alarm() -> Value {
    json!({
        "title": "Is there a 1?",
        "states": [0, 1, "(1, -2)"],
        "initialStates": ["0", 1],
        "trueStates": [1],
        "transitions": [{"name": "spread", "pre": [1, 0], "post": [1, 1]}],
        "predicate": "C[1] >= 1",
        "statesStyle": {"0": {"size": 0.5}},
    })
}

fn with(key: &str, value: Value) -> Value {
    let mut file = alarm();
    file[key] = value;
    file
}

fn read(file: &Value) -> Result<RuleFile, String> {
    RuleFile::parse(file.to_string().as_bytes(), "p.json").map_err(|error| error.to_string())
}

fn protocol(file: &Value, zeros: i64, ones: i64) -> RuleProtocol {
    read(file).unwrap().protocol(None, Some(&format!("\"0\"={zeros},\"1\"={ones}"))).unwrap()
}

fn states(protocol: &RuleProtocol) -> [RuleState; 3] {
    ["0", "1", "(1, -2)"].map(|name| protocol.parse_state(name).unwrap())
}

#[test]
fn a_file_is_the_protocol_of_its_rules_however_it_is_wrapped_or_saved() {
    let rules = b"states \"(1, -2)\"\n0 + 1 -> 1 + 1\noutput true: 1\n\
                  output false: 0, \"(1, -2)\"\nexpect \"1\" >= 01";
    let wrapped = format!("\u{feff}\r\n{:#}", json!({"protocol": alarm()}));
    let utf16: Vec<_> = wrapped.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let texts = [rules, alarm().to_string().as_bytes(), wrapped.as_bytes(), &utf16].map(|bytes| {
        let file = RuleFile::parse(bytes, "p").unwrap();
        file.protocol(None, Some("0=3,1=1")).unwrap().canonical_text()
    });
    assert!(texts.iter().all(|text| *text == texts[0]), "{texts:#?}");
}

#[test]
fn a_state_may_be_a_tuple_and_rules_that_never_fire_are_no_slip() {
    let mut file = with("states", json!([0, 1, [1, -2]]));
    file["transitions"] = json!([{"pre": [0, [1, -2]], "post": [1, 1]}]);
    file["predicate"] = "C[(1, -2)] = 0".into();
    let protocol = protocol(&file, 1, 1);
    let [zero, one, tuple] = states(&protocol);
    assert_eq!(protocol.transition(&zero, &tuple), Transition::To(one, one));
    assert_eq!(protocol.expected(), Some(Output::Bool(true)));
    assert_eq!(protocol.warnings(), [""; 0]);
}

#[test]
fn pairs_are_unordered_and_their_outcomes_equally_likely() {
    let transitions = json!([
        {"pre": [0, 1], "post": [1, 1]},
        {"pre": [1, 0], "post": [1, 1]},
        {"pre": [1, 0], "post": [1, "(1, -2)"]},
        {"pre": [1, 0], "post": [0, 1]},
    ]);
    let protocol = protocol(&with("transitions", transitions), 1, 1);
    let [zero, one, other] = states(&protocol);
    let outcomes = vec![(0.5, one, other), (0.5, one, one)];
    assert_eq!(protocol.transition(&one, &zero), Transition::Random(outcomes));
}

#[test]
fn predicates_mean_what_they_say() {
    type Meaning = fn(i64, i64) -> bool;
    let cases: [(&str, Meaning); 8] = [
        ("-1*C[0] + 0*C[(1, -2)] + -2*C[1] < -4", |x, y| x + 2 * y > 4),
        ("0*C[0] + 1*C[1] %=_2 1", |_, y| y % 2 == 1),
        ("C[0] - C[1] %=_3 5 && C[ 1 ] != 0", |x, y| (x - y - 5) % 3 == 0 && y != 0),
        ("!(C[0] %=_2 C[1] + 1) || C[0] == 1", |x, y| (x - y) % 2 == 0 || x == 1),
        ("C[0] = 1 || C[0] = 2 && C[1] = 0", |x, y| x == 1 || x == 2 && y == 0),
        ("2*(C[0] + 1) %=_4 (C[1])", |x, y| (2 * x + 2 - y) % 4 == 0),
        ("true", |_, _| true),
        ("false || C[0]>10*C[1]", |x, y| x > 10 * y),
    ];
    for (text, meaning) in cases {
        for (x, y) in (0..5).flat_map(|x| (0..5).map(move |y| (x, y))).filter(|(x, y)| x + y > 1) {
            let expected = protocol(&with("predicate", text.into()), x, y).expected();
            assert_eq!(expected, Some(Output::Bool(meaning(x, y))), "{text} at {x}, {y}");
        }
    }
    let guarded = with("precondition", "C[0] != C[1]".into());
    assert_eq!(protocol(&guarded, 2, 2).expected(), None);
    assert_eq!(protocol(&guarded, 2, 1).expected(), Some(Output::Bool(true)));
}

#[test]
fn faults_name_the_field() {
    for (key, value, hint) in [
        ("states", json!({"A": "(= x 1)"}), "it needs `states`, a list"),
        ("states", json!([0, 1, "a\nb"]), "one line of text"),
        ("trueStates", json!([2]), "`trueStates` has the state `2`"),
        ("initialStates", json!([]), "`initialStates` is empty"),
        ("transitions", json!([{"pre": [0, 0, 1], "post": [1]}]), "`pre` of transition 1 has 3"),
        ("predicate", json!("C[2] > 1"), "`2` is no state"),
        ("predicate", json!("EXISTS k: C[1] = 2*k"), "without quantifiers"),
        ("precondition", json!("C[0] * C[1] > 1"), "in `precondition`"),
    ] {
        let message = read(&with(key, value)).unwrap_err();
        assert!(
            message.starts_with("p.json: as a Peregrine file") && message.contains(hint),
            "{message}"
        );
    }
    let cut = RuleFile::parse(b"{\"states\": [\n0,", "p.json").unwrap_err().to_string();
    assert!(cut.contains("not valid JSON") && cut.contains("line 2"), "{cut}");
}

#[test]
fn any_name_stays_a_name_and_a_damaged_file_is_no_panic() {
    let rng = &mut Xoshiro256PlusPlus::seed_from_u64(13);
    let pieces = [
        "\"", "\\", "]", "C[", " if ", "#", "//", " -> ", "@", "rate 1", "n", "7", "%=_", "&&",
        "(", ")", "“", "α", " ", "expect ", ",", "{", "$", "-",
    ];
    for _ in 0..1000 {
        let name: String =
            (0..rng.random_range(1..5)).map(|_| *pieces.choose(rng).unwrap()).collect();
        let file = json!({
            "states": [0, 1, name], "initialStates": [name, 0], "trueStates": [name],
            "transitions": [{"pre": [name, 0], "post": [name, name]}],
            "predicate": format!("C[{name}] >= 1"), "precondition": format!("C[{name}] >= 0"),
        });
        let parsed = read(&file).unwrap_or_else(|error| panic!("{name:?}: {error}"));
        let inputs = parsed.inputs();
        let protocol = parsed.protocol_on(vec![(inputs[0], 1), (inputs[1], 1)]).unwrap();
        assert_eq!(protocol.state_name(&inputs[0]), name);
        assert_eq!(
            protocol.transition(&inputs[0], &inputs[1]),
            Transition::To(inputs[0], inputs[0])
        );
        assert_eq!(protocol.expected(), Some(Output::Bool(true)), "{name:?}");

        let mut text: Vec<_> = alarm().to_string().chars().map(String::from).collect();
        let place = rng.random_range(0..text.len());
        text[place] = name;
        if let Err(error) = RuleFile::parse(text.concat().as_bytes(), "p.json") {
            assert!(error.to_string().starts_with("p.json:"));
        }
    }
}
