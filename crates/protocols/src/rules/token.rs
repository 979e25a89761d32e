//! Splitting one line into names and punctuation.

use unicode_normalization::UnicodeNormalization;

use super::error::{Fault, Place};
use super::{MAX_LINE_BYTES, MAX_NAME_CHARS};

pub(super) const KEYWORDS: [&str; 5] = ["order", "init", "output", "expect", "states"];
const ARROWS: [&str; 8] = ["→", "⟶", "⇒", "⟹", "↦", "➔", "=>", "==>"];
const LATEX_ARROWS: [&str; 3] = ["\\longrightarrow", "\\rightarrow", "\\to"];
const OTHER_ARROWS: [&str; 9] = ["<->", "<-->", "<=>", "↔", "⟷", "⇌", "⇄", "←", "<- "];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Word,
    Quoted,
    Plus,
    Comma,
    /// `=` or `:`.
    Is,
    Arrow,
    At,
    /// `<`, `>`, `<=`, `>=` or `!=`.
    Compare,
}

#[derive(Clone, Debug)]
pub(super) struct Token {
    pub kind: Kind,
    pub text: String,
    pub place: Place,
}

impl Token {
    pub fn is_name(&self) -> bool {
        matches!(self.kind, Kind::Word | Kind::Quoted)
    }
}

/// The keyword that `token` spells, in any case.
pub(super) fn keyword(token: &Token) -> Option<&'static str> {
    let spells =
        |keyword: &&str| token.kind == Kind::Word && keyword.eq_ignore_ascii_case(&token.text);
    KEYWORDS.into_iter().find(spells)
}

/// The tokens' texts, with spaces only where they part two words.
pub(super) fn joined(tokens: &[Token]) -> String {
    let mut text = String::new();
    let mut after_name = false;
    for token in tokens {
        if after_name && token.is_name() && token.text != "%" {
            text.push(' ');
        }
        text.push_str(&token.text);
        after_name = token.is_name();
    }
    text
}

/// Whether a line holds only blanks and a comment.
pub(super) fn is_empty(line: &str) -> bool {
    at_end(skip_blanks(line))
}

/// The tokens of a line, up to its comment.
pub(super) fn tokens(text: &str, line: usize) -> Result<Vec<Token>, Fault> {
    let mut cursor = Cursor { rest: text, place: Place { line, column: 1 } };
    if text.len() > MAX_LINE_BYTES {
        return Err(cursor
            .place
            .fault(format!("this line is longer than {} MiB; split it", MAX_LINE_BYTES >> 20)));
    }
    let mut tokens: Vec<Token> = Vec::new();
    loop {
        cursor.skip(cursor.rest.len() - skip_blanks(cursor.rest).len());
        if at_end(cursor.rest) {
            break;
        }
        let name_due = match tokens.as_slice() {
            [] => true,
            // `init +1=5`, but not the rule `init + A -> …`.
            [first] if keyword(first).is_some() => {
                !cursor.rest.chars().nth(1).is_some_and(is_blank)
            }
            [.., last] => !last.is_name(),
        };
        tokens.push(cursor.token(name_due)?);
    }
    tokens.pop_if(|last| last.kind == Kind::Comma);
    Ok(tokens)
}

struct Cursor<'a> {
    rest: &'a str,
    place: Place,
}

impl<'a> Cursor<'a> {
    fn skip(&mut self, bytes: usize) -> &'a str {
        let (skipped, rest) = self.rest.split_at(bytes);
        self.place.column += skipped.chars().count();
        self.rest = rest;
        skipped
    }

    fn next(&mut self) -> Result<Option<char>, Fault> {
        let Some(c) = self.rest.chars().next() else {
            return Ok(None);
        };
        if c.is_control() && !is_blank(c) {
            return Err(self.place.fault(format!(
                "this is the control character U+{:04X}, as in a terminal's colour codes or a binary file; remove it",
                u32::from(c)
            )));
        }
        if c == char::REPLACEMENT_CHARACTER {
            return Err(self
                .place
                .fault("this is not text in UTF-8 or UTF-16; save the file as plain UTF-8 text"));
        }
        self.skip(c.len_utf8());
        Ok(Some(c))
    }

    fn token(&mut self, name_due: bool) -> Result<Token, Fault> {
        let place = self.place;
        if OTHER_ARROWS.iter().any(|arrow| self.rest.starts_with(arrow)) {
            return Err(place
                .fault("rules go from left to right; write each direction as a rule with `->`"));
        }
        let (kind, text) = match punctuation(self.rest) {
            Some((Kind::Plus, _)) if name_due => (Kind::Word, self.word()?),
            Some((kind, length)) => (kind, self.skip(length).to_owned()),
            None if self.rest.starts_with(is_quote) => (Kind::Quoted, self.quoted()?),
            None => (Kind::Word, self.word()?),
        };
        if text.len() > MAX_NAME_CHARS && text.chars().count() > MAX_NAME_CHARS {
            return Err(place.fault(format!(
                "this name is longer than {MAX_NAME_CHARS} characters; shorten it"
            )));
        }
        Ok(Token { kind, text, place })
    }

    fn quoted(&mut self) -> Result<String, Fault> {
        let start = self.place;
        let unclosed = || start.fault("this quote is never closed; end the name with `\"`");
        let mut name = String::new();
        self.next()?;
        loop {
            match self.next()?.ok_or_else(unclosed)? {
                '\\' => name.push(self.next()?.ok_or_else(unclosed)?),
                c if is_quote(c) => return Ok(name),
                c => name.push(c),
            }
        }
    }

    /// Inside brackets punctuation belongs to the name and spaces vanish: `(0, T)` is `(0,T)`.
    fn word(&mut self) -> Result<String, Fault> {
        let mut word = String::new();
        let mut open = Vec::new();
        loop {
            if open.is_empty() && !word.is_empty() && self.at_end_of_word() {
                break;
            }
            let place = self.place;
            let next = if self.rest.starts_with('#') { None } else { self.next()? };
            match next {
                None => break,
                Some('(' | '[' | '{' | '⟨') => open.push(place),
                Some(')' | ']' | '}' | '⟩') if open.pop().is_none() => {
                    return Err(place.fault("this bracket was never opened; remove it, or put the name in double quotes"));
                }
                Some(_) => {}
            }
            word.extend(next.filter(|c| !is_blank(*c)).map(as_typed));
        }
        match open.first() {
            Some(place) => Err(place
                .fault("this bracket is never closed; close it, or put the name in double quotes")),
            None if word.is_ascii() => Ok(word),
            None => Ok(word.nfc().collect()),
        }
    }

    fn at_end_of_word(&self) -> bool {
        match punctuation(self.rest) {
            Some((Kind::Plus, _)) => !is_trailing_sign(&self.rest[1..]),
            Some(_) => true,
            None => {
                self.rest.is_empty()
                    || self.rest.starts_with("//")
                    || self.rest.starts_with(|c: char| c == '#' || c.is_whitespace() || is_quote(c))
                    || OTHER_ARROWS.iter().any(|arrow| self.rest.starts_with(arrow))
            }
        }
    }
}

/// Whether a `+` that touches a name, and is followed by `rest`, is a sign as in `A+ + B`.
fn is_trailing_sign(rest: &str) -> bool {
    let rest = skip_blanks(rest);
    match punctuation(rest) {
        Some((Kind::Plus, _)) => rest[1..].starts_with(is_blank),
        Some(_) => true,
        None => at_end(rest),
    }
}

/// The kind and length in bytes of the punctuation that `text` starts with.
fn punctuation(text: &str) -> Option<(Kind, usize)> {
    let first = text.chars().next()?;
    if first.is_ascii_alphanumeric() {
        return None;
    }
    if let Some(length) = arrow(text) {
        return Some((Kind::Arrow, length));
    }
    let kind = match first {
        '<' | '>' | '!' if text[1..].starts_with('=') => return Some((Kind::Compare, 2)),
        '=' if text.starts_with("==") => return Some((Kind::Is, 2)),
        '<' | '>' | '≤' | '≥' | '≠' => Kind::Compare,
        '+' => Kind::Plus,
        ',' | ';' => Kind::Comma,
        '=' | ':' => Kind::Is,
        '@' => Kind::At,
        _ => return None,
    };
    Some((kind, first.len_utf8()))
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
fn as_typed(c: char) -> char {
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
fn is_blank(c: char) -> bool {
    c.is_whitespace()
        || matches!(c, '\u{200B}'..='\u{200F}' | '\u{202A}'..='\u{202E}' | '\u{2060}' | '\u{FEFF}' | '\u{AD}' | '\u{1A}')
}

fn skip_blanks(text: &str) -> &str {
    text.trim_start_matches(is_blank)
}

fn at_end(text: &str) -> bool {
    text.is_empty() || text.starts_with('#') || text.starts_with("//")
}
