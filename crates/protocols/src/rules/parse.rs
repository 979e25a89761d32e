//! Reading a whole file: parameters, then rules, then the lines that refer to their states.

use super::contents::Contents;
use super::decode::lines;
use super::error::{Fault, Place};
use super::expect::{Claim, Expectation};
use super::line::{expectation, keyword_line, only_arrow, precondition};
use super::names::listed;
use super::params::Params;
use super::paste::Cleaner;
use super::reaction::{rate_keyword, reactions};
use super::table::Table;
use super::token::{Token, is_empty, source, tokens};
use super::{MAX_STATEMENTS, network, rule};

/// Reads `text`, with the values in `given` for its parameters.
pub(super) fn parse(text: &str, given: &[(String, String)]) -> Result<Contents, Fault> {
    let mut cleaner = Cleaner::new(text);
    let mut contents = Contents::default();
    let rated_line = read_ahead(text, given, &mut cleaner, &mut contents.params)?;
    contents.template = (!contents.params.is_empty()).then(String::new);

    let is_bare = rated_line.is_none() && contents.template.is_none();
    let (mut reader, mut rules) = (rule::Reader::default(), Vec::new());
    let (mut later, mut expect, mut only_if) = (Vec::new(), None, None);
    for (line, number) in statements(text) {
        if is_bare && let Some(rule) = rule::plain(line, number, &contents.names) {
            rules.push(rule);
            continue;
        }
        let line = cleaner.clean(line, number)?;
        if let Some(clause) = expectation(&line, number) {
            contents.keep(clause, &mut expect, "`expect` line")?;
            continue;
        }
        let mut line = &*line;
        if let Some((list, clause)) = precondition(line, number) {
            contents.keep(clause, &mut only_if, "`inputs` line with an `if`")?;
            line = list;
        }
        let tokens = tokens(line, number)?;
        let Some(first) = tokens.first() else {
            continue;
        };
        match (only_arrow(&tokens)?, rated_line) {
            (Some(arrow), None) => {
                rules.push(reader.rule(&tokens, arrow, &mut contents.names, &contents.params)?);
            }
            (Some(arrow), Some(rated)) => {
                let read = reactions(&tokens, arrow, rated, &mut contents.names, &contents.params)?;
                contents.reactions.extend(read);
            }
            (None, _) => match keyword_line(&tokens)? {
                ("param", _) => continue,
                ("order", rest) => contents.set_order(rest, first.place, rated_line)?,
                ("volume", rest) => contents.set_volume(rest, first.place, rated_line)?,
                ("states", rest) => {
                    for name in listed(rest)? {
                        contents.declared.push(contents.names.declare(&name)?);
                    }
                }
                (keyword, _) => {
                    later.push((line.to_string(), number));
                    if keyword == "init" {
                        continue;
                    }
                }
            },
        }
        contents.add_to_template(tokens.chunks(1).map(source));
    }
    reader.finish(&contents.names)?;
    contents.table = Table::new(rules, &contents.names)?;
    contents.check_names()?;
    if rated_line.is_some() {
        network::check(&contents)?;
    }
    for (line, number) in later {
        contents.refer(&tokens(&line, number)?)?;
    }
    if let Some((text, place)) = only_if {
        contents.precondition =
            Some(Claim::parse(&text, place, &contents.names, &contents.params)?);
    }
    if let Some((text, place)) = expect {
        let expectation = Expectation::parse(&text, place, &contents.names, &contents.params)?;
        contents.outputs.check(&expectation, Place { column: 1, ..place })?;
        contents.expectation = Some(expectation);
    }
    Ok(contents)
}

fn statements(text: &str) -> impl Iterator<Item = (&str, usize)> {
    lines(text).zip(1..).filter(|(line, _)| !is_empty(line))
}

/// Reads the parameters, and finds the first line with a rate. Both bear on every rule.
fn read_ahead<'a>(
    text: &'a str,
    given: &[(String, String)],
    cleaner: &mut Cleaner<'a>,
    params: &mut Params,
) -> Result<Option<usize>, Fault> {
    let mut rated_line = None;
    // Both words have these letters, and most long files have neither.
    let may_mention = ["ra", "rA", "Ra", "RA"].iter().any(|letters| text.contains(letters));
    for (index, (line, number)) in statements(text).enumerate() {
        if index == MAX_STATEMENTS {
            return Err(Place { line: number, column: 1 }.fault(format!(
                "the file has more than {MAX_STATEMENTS} rules and other lines; write so large a protocol as a function, in Python or Rust"
            )));
        }
        if may_mention
            && (mentions(line, b"param") || rated_line.is_none() && mentions(line, b"rate"))
        {
            let line = cleaner.clean(line, number)?;
            let tokens = tokens(&line, number).unwrap_or_default();
            rated_line = rated_line.or(rate_keyword(&tokens).map(|_| number));
            if tokens.first().is_some_and(|first| first.spells("param"))
                && !tokens.iter().any(Token::is_arrow)
            {
                params.declare(keyword_line(&tokens)?.1, tokens[0].place, given)?;
            }
        }
    }
    Ok(rated_line)
}

/// Whether `word`, which is in lower case, is anywhere in the line in any case.
fn mentions<const N: usize>(line: &str, word: &[u8; N]) -> bool {
    line.as_bytes()
        .windows(N)
        .any(|part| part[0] | 0x20 == word[0] && part.eq_ignore_ascii_case(word))
}
