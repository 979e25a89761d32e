//! The terms on one side of an arrow, such as `A + 2B`.

use super::error::{Fault, Place, excerpt};
use super::token::{Kind, Token};

/// The tokens of each term.
pub(super) fn terms<'t, 'a>(side: &'t [Token<'a>]) -> impl Iterator<Item = &'t [Token<'a>]> {
    side.split(|token| matches!(token.kind, Kind::Plus | Kind::Comma))
}

/// A number of agents and their state: `A`, `2A`, `2 A` or `2*A`.
pub(super) fn term<'a>(tokens: &[Token<'a>], side: Place) -> Result<(u32, Token<'a>), Fault> {
    if let Some(stray) = tokens.iter().find(|token| !token.is_name()) {
        return Err(stray.place.fault(format!(
            "`{}` has no place here; write `A + B -> C + D @ 0.5`, with unusual names in double quotes",
            stray.text
        )));
    }
    match tokens {
        [] => Err(side.fault("a state is missing beside a `+`; write `A + B -> C + D`")),
        [name] => Ok(match leading_number(name) {
            Some((agents, rest)) => (agents, name.renamed(rest.to_owned())),
            None => (1, name.clone()),
        }),
        [number, name] if let (Kind::Word, Ok(agents)) = (number.kind, number.text.parse()) => {
            Ok((agents, name.clone()))
        }
        [_, extra, ..] => Err(extra.place.fault(format!(
            "{} follows a state; put `+` between states, `@` before a probability, `rate` before a rate, `#` before a comment, and a name with spaces in double quotes",
            excerpt(&extra.text)
        ))),
    }
}

/// Splits `2A` into 2 and `A`. Names such as `20`, `1/2` and `1_T` stay whole.
pub(super) fn leading_number<'t>(token: &'t Token) -> Option<(u32, &'t str)> {
    let (digits, rest) = token.text.split_at(token.text.bytes().position(|b| !b.is_ascii_digit())?);
    let agents = digits.parse().ok()?;
    let name = rest.strip_prefix(['*', '·', '×']).unwrap_or(rest);
    let starts_name = |c: char| c.is_alphabetic() || matches!(c, '(' | '[' | '{' | '⟨' | '\\');
    (token.kind == Kind::Word && name.starts_with(starts_name)).then_some((agents, name))
}
