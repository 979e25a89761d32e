//! What is refused, where, and in which words.

use headcount_condition::{Condition, Sum};

#[test]
fn a_fault_has_its_column_and_cause() {
    for (text, column, cause) in [
        ("", 1, "is missing"),
        ("A", 1, "compares nothing"),
        ("α > 1 and B", 11, "compares nothing"),
        ("A >", 4, "is missing"),
        ("1 < A < 5", 7, "second comparison"),
        ("(A > 1", 7, "never closed"),
        ("A > 1)", 6, "never opened"),
        ("m[2 > 1", 1, "do not match"),
        ("\"A > 1", 1, "quote is never closed"),
        ("A B > 1", 3, "`B` has no place"),
        ("A => 1", 4, "`>` stands where"),
        ("A > 1,000", 6, "comma"),
        ("A > 10.000", 5, "thousands"),
        ("A > 1.2.3", 5, "is not a number"),
        ("A > 1e99", 5, "too large"),
        ("A > 1e-99", 5, "too many decimals"),
        ("1e19*A > 1", 1, "too large"),
        ("A*B > 1", 2, "only by numbers"),
        ("A/0 > 1", 2, "by zero"),
        ("(A > 1) + 1 > 1", 1, "where a sum"),
        ("A mod 3", 8, "`=` is missing"),
        ("A mod 3 = 3", 11, "from 0 to 2"),
        ("A mod 3 < 2", 9, "only equal or not"),
        ("A mod 0 = 0", 7, "no modulus"),
        ("A mod 2 = B mod 3", 9, "moduli differ"),
        ("A/2 mod 3 = 1", 11, "fraction"),
        ("A ≡ 1", 3, "modulus is missing"),
        ("0 >= 5", 3, "two numbers"),
    ] {
        let error = text.parse::<Condition>().expect_err(text);
        assert!(error.column() == column && error.message().contains(cause), "{text}: {error}");
    }
    assert!("A/2".parse::<Sum>().unwrap_err().message().contains("fraction"));
    assert!("A > 2".parse::<Sum>().unwrap_err().message().contains("where a sum"));
}

#[test]
fn a_state_that_reads_as_something_else_must_be_quoted() {
    for name in ["n", "not", "5", "-1", "1/2", "1e3"] {
        let parse = |text: String| Condition::parse_among(&text, &|word| word == name);
        let error = parse(format!("A > {name}")).unwrap_err();
        assert!(error.column() == 5 && error.message().contains("both a state and"), "{error}");
        assert_eq!(parse(format!("A > \"{name}\"")).unwrap().selectors().len(), 2);
    }
}

#[test]
fn nesting_is_bounded_and_length_is_not() {
    for opening in ["(", "not ", "-", "2("] {
        let error = format!("{}A > 1", opening.repeat(100_000)).parse::<Condition>().unwrap_err();
        assert!(error.message().contains("nests"), "{error}");
    }
    let terms: Vec<_> = (0..20_000).map(|index| format!("s{index}")).collect();
    let condition: Condition = format!("{}>1", terms.join("-")).parse().unwrap();
    assert_eq!(condition.selectors().len(), terms.len());
}
