//! Peregrine's predicates, such as `C[0] + 2*C[1] %=_3 1 && !(C[0] = 0)`, as conditions.

use std::collections::BTreeSet;

use headcount_condition::Condition;

use crate::rules::MAX_NAME_CHARS;
use crate::rules::error::excerpt;
use crate::rules::write::quoted;

/// Each word and what it becomes. One that starts another comes after it.
const WORDS: [(&str, &str); 17] = [
    ("&&", "and"),
    ("||", "or"),
    ("<=", "<="),
    (">=", ">="),
    ("==", "="),
    ("!=", "!="),
    ("<", "<"),
    (">", ">"),
    ("=", "="),
    ("!", "not"),
    ("+", "+"),
    ("-", "-"),
    ("*", "*"),
    ("(", "("),
    (")", ")"),
    ("true", "(100% >= 00)"),
    ("false", "(100% < 00)"),
];

pub(super) fn translate(text: &str, states: &BTreeSet<String>) -> Result<String, String> {
    let mut words = Vec::new();
    // For each open bracket and the whole, the `(mod m)` that must follow the current comparison.
    let mut moduli = vec![None];
    let mut rest = text.trim_start();
    while !rest.is_empty() {
        let after = if let Some(inside) = rest.strip_prefix("C[") {
            let (name, after) = state(inside, states)?;
            words.push(quoted(name));
            after
        } else if let Some((modulus, after)) = rest.strip_prefix("%=_").and_then(number) {
            let pending = moduli.last_mut().expect("the whole has an entry");
            words.extend(pending.replace(format!("(mod {modulus})")));
            words.push("=".into());
            after
        } else if let Some((digits, after)) = number(rest) {
            // With a leading 0 it is never a state's name.
            words.push(format!("0{digits}"));
            after
        } else if let Some((word, meaning)) = WORDS.iter().find(|(word, _)| rest.starts_with(word))
        {
            match *word {
                "(" => moduli.push(None),
                ")" if moduli.len() > 1 => words.extend(moduli.pop().flatten()),
                "&&" | "||" => words.extend(moduli.last_mut().and_then(Option::take)),
                _ => {}
            }
            words.push((*meaning).into());
            &rest[word.len()..]
        } else {
            return Err(format!(
                "{} cannot be read; use sums of C[state] and whole numbers, comparisons, `%=_m`, \
                 `&&`, `||` and `!`, without quantifiers",
                excerpt(rest)
            ));
        };
        rest = after.trim_start();
    }
    words.extend(moduli.pop().flatten());
    let condition = words.join(" ");
    match condition.parse::<Condition>() {
        Ok(_) => Ok(condition),
        Err(error) => Err(error.message().into()),
    }
}

fn number(text: &str) -> Option<(&str, &str)> {
    let length = text.bytes().take_while(u8::is_ascii_digit).count();
    (length > 0).then(|| text.split_at(length))
}

/// The state whose name `text` starts with, and what follows its `]`. A name may hold brackets.
fn state<'a>(text: &'a str, states: &BTreeSet<String>) -> Result<(&'a str, &'a str), String> {
    let ends = text.char_indices().take(MAX_NAME_CHARS + 1).filter(|(_, c)| *c == ']');
    let named = ends.filter_map(|(end, _)| {
        let name = [&text[..end], text[..end].trim()].into_iter().find(|n| states.contains(*n))?;
        Some((name, &text[end + 1..]))
    });
    named.last().ok_or_else(|| {
        let name = text.split(']').next().unwrap_or(text);
        format!("{} is no state; add it to `states`, and close `C[` with `]`", excerpt(name))
    })
}
