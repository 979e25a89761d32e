//! Each fault is named, with its place and its fix.

use headcount_protocols::rules::MAX_FILE_BYTES;

use crate::load;

#[track_caller]
pub fn assert_refused(text: impl AsRef<[u8]>, place: &str, words: &str) {
    let error = load(text, Some(101), None).expect_err(words);
    assert!(error.starts_with(&format!("test.rules:{place}")) && error.contains(words), "{error}");
}

#[test]
fn a_faulty_line_is_refused_at_its_line_and_column() {
    for (line, column, words) in [
        ("init Alpah=rest", 6, "did you mean `Alpha`?"),
        ("output true: Alpha, b", 21, "did you mean `B`?"),
        ("Alpha + B -> B + B", 14, "another certain outcome on line 1"),
        ("Alpha + B -> B + B @ 0.25", 22, "add up to 1.25"),
        ("B + C -> B", 10, "right side has 1 agent;"),
        ("2B + C -> 2C", 1, "left side has 3 agents"),
        ("(B, C) -> (B,C) + C", 1, "is a state elsewhere"),
        ("(B, C, B) -> (C, C)", 1, "left side has 3 agents"),
        ("B + C -> 2C @ 1e-400", 15, "too small"),
        ("B + C -> 2C @ 1/1e400", 15, "too small"),
        ("B + C -> 2C @ 1//2", 16, "looks like a division"),
        ("B + C -> 2C @ 1 // 2", 16, "looks like a division"),
        ("init B=100//2, C=rest", 11, "looks like a division"),
        ("init B=10.000, C=rest", 8, "thousands"),
        ("init B=1.000.000, C=rest", 8, "thousands"),
        ("init B=10/3, C=rest", 8, "whole number"),
        ("inputs B, c", 11, "did you mean `C`?"),
        ("inputs", 1, "`inputs A, B`"),
        ("inputs B if B >", 16, "is missing"),
        ("expect 2*B > 1 and c > 1", 20, "did you mean `C`?"),
        ("expect B=1 > 0", 8, "no groups"),
        ("B + C ->", 7, "right side is empty"),
        ("B + -> C + C", 1, "a state is missing"),
        ("B C -> C C", 3, "put `+` between states"),
        ("B + C -> 2C 0.5", 13, "`@` before a probability"),
        ("B + C <-> 2C", 7, "each direction"),
        ("B + C -> 2C -> 2B", 13, "one rule a line"),
        ("B + C -> 2C @ 1.5", 15, "no probability"),
        ("B + C -> 2C @ NaN", 15, "no probability"),
        ("B + C -> 2C @ 1/0", 15, "no probability"),
        ("B + C -> 2C @", 13, "no probability"),
        ("(0,T + B -> 2C", 1, "never closed"),
        ("B + \"C -> 2C", 5, "never closed"),
        ("β + Β -> 2C", 5, "looks like the state `B`"),
        ("x1 + x₁ -> 2C", 6, "looks like the state `x1`"),
        ("B + C = 2C", 1, "with an arrow"),
        ("ouput true: B", 1, "did you mean `output`?"),
        ("order any", 7, "`order asymmetric`"),
        ("output B", 1, "`output true: A, B`"),
        ("init B=50, C=50", 8, "add up to 100, but n is 101"),
        ("init B=50%, C=50%", 8, "rounded down"),
        ("init B=200, C=rest", 8, "lower them"),
        ("init B=rest, C=rest", 16, "only one state"),
        ("init B=1, B=100", 11, "two initial counts"),
        ("init B=1,000, C=rest", 8, "1_000"),
        ("init B=1 C=rest", 11, "comma is missing"),
        ("init B=-1, C=rest", 8, "negative"),
        ("init B=1.5, C=rest", 8, "whole number"),
        ("init B", 6, "STATE=COUNT"),
        ("expect B > C", 1, "no state has the expected output"),
        ("expect B >", 11, "is missing"),
    ] {
        assert_refused(format!("Alpha + B -> 2C\r\n\r\n{line}"), &format!("3:{column}: "), words);
    }
}

#[test]
fn lines_that_contradict_each_other_are_refused() {
    assert_refused("2A -> 2B\norder symmetric\norder asymmetric", "3:7", "keep one");
    assert_refused("2A -> 2B\noutput 1: A\noutput 2: B A", "3:13", "already has the output 1");
    assert_refused("2A -> 2B\noutput 1: A\nexpect 1\nexpect 2", "4:1", "keep one");
    assert_refused("0 + 1 -> 1 + 1\nexpect 1 > 0", "2:8", "both a state and a number");
}

#[test]
fn a_random_rule_typed_twice_is_refused() {
    let rules = "A + B -> 2A @ 1/4\nA + B -> 2B @ 1/4\n";
    assert_refused(format!("{rules}A+B -> A+A @ 0.25"), "3:14", "on line 1 too");
    assert!(load(format!("{rules}B + A -> 2A @ 1/4"), None, Some("A=2")).is_ok());
}

#[test]
fn a_misspelt_truth_value_is_refused_beside_an_expectation() {
    for (slip, expect) in [("ture", "A > B"), ("Flase", "true"), ("fals", "true")] {
        let text = format!("2A -> 2B\noutput true: B\noutput {slip}: A\nexpect {expect}");
        assert_refused(&text, "3:8", "is neither; did you mean");
        for meant in ["tie", "\"ture\""] {
            assert!(load(text.replace(slip, meant), None, Some("A=2")).is_ok());
        }
    }
}

#[test]
fn what_is_not_a_rule_file_is_refused() {
    assert_refused("", "", "no rules");
    assert_refused("A + B -> 2A", "", "no initial counts");
    assert_refused(b"A + \xE1 -> 2A", "1:5", "UTF-8");
    assert_refused("\x1B[1mA + B -> 2A", "1:1", "control character U+001B");
    assert_refused(b"PK\x03\x04", "", "plain text");
}

#[test]
fn counts_given_apart_are_checked_like_the_files_own() {
    let error = |n, init| load("A + B -> 2A", n, Some(init)).unwrap_err();
    assert!(
        error(Some(9), "a=rest").starts_with("init: no rule has the state `a`; did you mean `A`?")
    );
    assert!(error(None, "A=5,B=rest").contains("give n"));
    assert!(error(None, "A=1").contains("between 2 and 10^15"));
    assert!(error(None, "A=1e19,B=1e19").contains("between 2 and 10^15"));
}

#[test]
fn a_file_past_a_limit_is_refused() {
    let states: String = (0..=100_000).map(|state| format!("states s{state}\n")).collect();
    assert_refused(states, "100001:8", "more than 100000 states");
    assert_refused("2A -> 2B @ 1e-9\n".repeat(10_001), "10001:", "more than 10000 outcomes");
    assert_refused(format!("A + {} -> 2A", "x".repeat(1001)), "1:5", "1000 characters");
    assert_refused("2A->2B\n".repeat(5_000_001), "5000001:1", "5000000 rules");
    assert_refused("x ".repeat(3 << 20), "1:1", "4 MiB");
    assert_refused(vec![0; MAX_FILE_BYTES + 1], "", "256 MiB");
}
