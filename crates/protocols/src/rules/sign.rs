//! The characters that part names: punctuation, arrows, blanks and comments.
//!
//! Stored fingerprints depend on which names need quotes, and so on these. New spellings belong in
//! `paste`.

use super::token::Kind;

const ARROWS: [&str; 8] = ["→", "⟶", "⇒", "⟹", "↦", "➔", "=>", "==>"];
const LATEX_ARROWS: [&str; 3] = ["\\longrightarrow", "\\rightarrow", "\\to"];
const BOTH_WAYS: [&str; 7] = ["<->", "<-->", "<=>", "↔", "⟷", "⇌", "⇄"];

/// Whether a `+` that touches a name, and is followed by `rest`, is a sign as in `A+ + B`.
pub(super) fn is_trailing_sign(rest: &str) -> bool {
    let rest = skip_blanks(rest);
    match punctuation(rest) {
        Some((Kind::Plus, _)) => rest[1..].starts_with(is_blank),
        Some(_) => true,
        None => at_end(rest),
    }
}

/// The kind and length in bytes of the punctuation that `text` starts with.
pub(super) fn punctuation(text: &str) -> Option<(Kind, usize)> {
    let first = text.chars().next()?;
    if first.is_ascii_alphanumeric() {
        return None;
    }
    if first == '+' {
        return Some((Kind::Plus, 1));
    }
    if let Some(arrow) = BOTH_WAYS.iter().find(|arrow| text.starts_with(**arrow)) {
        return Some((Kind::BothWays, arrow.len()));
    }
    if let Some(length) = arrow(text) {
        return Some((Kind::Arrow, length));
    }
    let kind = match first {
        '<' | '>' | '!' if text[1..].starts_with('=') => return Some((Kind::Compare, 2)),
        '=' if text.starts_with("==") => return Some((Kind::Is, 2)),
        '<' | '>' | '≤' | '≥' | '≠' => Kind::Compare,
        ',' | ';' => Kind::Comma,
        '=' | ':' => Kind::Is,
        '@' => Kind::At,
        _ => return None,
    };
    Some((kind, first.len_utf8()))
}

/// Whether an arrow stands anywhere in `text`.
pub(super) fn has_arrow(text: &str) -> bool {
    text.char_indices().any(|(at, _)| starts_with_arrow(&text[at..]))
}

pub(super) fn starts_with_arrow(text: &str) -> bool {
    matches!(punctuation(text), Some((Kind::Arrow | Kind::BothWays, _)))
}

pub(super) fn points_left(text: &str) -> bool {
    text.starts_with('←') || text.starts_with("<- ")
}

fn arrow(text: &str) -> Option<usize> {
    let mut shaft = text.char_indices().take(5);
    match shaft.find(|(_, c)| as_typed(*c) != '-') {
        Some((length @ 1.., '>')) => return Some(length + 1),
        Some((1.., _)) | None => return None,
        Some(_) => {}
    }
    let is_command = |command: &&&str| {
        text.strip_prefix(**command).is_some_and(|rest| !rest.starts_with(char::is_alphabetic))
    };
    ARROWS
        .iter()
        .find(|arrow| text.starts_with(**arrow))
        .or_else(|| LATEX_ARROWS.iter().find(is_command))
        .map(|arrow| arrow.len())
}

/// Undoes the typography of word processors.
pub(super) fn as_typed(c: char) -> char {
    match c {
        '−' | '‐' | '‑' | '–' | '—' => '-',
        '’' | '‘' | '′' => '\'',
        other => other,
    }
}

pub(super) fn is_quote(c: char) -> bool {
    matches!(c, '"' | '“' | '”' | '„')
}

/// White space, invisible marks that come with pasted text, and DOS's end-of-file mark.
pub(super) fn is_blank(c: char) -> bool {
    c.is_whitespace()
        || matches!(c, '\u{200B}'..='\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2060}' | '\u{FEFF}' | '\u{AD}' | '\u{1A}')
}

pub(super) fn skip_blanks(text: &str) -> &str {
    text.trim_start_matches(is_blank)
}

pub(super) fn at_end(text: &str) -> bool {
    text.is_empty() || text.starts_with('#') || text.starts_with("//")
}

/// The line up to its comment.
pub(super) fn code(line: &str) -> &str {
    let mut depth = 0usize;
    for (at, c) in unquoted(line) {
        match c {
            '(' | '[' | '{' | '⟨' => depth += 1,
            ')' | ']' | '}' | '⟩' => depth = depth.saturating_sub(1),
            '#' => return &line[..at],
            '/' if depth == 0 && at_end(&line[at..]) => return &line[..at],
            _ => {}
        }
    }
    line
}

/// The characters of `text` that are outside double quotes, with their offsets.
pub(super) fn unquoted(text: &str) -> impl Iterator<Item = (usize, char)> {
    let (mut inside, mut escaped) = (false, false);
    text.char_indices().filter(move |&(_, c)| {
        let is_delimiter = is_quote(c) && !escaped;
        escaped = inside && !escaped && c == '\\';
        inside ^= is_delimiter;
        !inside && !is_delimiter
    })
}
