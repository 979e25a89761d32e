//! Splitting a condition into numbers, names and signs.

use std::ops::Range;

use crate::formula::Relation;
use crate::word::{
    bare_name, is_quote, is_trailing_sign, is_tuple, keyword, name_ends, number_length, sign,
};
use crate::{ConditionError, Selector};

/// How deep brackets, `not` and signs may nest.
pub(crate) const MAX_DEPTH: usize = 64;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Kind {
    Number,
    Selector(Selector),
    Population,
    /// A state's name that also reads as a number, as n or as `not`.
    Ambiguous,
    Plus,
    Minus,
    Times,
    Over,
    /// Also `%`, which the parser may find to be a percentage.
    Mod,
    Relation(Relation),
    And,
    Or,
    Not,
    Open,
    Close,
    End,
}

#[derive(Clone, Debug)]
pub(crate) struct Token {
    pub kind: Kind,
    /// In bytes.
    pub span: Range<usize>,
}

impl Kind {
    pub fn is_operand(&self) -> bool {
        matches!(self, Self::Number | Self::Selector(_) | Self::Population | Self::Ambiguous)
    }
}

/// The tokens of `text`, of which the last is `End`.
pub(crate) fn tokens(
    text: &str,
    is_state: &dyn Fn(&str) -> bool,
) -> Result<Vec<Token>, ConditionError> {
    let mut tokens: Vec<Token> = Vec::new();
    let mut rest = text.trim_start();
    let mut depth = 0usize;
    while !rest.is_empty() {
        let start = text.len() - rest.len();
        let refuse = |message: String| ConditionError::new(text, start, message);
        let name_due = tokens.last().is_none_or(|last| {
            let is_percent = &text[last.span.clone()] == "%";
            !last.kind.is_operand() && last.kind != Kind::Close && !is_percent
        });
        let (kind, length) = token(rest, name_due, is_state).map_err(refuse)?;
        match kind {
            Kind::Open if depth == MAX_DEPTH => return Err(refuse(too_deep())),
            Kind::Open => depth += 1,
            Kind::Close => depth = depth.saturating_sub(1),
            _ => {}
        }
        tokens.push(Token { kind, span: start..start + length });
        rest = rest[length..].trim_start();
    }
    tokens.push(Token { kind: Kind::End, span: text.len()..text.len() });
    Ok(tokens)
}

pub(crate) fn too_deep() -> String {
    format!("this nests more than {MAX_DEPTH} deep; use fewer brackets")
}

fn token(
    text: &str,
    name_due: bool,
    is_state: &dyn Fn(&str) -> bool,
) -> Result<(Kind, usize), String> {
    if text.starts_with(is_quote) {
        return quoted(text);
    }
    let state = |end: usize| (Kind::Selector(Selector::State(bare_name(&text[..end]))), end);
    let ends = name_ends(text);
    let letters = text.find(|c: char| !c.is_alphanumeric()).unwrap_or(text.len());
    let is_word = ends.first() == Some(&letters) || text[letters..].starts_with('(');
    let keyword = keyword(&text[..letters]).filter(|_| is_word);
    let sign = sign(text);

    if (name_due || (sign.is_none() && keyword.is_none()) || keyword == Some(Kind::Population))
        && let Some(&end) = ends.iter().rev().find(|end| is_state(&bare_name(&text[..**end])))
    {
        let is_reserved = end == letters && matches!(keyword, Some(Kind::Population | Kind::Not));
        let is_ambiguous = is_reserved || is_numeric(&bare_name(&text[..end]));
        return Ok(if is_ambiguous { (Kind::Ambiguous, end) } else { state(end) });
    }
    let number = number_length(text);
    match (keyword, sign, ends.first()) {
        (Some(keyword), ..) => Ok((keyword, letters)),
        (_, Some((Kind::Open, _)), Some(&end)) if is_tuple(&text[..end]) => Ok(state(end)),
        (_, Some(sign), _) => Ok(sign),
        _ if number > 0 => Ok((Kind::Number, number)),
        (.., Some(&end)) if is_trailing_sign(&text[end..]) => {
            Ok(state(text.ceil_char_boundary(end + 1)))
        }
        (.., Some(&end)) => Ok(state(end)),
        _ if text.starts_with(',') => Err(
            "a comma has no place here; write thousands as 1_000, and join comparisons with `and`"
                .into(),
        ),
        _ => Err("the brackets here do not match; put an unusual name in double quotes".into()),
    }
}

/// Whether `name` reads as a number, with a sign or as a fraction.
fn is_numeric(name: &str) -> bool {
    let mut parts = name.strip_prefix(['+', '-']).unwrap_or(name).split('/');
    parts.all(|part| !part.is_empty() && number_length(part) == part.len())
}

fn quoted(text: &str) -> Result<(Kind, usize), String> {
    let mut name = String::new();
    let mut chars = text.char_indices().skip(1);
    while let Some((at, c)) = chars.next() {
        match c {
            '\\' => name.extend(chars.next().map(|(_, escaped)| escaped)),
            c if is_quote(c) => {
                return Ok((Kind::Selector(Selector::State(name)), at + c.len_utf8()));
            }
            c => name.push(c),
        }
    }
    Err("this quote is never closed; end the name with `\"`".into())
}
