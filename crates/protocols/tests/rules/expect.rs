//! The `expect` and `inputs` lines.

use headcount_core::{Output, Protocol};

use crate::{MAJORITY, load};

fn expected(lines: &str, init: &str) -> Option<Output> {
    load(MAJORITY.replace("expect A > B", lines), None, Some(init)).unwrap().expected()
}

#[test]
fn an_expectation_takes_any_condition() {
    for (line, holds, fails) in [
        ("expect A >= 5e2", "A=500", "A=499"),
        ("expect: 2A - 3*B > -1;", "A=3,B=2", "A=4,B=3"),
        ("expect A mod 3 = 1 # one more", "A=7", "A=8"),
        ("expect A > 50%", "A=3,B=1,U=1", "A=3,B=1,U=2"),
        ("expect (A > 1 and not B > 1)", "A=2,B=1", "A=2,B=2"),
        ("EXPECT(A > 5 or \"B\" = 1)", "A=2,B=1", "A=2,B=2"),
        ("expect A : B + 1", "A=2,B=1", "A=2,B=2"),
        ("expect A+U ≥ +3", "A=2,U=1", "A=2"),
        ("param k = 3\nexpect A >= k + k*B", "A=6,B=1", "A=5,B=1"),
        ("param x = 25%\nexpect B >= x", "A=3,B=1", "A=4,B=1"),
    ] {
        assert_eq!(expected(line, holds), Some(Output::Bool(true)), "{line}");
        assert_eq!(expected(line, fails), Some(Output::Bool(false)), "{line}");
    }
    let long = format!("expect ({}B > 1000)", "A + ".repeat(1000));
    assert_eq!(expected(&long, "A=1,B=1"), Some(Output::Bool(true)));
}

#[test]
fn the_inputs_are_those_listed_or_else_those_of_init() {
    let inputs = |lines: &str| {
        let protocol = load(format!("{MAJORITY}{lines}"), Some(10), None).unwrap();
        let inputs = protocol.file().inputs();
        inputs.iter().map(|state| protocol.state_name(state)).collect::<Vec<_>>()
    };
    assert_eq!(inputs(""), ["A", "B"]);
    assert_eq!(inputs("states +1\ninputs U, A\ninputs +1 A if A > 0"), ["U", "A", "+1"]);
}

#[test]
fn nothing_is_expected_of_an_input_that_the_file_rules_out() {
    let lines = "expect A > B\ninputs A, B if A != B";
    assert_eq!(expected(lines, "A=2,B=3"), Some(Output::Bool(false)));
    assert_eq!(expected(lines, "A=3,B=3"), None);
}
