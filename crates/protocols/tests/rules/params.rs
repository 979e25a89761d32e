//! Named constants and arithmetic.

use headcount_protocols::rules::{RuleFile, RuleProtocol};
use serde_json::json;

use crate::errors::assert_refused;
use crate::meaning;

const FILE: &str = "init A=x, B=rest\nA + B -> 2A @ p\nA + B -> 2B @ q\n\
                    param p = 0.7, x = 51%\nparam q = 1 - p\n";

fn with(text: &str, values: &[(&str, &str)]) -> Result<RuleProtocol, String> {
    let values: Vec<_> = values.iter().map(|(k, v)| (k.to_string(), v.to_string())).collect();
    let file = RuleFile::parse(text.as_bytes(), "test.rules").unwrap();
    (file.with_params(&values).and_then(|file| file.protocol(Some(100), None)))
        .map_err(|error| error.to_string())
}

#[test]
fn a_parameter_means_its_value_and_others_follow_it() {
    let plain =
        |x, p, q| meaning(format!("init A={x}, B=rest\nA + B -> 2A @ {p}\nA + B -> 2B @ {q}"));
    assert_eq!(meaning(FILE), plain("51", "0.7", "0.3"));
    let set = with(FILE, &[("p", "1/3"), ("x", "7")]).unwrap();
    assert_eq!(set.canonical_text(), plain("7", "1/3", "2/3"));
    assert_eq!(json!(set.params()), json!({"p": "1/3", "q": "2/3", "x": 7, "init": "A=7,B=93"}));
}

#[test]
fn recorded_values_give_the_same_protocol_again() {
    for (p, x) in [("0.1", "12.5%"), ("10%", "(100/3)% - 1"), ("1e-20", "2^5"), ("1/7", "0")] {
        let first = with(FILE, &[("p", p), ("x", x)]).unwrap();
        let texts = ["p", "q", "x"].map(|name| (name, first.params()[name].to_string()));
        let values: Vec<_> =
            texts.iter().map(|(name, text)| (*name, text.trim_matches('"'))).collect();
        let again = with(FILE, &values).unwrap();
        assert_eq!(
            (again.params(), again.canonical_text()),
            (first.params(), first.canonical_text())
        );
    }
}

#[test]
fn all_values_share_the_canonical_rules_and_no_other_formula_does() {
    let rules = |text: &str, p| with(text, &[("p", p)]).unwrap().canonical_rules();
    assert_eq!(rules(FILE, "0"), rules(&FILE.replace(" + ", "+"), "0.5"));
    assert_ne!(rules(FILE, "1"), rules(&FILE.replace("@ p", "@ p*p"), "1"));
}

#[test]
fn counts_are_computed_exactly() {
    for (count, agents) in [
        ("n/3", 33),
        ("n/2 + k", 53),
        ("(n - k)/2", 48),
        ("0.29*n", 29),
        ("k%", 3),
        ("k^2*10", 90),
        ("-2^2 + 2 * (k + 1)", 4),
        ("1e1*k", 30),
    ] {
        let text = format!("param k = 3\ninit A={count}, B=rest\n2A -> 2B");
        assert_eq!(with(&text, &[]).unwrap().init_text(), format!("A={agents},B={}", 100 - agents));
    }
}

#[test]
fn a_faulty_parameter_is_refused_at_its_line() {
    for (line, column, words) in [
        ("param k", 7, "`param k = 0.1`"),
        ("param k = 0,5", 13, "a point in decimals"),
        ("param k = 10.000", 11, "thousands"),
        ("param p = 1", 7, "declared twice"),
        ("param n = 1", 7, "another name"),
        ("param 2k = 1", 7, "start with a letter"),
        ("param A = 1", 7, "both a parameter and a state"),
        ("param k = k", 11, "no parameter is called `k`"),
        ("param k = 1/(1 - 1)", 11, "divides by zero"),
        ("param k = 9^9^9", 11, "too large"),
        ("param k = 2^0.5", 11, "not whole"),
        ("param k = 2 p", 11, "from `p` on"),
        ("2A -> 2B @ P", 12, "use `p`"),
        ("2A -> 2B @ 1/n", 12, "uses n"),
        ("2A -> 2B @ 2*p", 12, "as it is 1.4"),
        ("init A=p, B=rest", 8, "write `x*n`"),
        ("init A=n*n, B=rest", 8, "has a share"),
        ("init A=1 - n, B=rest", 8, "negative"),
    ] {
        assert_refused(
            format!("param p = 0.7\nA + B -> 2A\n{line}"),
            &format!("3:{column}: "),
            words,
        );
    }
    assert_refused(format!("param k = {}1\n2A -> 2B", "-".repeat(900)), "1:11", "nests");
}

#[test]
fn a_faulty_value_is_refused_by_name() {
    for (values, words) in [
        (&[("pp", "1")][..], "use `p`"),
        (&[("A", "1")], "--init"),
        (&[("p", "1"), ("p", "0")], "set twice"),
        (&[("p", "abc")], "p: `abc` uses an unknown name"),
        (&[("p", "2")], "2:15: `p` is no probability"),
    ] {
        let error = with(FILE, values).unwrap_err();
        assert!(error.contains(words), "{error}");
    }
}
