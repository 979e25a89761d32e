//! Numbers for people to read, and users' text made safe for each medium.

use std::borrow::Cow;

use headcount_model::AnyModel;
use serde_json::{Map, Value};

/// A whole number with commas between thousands.
pub fn count(value: impl Into<u128>) -> String {
    let digits = value.into().to_string();
    let groups: Vec<_> = digits.as_bytes().rchunks(3).rev().map(String::from_utf8_lossy).collect();
    groups.join(",")
}

/// A real number to at least `digits` significant digits, with an exponent if it is extreme.
pub fn significant(value: f64, digits: usize) -> String {
    if value == 0.0 || !value.is_finite() {
        return value.to_string();
    }
    let magnitude = value.abs().log10().floor() as i32;
    if (-4..9).contains(&magnitude) {
        let decimals = (digits as i32 - 1 - magnitude).max(0) as usize;
        format!("{value:.decimals$}")
    } else {
        format!("{value:.*e}", digits.saturating_sub(1))
    }
}

/// A parameter's value as `-p` takes it.
pub fn value(value: &Value) -> String {
    match value {
        Value::String(text) => text.clone(),
        other => other.to_string(),
    }
}

/// Parameters as `x=166 c=6`.
pub fn params(params: &Map<String, Value>) -> String {
    let pairs: Vec<_> = params.iter().map(|(name, v)| format!("{name}={}", value(v))).collect();
    pairs.join(" ")
}

/// A model's name, population and parameters, for a heading.
pub fn title(model: &(impl Clone + Into<AnyModel>)) -> String {
    let model: AnyModel = model.clone().into();
    let params = params(&model.params());
    let params = console::truncate_str(&params, 60, "…");
    let title = format!("{}, n={} {params}", model.name(), count(model.population()));
    title.trim_end().to_owned()
}

/// Text without the characters that steer a terminal or that XML forbids.
pub fn printable(text: &str) -> String {
    let forbidden = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    text.replace(forbidden, "\u{fffd}")
}

/// Text for a CSV cell. What a spreadsheet would run as a formula gets a leading apostrophe.
pub fn csv_text(text: &str) -> Cow<'_, str> {
    let is_formula = text.starts_with(['\t', '\r'])
        || text.trim_start().starts_with(['=', '+', '-', '@'])
            && !text.parse().is_ok_and(f64::is_finite);
    if is_formula { Cow::Owned(format!("'{text}")) } else { Cow::Borrowed(text) }
}

/// A word as a POSIX shell needs it, for commands that we print.
pub fn shell_word(word: &str) -> Cow<'_, str> {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "_-+=%.,/:@".contains(c);
    if !word.is_empty() && word.chars().all(is_plain) {
        Cow::Borrowed(word)
    } else {
        Cow::Owned(format!("'{}'", word.replace('\'', r"'\''")))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn counts_are_grouped_in_thousands() {
        assert_eq!(count(0u64), "0");
        assert_eq!(count(999u64), "999");
        assert_eq!(count(1_234_567u64), "1,234,567");
    }

    #[test]
    fn reals_keep_their_significant_digits() {
        assert_eq!(significant(0.046512, 3), "0.0465");
        assert_eq!(significant(7352.114, 3), "7352");
        assert_eq!(significant(3.69e-9, 2), "3.7e-9");
        assert_eq!(significant(0.0, 3), "0");
    }

    #[test]
    fn formulas_become_text_in_csv_and_numbers_stay_numbers() {
        for formula in ["=1+1", "+A", "-A", "@SUM(A1)", " =1", "\tA", "-inf"] {
            assert_eq!(csv_text(formula), format!("'{formula}"));
        }
        for plain in ["A", "-2", "+1", "(0,T)"] {
            assert_eq!(csv_text(plain), plain);
        }
    }

    #[test]
    fn shell_words_are_quoted_only_if_they_need_it() {
        assert_eq!(shell_word("x=51%"), "x=51%");
        assert_eq!(shell_word("it's (0,T)"), r"'it'\''s (0,T)'");
    }
}
