//! The number parser.

use headcount_protocols::number::{interactions_in, parse_count, parse_share};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::support::refusal;

#[test]
fn counts_are_read_exactly_in_every_notation() {
    for (text, count) in [
        ("0", 0),
        (" +12 ", 12),
        ("1_000_000", 1_000_000),
        ("1e9", 1_000_000_000),
        ("1E+9", 1_000_000_000),
        ("2.5e6", 2_500_000),
        ("1200e-2", 12),
        ("7.", 7),
        (".5e1", 5),
        ("0e999999999999999999999", 0),
        ("10^15", 1_000_000_000_000_000),
        ("2^30", 1 << 30),
        ("9.007199254740993e15", (1 << 53) + 1),
        ("18446744073709551615", u64::MAX),
    ] {
        assert_eq!(parse_count(text), Ok(count), "{text}");
    }
}

#[test]
fn a_bad_count_is_refused_with_its_cause() {
    let malformed = [
        "", "e", "1e", ".", "NaN", "inf", "1,000", "1 000", "_1", "1__0", "0x10", "2^", "2^-1",
        "1.5^2", "--1", "5%", "１２",
    ];
    for (cause, texts) in [
        ("not a number", &malformed[..]),
        ("negative", &["-1", "-1e3"]),
        ("not a whole", &["2.5", "1e-1", "1e-999999999999"]),
        ("too large", &["2^64", "1e20", "1e999999999999", "9^99999"]),
    ] {
        for text in texts {
            assert!(refusal(parse_count(text)).contains(cause), "{text}");
        }
    }
}

#[test]
fn shares_and_times_round_down_without_floating_point_error() {
    assert_eq!(parse_share("29%", 100), Ok(29));
    assert_eq!(parse_share("51 %", 99), Ok(50));
    assert_eq!(parse_share("100%", u64::MAX), Ok(u64::MAX));
    assert_eq!(parse_share("1e3", 10), Ok(1000));
    assert!(refusal(parse_share("100.001%", 10)).contains("0% to 100%"));
    assert_eq!(interactions_in("0.29", 100), Ok(29));
    assert_eq!(interactions_in(&format!("0.{}4", "3".repeat(60)), 3), Ok(1));
    assert_eq!(interactions_in(&format!("0.{}", "3".repeat(60)), 3), Ok(0));
    assert_eq!(interactions_in("1e20", 10u64.pow(15)), Ok(10u128.pow(35)));
    assert!(refusal(interactions_in("1e30", 10u64.pow(15))).contains("too large"));
}

#[test]
fn random_decimals_agree_with_integer_arithmetic() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    for _ in 0..20_000 {
        let value = rng.random::<u64>() >> rng.random_range(0..64);
        let n = rng.random_range(2..=10u64.pow(15));
        let digits = value.to_string();
        let (whole, fraction) = digits.split_at(rng.random_range(0..=digits.len()));
        let places = fraction.len() as u32;
        assert_eq!(parse_count(&format!("{whole}.{fraction}e{places}")), Ok(value));

        let product = u128::from(value) * u128::from(n) / 10u128.pow(places);
        let decimal = format!("{whole}.{fraction}");
        assert_eq!(interactions_in(&decimal, n), Ok(product), "{decimal}");
        let is_share = u128::from(value) <= 100 * 10u128.pow(places);
        let share = parse_share(&format!("{decimal}%"), n).ok();
        assert_eq!(share.map(u128::from), is_share.then_some(product / 100));
    }
}

#[test]
fn random_text_is_refused_or_read_as_a_float_parser_would() {
    let alphabet: Vec<char> = "00112599..eE-+_^% é".chars().collect();
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(2);
    let mut compared = 0;
    for _ in 0..100_000 {
        let text: String = (0..rng.random_range(0..8))
            .map(|_| alphabet[rng.random_range(0..alphabet.len())])
            .collect();
        assert!(parse_share(&text, 1000).is_ok() || parse_count(&text).is_err());
        if let Ok(count) = parse_count(&text)
            && !text.contains('^')
        {
            assert_eq!(text.trim().replace('_', "").parse(), Ok(count as f64));
            compared += 1;
        }
    }
    assert!(compared > 10_000);
}
