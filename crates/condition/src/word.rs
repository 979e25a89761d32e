//! Where signs, numbers and bare names end. Lengths are in bytes.

use crate::formula::Relation;
use crate::lex::Kind;

/// A bare name is tried with at most this many signs inside it, which keeps reading linear.
const MAX_INNER_SIGNS: usize = 16;

const SIGNS: [(&[&str], Kind); 16] = [
    (&["<=", "≤", "⩽"], Kind::Relation(Relation::AtMost)),
    (&[">=", "≥", "⩾"], Kind::Relation(Relation::AtLeast)),
    (&["!=", "≠", "≢"], Kind::Relation(Relation::Unequal)),
    (&["==", "=", "≡"], Kind::Relation(Relation::Equal)),
    (&["<"], Kind::Relation(Relation::Less)),
    (&[">"], Kind::Relation(Relation::Greater)),
    (&["+"], Kind::Plus),
    (&["-", "−", "–"], Kind::Minus),
    (&["*", "·", "×", "⋅"], Kind::Times),
    (&["/"], Kind::Over),
    (&["%"], Kind::Mod),
    (&["&&", "∧"], Kind::And),
    (&["||", "∨"], Kind::Or),
    (&["!", "¬"], Kind::Not),
    (&["("], Kind::Open),
    (&[")"], Kind::Close),
];

/// The sign that `text` starts with, and its length.
pub(crate) fn sign(text: &str) -> Option<(Kind, usize)> {
    SIGNS.iter().find_map(|(spellings, kind)| {
        let spelling = spellings.iter().find(|spelling| text.starts_with(**spelling))?;
        Some((kind.clone(), spelling.len()))
    })
}

pub(crate) fn keyword(word: &str) -> Option<Kind> {
    let words = [("and", Kind::And), ("or", Kind::Or), ("not", Kind::Not), ("mod", Kind::Mod)];
    let found = words.into_iter().find(|(keyword, _)| keyword.eq_ignore_ascii_case(word));
    found.map(|(_, kind)| kind).or((word == "n").then_some(Kind::Population))
}

pub(crate) fn is_quote(c: char) -> bool {
    matches!(c, '"' | '“' | '”' | '„')
}

/// The length of the number that `text` starts with: 1 in `2A`, 3 in `5e2` and 0 in `1_T`.
pub(crate) fn number_length(text: &str) -> usize {
    let is_digit = |c: char| c.is_ascii_digit();
    let digits =
        |text: &str| text.find(|c| !is_digit(c) && !"_.^".contains(c)).unwrap_or(text.len());
    let mantissa = digits(text);
    if !text.trim_start_matches('.').starts_with(is_digit) || text[..mantissa].ends_with('_') {
        return 0;
    }
    let exponent = text[mantissa..].strip_prefix(['e', 'E']);
    match exponent.map(|rest| rest.strip_prefix(['+', '-']).unwrap_or(rest)) {
        Some(rest) if rest.starts_with(is_digit) => text.len() - rest.len() + digits(rest),
        _ => mantissa,
    }
}

/// The places where a bare name at the start of `text` may end, nearest first.
///
/// Brackets belong to a name, with all that is in them. `a-b+c` may end after `a`, `b` or `c`.
pub(crate) fn name_ends(text: &str) -> Vec<usize> {
    let mut ends = Vec::new();
    let mut depth = 0;
    for (at, c) in text.char_indices() {
        match c {
            '(' | '[' | '{' | '⟨' => depth += 1,
            ')' | ']' | '}' | '⟩' if depth > 0 => depth -= 1,
            _ if depth > 0 && is_quote(c) => return ends,
            _ if depth > 0 || c.is_alphanumeric() => {}
            _ => {
                let sign = sign(&text[at..]).map(|(kind, _)| kind);
                let is_last = matches!(sign, Some(Kind::Relation(_) | Kind::Close))
                    || c.is_whitespace()
                    || is_quote(c)
                    || ",]}⟩".contains(c);
                if at > 0 && (is_last || sign.is_some()) {
                    ends.push(at);
                }
                if is_last || ends.len() > MAX_INNER_SIGNS {
                    return ends;
                }
            }
        }
    }
    ends.extend((depth == 0).then_some(text.len()));
    ends
}

/// Whether `rest` starts with a sign that can only be the end of a name, as in `A+ > 5`.
pub(crate) fn is_trailing_sign(rest: &str) -> bool {
    let Some((Kind::Plus | Kind::Minus | Kind::Times, length)) = sign(rest) else {
        return false;
    };
    let next = rest[length..].trim_start();
    match sign(next) {
        Some((Kind::Relation(_) | Kind::Close, _)) => true,
        Some((Kind::Plus | Kind::Minus, length)) => next[length..].starts_with(char::is_whitespace),
        _ => next.is_empty(),
    }
}

/// Whether the bracket that starts `name` has a comma of its own, as `(0,T)` has and no sum does.
pub(crate) fn is_tuple(name: &str) -> bool {
    let mut depth = 0;
    name.chars().any(|c| {
        depth += i32::from("([{⟨".contains(c)) - i32::from(")]}⟩".contains(c));
        c == ',' && depth == 1
    })
}

/// A bare name as rule files read it: without spaces, and with a keyboard's dash and prime.
pub(crate) fn bare_name(text: &str) -> String {
    let as_typed = |c| match c {
        '−' | '–' => '-',
        '’' | '′' => '\'',
        other => other,
    };
    text.chars().filter(|c| !c.is_whitespace()).map(as_typed).collect()
}
