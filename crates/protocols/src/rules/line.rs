//! Telling the kinds of line apart.

use super::error::{Fault, Place, excerpt};
use super::sign::{code, is_blank, skip_blanks, starts_with_arrow, unquoted};
use super::token::{KEYWORDS, Kind, Token, joined, keyword, tokens};

/// A condition's text and its place. It has its own grammar, so it is not split into tokens.
pub(super) type Clause = (String, Place);

fn clause(line: &str, rest: &str, number: usize) -> Clause {
    let place = Place { line: number, column: 1 }.past(&line[..line.len() - rest.len()]);
    (code(rest).to_owned(), place)
}

/// What follows `word`, if that is the keyword of this line.
fn after_keyword<'a>(line: &'a str, word: &str) -> Option<&'a str> {
    let (start, rest) = skip_blanks(line).split_at_checked(word.len())?;
    if !start.eq_ignore_ascii_case(word) {
        return None;
    }
    let is_keyword = match tokens(line, 1) {
        Ok(tokens) => {
            !tokens.iter().any(Token::is_arrow) && (tokens[0].spells(word) || rest.starts_with('('))
        }
        Err(_) => {
            rest.starts_with(|c| is_blank(c) || c == ':')
                && !unquoted(code(line)).any(|(at, _)| starts_with_arrow(&line[at..]))
        }
    };
    is_keyword.then_some(rest)
}

/// What follows the keyword of an `expect` line.
pub(super) fn expectation(line: &str, number: usize) -> Option<Clause> {
    let rest = skip_blanks(after_keyword(line, "expect")?);
    let rest = rest.strip_prefix("==").or(rest.strip_prefix([':', '='])).unwrap_or(rest);
    Some(clause(line, rest, number))
}

/// Splits `inputs A, B if A != B` at its `if`.
pub(super) fn precondition(line: &str, number: usize) -> Option<(&str, Clause)> {
    after_keyword(line, "inputs")?;
    let is_if = |(at, c): &(usize, char)| {
        let rest = line[at + c.len_utf8()..].strip_prefix("if");
        is_blank(*c) && rest.is_some_and(|rest| rest.starts_with(|c| is_blank(c) || c == '('))
    };
    let (at, blank) = unquoted(code(line)).find(is_if)?;
    Some((&line[..at], clause(line, &line[at + blank.len_utf8() + "if".len()..], number)))
}

/// Where the arrow of a rule is.
pub(super) fn only_arrow(tokens: &[Token]) -> Result<Option<usize>, Fault> {
    let mut arrows = (0..tokens.len()).filter(|at| tokens[*at].is_arrow());
    match (arrows.next(), arrows.next()) {
        (_, Some(second)) => Err(tokens[second]
            .place
            .fault("this is the line's second arrow; write one rule a line")),
        (first, None) => Ok(first),
    }
}

/// The keyword that starts a line without an arrow, and what follows it and its colon.
pub(super) fn keyword_line<'t, 'a>(
    tokens: &'t [Token<'a>],
) -> Result<(&'static str, &'t [Token<'a>]), Fault> {
    if let Some(keyword) = keyword(&tokens[0]) {
        let has_colon = tokens.get(1).is_some_and(|token| token.kind == Kind::Is);
        return Ok((keyword, &tokens[1 + usize::from(has_colon)..]));
    }
    let word = tokens[0].text.to_lowercase();
    let distance = |keyword: &&str| match word.starts_with(keyword) {
        true => 0,
        false => strsim::osa_distance(keyword, &word),
    };
    let fix = match KEYWORDS.into_iter().min_by_key(distance).filter(|near| distance(near) <= 2) {
        Some(keyword) => format!("did you mean `{keyword}`?"),
        None => format!(
            "write a rule with an arrow (`A + B -> C + D`), a comment after `#`, or one of {}",
            KEYWORDS.join(", ")
        ),
    };
    Err(tokens[0].place.fault(format!(
        "{} is no rule and starts with no keyword; {fix}",
        excerpt(&joined(tokens))
    )))
}
