//! Reading one rule, such as `A + B -> 2U @ 0.5`.

use super::error::{Fault, Place, excerpt};
use super::token::{Kind, Token, joined};

pub(super) struct Rule {
    pub before: [Token; 2],
    pub after: [Token; 2],
    pub probability: f64,
    /// Where the probability is, or else the outcome.
    pub place: Place,
}

/// Reads a line whose first arrow is `tokens[arrow]`.
pub(super) fn parse(tokens: &[Token], arrow: usize) -> Result<Rule, Fault> {
    let (left, right) = (&tokens[..arrow], &tokens[arrow + 1..]);
    let arrow = tokens[arrow].place;
    if let Some(second) = right.iter().find(|token| token.kind == Kind::Arrow) {
        return Err(second.place.fault("this is the line's second arrow; write one rule a line"));
    }
    let before = side(left, arrow, "left")?;
    let at = right.iter().position(|token| token.kind == Kind::At);
    let after = side(&right[..at.unwrap_or(right.len())], arrow, "right")?;
    let (probability, place) = match at {
        Some(at) => {
            let place = right.get(at + 1).unwrap_or(&right[at]).place;
            (probability(&joined(&right[at + 1..]), place)?, place)
        }
        None => (1.0, after[0].place),
    };
    Ok(Rule { before, after, probability, place })
}

fn side(tokens: &[Token], arrow: Place, which: &str) -> Result<[Token; 2], Fault> {
    let Some(first) = tokens.first() else {
        return Err(arrow.fault(format!(
            "the {which} side is empty; a rule keeps two agents, as in `A + B -> C + D`"
        )));
    };
    let terms = tokens
        .split(|token| matches!(token.kind, Kind::Plus | Kind::Comma))
        .map(|tokens| term(tokens, first.place))
        .collect::<Result<Vec<_>, _>>()?;
    let hint = match terms.as_slice() {
        [(1, a), (1, b)] => return Ok([a.clone(), b.clone()]),
        [(2, a)] => return Ok([a.clone(), a.clone()]),
        [(1, a)] if a.text.starts_with('(') => format!(
            " ({} is read as one state's name; write a pair of agents without brackets)",
            excerpt(&a.text)
        ),
        terms if terms.iter().any(|(agents, _)| *agents != 1) => {
            " (a leading number counts agents; put a name such as \"2A\" in double quotes)"
                .to_owned()
        }
        _ => String::new(),
    };
    let agents: u64 = terms.iter().map(|(agents, _)| u64::from(*agents)).sum();
    let plural = if agents == 1 { "" } else { "s" };
    Err(first.place.fault(format!(
        "the {which} side has {agents} agent{plural}; a rule keeps two agents, as in `A + B -> C + D`{hint}"
    )))
}

/// A number of agents and their state: `A`, `2A`, `2 A` or `2*A`.
fn term(tokens: &[Token], side: Place) -> Result<(u32, Token), Fault> {
    if let Some(stray) = tokens.iter().find(|token| !token.is_name()) {
        return Err(stray.place.fault(format!(
            "`{}` has no place here; write `A + B -> C + D @ 0.5`, with unusual names in double quotes",
            stray.text
        )));
    }
    match tokens {
        [] => Err(side.fault("a state is missing beside a `+`; write `A + B -> C + D`")),
        [name] => Ok(match leading_number(name) {
            Some((agents, rest)) => (agents, Token { text: rest.to_owned(), ..name.clone() }),
            None => (1, name.clone()),
        }),
        [number, name] if let (Kind::Word, Ok(agents)) = (number.kind, number.text.parse()) => {
            Ok((agents, name.clone()))
        }
        [_, extra, ..] => Err(extra.place.fault(format!(
            "{} follows a state; put `+` between states, `@` before a probability, `#` before a comment, and a name with spaces in double quotes",
            excerpt(&extra.text)
        ))),
    }
}

/// Splits `2A` into 2 and `A`. Names such as `20`, `1/2` and `1_T` stay whole.
pub(super) fn leading_number(token: &Token) -> Option<(u32, &str)> {
    let rest = token.text.trim_start_matches(|c: char| c.is_ascii_digit());
    let agents = token.text[..token.text.len() - rest.len()].parse().ok()?;
    let name = rest.strip_prefix(['*', '·', '×']).unwrap_or(rest);
    let starts_name = |c: char| c.is_alphabetic() || matches!(c, '(' | '[' | '{' | '⟨' | '\\');
    (token.kind == Kind::Word && name.starts_with(starts_name)).then_some((agents, name))
}

/// Reads `0.5`, `0,5`, `5e-1`, `1/2` or `50%`.
fn probability(text: &str, place: Place) -> Result<f64, Fault> {
    let decimal = |text: &str| text.trim().replacen(',', ".", 1).parse::<f64>().ok();
    let value = match (text.strip_suffix('%'), text.split_once('/')) {
        // Shifting the exponent rounds once, so `0.7%` is exactly `0.007`.
        (Some(percent), _) => decimal(&format!("{percent}e-2")),
        (None, Some((top, bottom))) => decimal(top).zip(decimal(bottom)).map(|(a, b)| a / b),
        (None, None) => decimal(text),
    };
    value.filter(|p| (0.0..=1.0).contains(p)).ok_or_else(|| {
        place.fault(format!(
            "{} is no probability; use a number from 0 to 1, such as 0.5, 1/2 or 50%",
            excerpt(text)
        ))
    })
}
