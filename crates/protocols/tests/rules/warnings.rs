//! The warnings about rules that can never fire and states that lead nowhere.

use crate::{MAJORITY, load};

fn warnings(text: &str) -> Vec<String> {
    load(text, Some(100), None).unwrap().warnings()
}

#[test]
fn a_slip_in_a_name_is_named_with_its_line_and_its_near_miss() {
    for (old, new, start, end) in [
        ("A + U ->", "A + u ->", "line 8 can never fire: nothing starts as `u`", "as `U`?"),
        ("A + U ->", "A + 𝐔 ->", "line 8 can never fire: nothing starts as `𝐔`", "as `U`?"),
        ("A + U ->", "A + U. ->", "line 8 can never fire: nothing starts as `U.`", "as `U`?"),
        ("A + U ->", "A + V ->", "line 8 can never fire", "makes it"),
        ("-> U + U", "-> u + u", "line 8 and line 9 can never fire", "as `u`?"),
        (
            "-> B + B",
            "-> B + b",
            "line 9 makes `b`, which is named nowhere else; did you mean `B`?",
            "0",
        ),
        ("false: B", "no: B", "line 4: the output `no` is never right", "that?"),
    ] {
        let found = warnings(&MAJORITY.replace(old, new));
        let is_it = |warning: &str| {
            warning.starts_with(&format!("test.rules: {start}")) && warning.ends_with(end)
        };
        assert!(matches!(&found[..], [warning] if is_it(warning)), "{new}: {found:?}");
    }
    let game = include_str!("../../../../docs/examples/rock-paper-scissors.rules");
    assert!(
        warnings(&game.replace("Rock + Scissors", "Rock + Scisors"))[0].ends_with("`Scissors`?")
    );
}

#[test]
fn a_rule_that_needs_two_of_a_lone_agent_never_fires() {
    let found = warnings("init L=1, F=rest\nL + F -> L + G\n2L -> L + F");
    assert_eq!(found, ["test.rules: line 3 can never fire: there can be only 1 of `L`"]);
}

#[test]
fn causes_come_before_consequences_and_a_flood_is_cut_short() {
    let chain: String = (0..30).rev().map(|at| format!("A + s{at} -> A + s{}\n", at + 1)).collect();
    let found = warnings(&format!("init A=rest\n{chain}"));
    assert!(found[0].contains("line 31 can never fire: nothing starts as `s0`"), "{found:?}");
    assert_eq!(found[20..], ["test.rules: 10 more states have warnings like these"]);
    assert_eq!(warnings(&format!("init s0=1, A=rest\n{chain}")), [""; 0]);
}

#[test]
fn files_that_mean_what_they_say_have_no_warning() {
    for text in [
        MAJORITY,
        include_str!("../../../../docs/examples/exact-majority.rules"),
        include_str!("../../../../docs/examples/rock-paper-scissors.rules"),
        "init L=rest\n2L -> L + F",
        "init L=rest, l=0\n2L -> L + l",
        "init round1=rest\n2 round1 -> round2 + round1'",
    ] {
        assert_eq!(warnings(text), [""; 0], "{text}");
    }
}
