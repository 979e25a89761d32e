//! What each way to type a condition means.

use headcount_condition::{Condition, Predicate, Selector, Sum};

#[test]
fn each_spelling_has_its_canonical_text() {
    for (text, canonical) in [
        ("L<=5", "L <= 5"),
        ("A ≥ 5e2", "A >= 500"),
        ("A ≠ 10^9 OR A==1_000", "A != 1000000000 or A = 1000"),
        ("3*A - 2B + C*4 + 5 D > -1", "3*A - 2*B + 4*C + 5*D > -1"),
        ("A-B>0", "A - B > 0"),
        ("A > 50%", "A > n/2"),
        ("A > 0.5*n", "A > n/2"),
        ("A > 2n/4", "A > n/2"),
        ("A > 33.333 % - 1", "A > 33333*n/100000 - 1"),
        ("A > (A + B)/2", "A > A/2 + B/2"),
        ("2(A + B) = n", "2*A + 2*B = n"),
        ("A + B mod 3 = 1", "A + B = 1 (mod 3)"),
        ("(A + B) % 3 == 1", "A + B = 1 (mod 3)"),
        ("A ≡ -1 (mod 3)", "A = -1 (mod 3)"),
        ("A mod 2 != B mod 2", "A != B (mod 2)"),
        ("not(A>1) && (B>1 || ¬C>1)", "not A > 1 and (B > 1 or not C > 1)"),
        ("A>1 or B>1 and C>1", "A > 1 or B > 1 and C > 1"),
        ("role=leader>=2", "role=leader >= 2"),
        ("5 < 2*round=3 + sign=-1", "5 < 2*round=3 + sign=\"-1\""),
        ("role=leader=1 and A=B", "role=leader = 1 and A = B"),
        ("A = role=\"a b\"", "A = role=\"a b\""),
        ("(0, T) + ((1,F) + m[2]) > 2(0,T)", "\"(0,T)\" + \"(1,F)\" + \"m[2]\" > 2*\"(0,T)\""),
        ("A+ + A- > A'", "\"A+\" + \"A-\" > A'"),
        ("“n” + \"and\" + 1_T + a&b > x₁", "\"n\" + \"and\" + \"1_T\" + \"a&b\" > x₁"),
        ("android + order + notes + n_1 > 0", "android + order + notes + n_1 > 0"),
    ] {
        let condition: Condition = text.parse().unwrap_or_else(|error| panic!("{text}: {error}"));
        assert_eq!(condition.to_string(), canonical);
        assert_eq!(canonical.parse(), Ok(condition));
    }
}

#[test]
fn known_states_settle_unusual_names() {
    let states = ["a-b", "2A", "and", "mod", "(x)", "1", "2", "+a", "x*", "a"];
    for (text, canonical) in [
        ("a-b-a > 2A", "\"a-b\" - a > \"2A\""),
        ("and > mod and mod mod 2 = 1", "\"and\" > \"mod\" and \"mod\" = 1 (mod 2)"),
        ("(x) + +a > x*", "\"(x)\" + \"+a\" > \"x*\""),
        ("2*\"1\" + a*2 > n/2 + 01 + 1%", "2*\"1\" + 2*a > 51*n/100 + 1"),
        ("round=1 > a", "round=1 > a"),
    ] {
        let condition = Condition::parse_among(text, &|name| states.contains(&name));
        assert_eq!(condition.map(|condition| condition.to_string()).as_deref(), Ok(canonical));
    }
}

#[test]
fn shares_are_exact_at_any_size() {
    let condition: Condition = "A >= 10%".parse().unwrap();
    let bound = |bound| Predicate::AtLeast { sum: vec![(0, 1)], bound };
    assert_eq!(condition.at(10u64.pow(15)), bound(10i128.pow(14)));
    assert_eq!(condition.at(10u64.pow(15) - 9), bound(10i128.pow(14)));
    assert_eq!(condition.at(10u64.pow(15) - 10), bound(10i128.pow(14) - 1));
    assert_eq!(condition.symbolic(), Predicate::AtLeast { sum: vec![(0, 10), (1, -1)], bound: 0 });
}

#[test]
fn a_group_matches_by_its_field() {
    let sum: Sum = "role=leader - 2*B + n".parse().unwrap();
    let [group, state] = sum.selectors() else { panic!("two selectors") };
    assert!(group.matches("x", &[("round", "1".into()), ("role", "leader".into())]));
    assert!(!group.matches("leader", &[("rank", "leader".into())]));
    assert_eq!(*state, Selector::State("B".into()));
    assert_eq!(sum.value(100, &[3, 60]), -17);
    assert_eq!(sum.to_string().parse(), Ok(sum));
}
