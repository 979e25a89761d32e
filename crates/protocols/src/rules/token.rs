//! Splitting one line into names and punctuation.

use std::borrow::Cow;

use unicode_normalization::UnicodeNormalization;

use super::error::{Fault, Place};
use super::sign::{
    as_typed, at_end, has_arrow, is_blank, is_quote, is_trailing_sign, points_left, punctuation,
    skip_blanks,
};
use super::{MAX_LINE_BYTES, MAX_NAME_CHARS};

pub(super) const KEYWORDS: [&str; 8] =
    ["order", "init", "output", "expect", "states", "inputs", "param", "volume"];
/// After these first keywords, `+1` is a name even in a rule.
const ALWAYS_KEYWORDS: usize = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Word,
    Quoted,
    Plus,
    Comma,
    /// `=` or `:`.
    Is,
    Arrow,
    /// A reversible arrow.
    BothWays,
    At,
    /// `<`, `>`, `<=`, `>=` or `!=`.
    Compare,
}

#[derive(Clone, Debug)]
pub(super) struct Token<'a> {
    pub kind: Kind,
    pub text: Cow<'a, str>,
    pub place: Place,
    /// The line from this token on.
    onward: &'a str,
    /// The line after this token.
    pub after: &'a str,
}

impl<'a> Token<'a> {
    /// A bare name that is only part of this token, or more than it.
    pub fn renamed(&self, text: impl Into<Cow<'a, str>>) -> Self {
        Self { kind: Kind::Word, text: text.into(), ..*self }
    }

    pub fn is_arrow(&self) -> bool {
        matches!(self.kind, Kind::Arrow | Kind::BothWays)
    }

    /// Whether this is the bare `word`, in any case.
    pub fn spells(&self, word: &str) -> bool {
        self.kind == Kind::Word && word.eq_ignore_ascii_case(&self.text)
    }

    pub fn is_name(&self) -> bool {
        matches!(self.kind, Kind::Word | Kind::Quoted)
    }
}

/// The keyword that `token` spells, in any case.
pub(super) fn keyword(token: &Token) -> Option<&'static str> {
    KEYWORDS.into_iter().find(|keyword| token.spells(keyword))
}

/// The tokens as they were typed.
pub(super) fn source<'a>(tokens: &[Token<'a>]) -> &'a str {
    tokens
        .first()
        .zip(tokens.last())
        .map_or("", |(first, last)| &first.onward[..first.onward.len() - last.after.len()])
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
pub(super) fn tokens(text: &str, line: usize) -> Result<Vec<Token<'_>>, Fault> {
    tokens_from(text, Place { line, column: 1 })
}

/// The tokens of the part of a line that starts at `place`.
pub(super) fn tokens_from(text: &str, place: Place) -> Result<Vec<Token<'_>>, Fault> {
    let mut cursor = Cursor { rest: text, place };
    if text.len() > MAX_LINE_BYTES {
        return Err(cursor
            .place
            .fault(format!("this line is longer than {} MiB; split it", MAX_LINE_BYTES >> 20)));
    }
    let mut tokens: Vec<Token> = Vec::with_capacity(9);
    loop {
        cursor.skip_blanks();
        if at_end(cursor.rest) {
            break;
        }
        let name_due = match tokens.as_slice() {
            [] => true,
            // `init +1=5`, but not the rule `init + A -> …`.
            [first]
                if cursor.rest.starts_with('+')
                    && let Some(keyword) = keyword(first) =>
            {
                !cursor.rest.chars().nth(1).is_some_and(is_blank)
                    && (KEYWORDS[..ALWAYS_KEYWORDS].contains(&keyword) || !has_arrow(cursor.rest))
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

    fn skip_ascii(&mut self, bytes: usize) -> &'a str {
        let (skipped, rest) = self.rest.split_at(bytes);
        self.place.column += bytes;
        self.rest = rest;
        skipped
    }

    fn skip_blanks(&mut self) {
        self.skip_ascii(self.rest.bytes().take_while(|byte| *byte == b' ').count());
        if !self.rest.as_bytes().first().is_some_and(u8::is_ascii_graphic) {
            self.skip(self.rest.len() - skip_blanks(self.rest).len());
        }
    }

    /// The commonest tokens, found without looking at one character at a time.
    fn plain_token(&mut self, name_due: bool) -> Option<(Kind, Cow<'a, str>)> {
        let bytes = self.rest.as_bytes();
        let letters = bytes.iter().take_while(|b| b.is_ascii_alphanumeric() || **b == b'_').count();
        let (kind, length) = match &bytes[letters..] {
            [] | [b' ', ..] => (Kind::Word, letters),
            [b'+', ..] if letters == 0 && !name_due => (Kind::Plus, 1),
            [b'-', b'>', ..] if letters == 0 => (Kind::Arrow, 2),
            _ => return None,
        };
        Some((kind, self.skip_ascii(length).into()))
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

    fn token(&mut self, name_due: bool) -> Result<Token<'a>, Fault> {
        let (place, onward) = (self.place, self.rest);
        let (kind, text) = match self.plain_token(name_due) {
            Some(token) => token,
            None if points_left(onward) => {
                return Err(
                    place.fault("rules go from left to right; swap the sides and write `->`")
                );
            }
            None => match punctuation(onward) {
                Some((Kind::Plus, _)) if name_due => (Kind::Word, self.word()?.into()),
                Some((kind, length)) => (kind, self.skip(length).into()),
                None if onward.starts_with(is_quote) => (Kind::Quoted, self.quoted()?.into()),
                None => (Kind::Word, self.word()?.into()),
            },
        };
        if text.len() > MAX_NAME_CHARS && text.chars().count() > MAX_NAME_CHARS {
            return Err(place.fault(format!(
                "this name is longer than {MAX_NAME_CHARS} characters; shorten it"
            )));
        }
        Ok(Token { kind, text, place, onward, after: self.rest })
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
                    || points_left(self.rest)
            }
        }
    }
}
