//! Telling the `=` of a group, as in `role=leader > 1`, from that of a comparison, as in `A=1`.

use crate::Selector;
use crate::lex::{Kind, Token};

/// Makes one token of each `name=value` that has no spaces.
///
/// Where `comparing`, each comparison keeps a sign: if it has no other, its last `=`.
pub(crate) fn join_groups(text: &str, tokens: &[Token], comparing: bool) -> Vec<Token> {
    let mut joined = Vec::new();
    let is_connective = |token: &Token| matches!(token.kind, Kind::And | Kind::Or);
    for mut rest in tokens.split_inclusive(is_connective) {
        let signs = rest.iter().filter(|token| matches!(token.kind, Kind::Relation(_))).count();
        let mut spare_signs = signs.saturating_sub(comparing.into());
        while let Some(first) = rest.first() {
            let (token, length) = match group(text, rest) {
                Some(found) if spare_signs > 0 => {
                    spare_signs -= 1;
                    found
                }
                _ => (first.clone(), 1),
            };
            joined.push(token);
            rest = &rest[length..];
        }
    }
    joined
}

/// The group that `tokens` start with, and how many of them it takes.
fn group(text: &str, tokens: &[Token]) -> Option<(Token, usize)> {
    let [field, is, first, ..] = tokens else {
        return None;
    };
    let Kind::Selector(Selector::State(name)) = &field.kind else {
        return None;
    };
    let length = if matches!(first.kind, Kind::Plus | Kind::Minus) { 4 } else { 3 };
    let parts = tokens.get(..length)?;
    let last = &parts[length - 1];
    let touch = parts.windows(2).all(|pair| pair[0].span.end == pair[1].span.start);
    if &text[is.span.clone()] != "=" || !touch || !last.kind.is_operand() {
        return None;
    }
    let value = match &first.kind {
        Kind::Selector(Selector::State(value)) => value.clone(),
        _ => text[first.span.start..last.span.end].to_owned(),
    };
    let kind = Kind::Selector(Selector::Field { name: name.clone(), value });
    Some((Token { kind, span: field.span.start..last.span.end }, length))
}
