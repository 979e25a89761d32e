//! Taking off what clings to a line that was copied from a paper, from LaTeX or from Markdown.
//!
//! Any of it could be part of a name. So a line is left alone if the file elsewhere, beyond doubt,
//! has a state of that name: `B.` at the end of a line is a state if `B. + C` starts another.

use std::borrow::Cow;
use std::collections::HashSet;
use std::ops::Range;

use super::decode::lines;
use super::error::Fault;
use super::side::leading_number;
use super::sign::{code, has_arrow, is_blank, skip_blanks, starts_with_arrow, unquoted};
use super::token::{Kind, Token, keyword, tokens};

const ARROWS: [(&str, &str); 9] = [
    ("\\mapsto", "->"),
    ("\\longmapsto", "->"),
    ("\\Rightarrow", "->"),
    ("\\Longrightarrow", "->"),
    ("⟼", "→"),
    ("\\rightleftharpoons", "<->"),
    ("\\rightleftarrows", "<->"),
    ("\\leftrightarrow", "<->"),
    ("\\longleftrightarrow", "<->"),
];
/// A PDF builds ⟼, ⟶ and ↦ from these and a plain →.
const ARROW_TAILS: [&str; 5] = ["7−", "7-", "−", "-", "7"];
const SPACES: [&str; 6] = ["\\,", "\\;", "\\:", "\\!", "\\quad", "\\qquad"];
const ENDINGS: [&str; 5] = ["\\\\", "\\nonumber", "\\notag", "\\]", "\\)"];

/// Cleans the lines of one file.
pub(super) struct Cleaner<'a> {
    /// The lines that have not been searched for names yet.
    unread: Box<dyn Iterator<Item = &'a str> + 'a>,
    /// The names in the others, once cleaned.
    names: HashSet<String>,
}

impl<'a> Cleaner<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { unread: Box::new(lines(text)), names: HashSet::new() }
    }

    /// The line with blanks for its dressing, so that columns stay where they were.
    pub fn clean(&mut self, line: &'a str, number: usize) -> Result<Cow<'a, str>, Fault> {
        let Some(bare) = undressed(line) else {
            return Ok(line.into());
        };
        let (Ok(typed), Ok(left)) = (tokens(line, number), tokens(&bare, number)) else {
            return Ok(bare.into());
        };
        let kept: HashSet<_> = left.iter().map(|token| (token.place.column, &token.text)).collect();
        for (index, token) in typed.iter().enumerate() {
            if token.kind != Kind::Word || kept.contains(&(token.place.column, &token.text)) {
                continue;
            }
            let is_tail = ARROW_TAILS.contains(&&*token.text) && token.after.starts_with('→');
            // A state can follow a name only if that is a number of agents.
            let could_be_state =
                !is_tail || index > 0 && typed[index - 1].text.parse::<u32>().is_ok();
            if could_be_state && self.is_state(name(token)) {
                return if is_tail { Err(ambiguous_arrow(token)) } else { Ok(line.into()) };
            }
        }
        Ok(bare.into())
    }

    fn is_state(&mut self, wanted: &str) -> bool {
        while !self.names.contains(wanted) {
            let Some(line) = self.unread.next() else {
                return false;
            };
            let bare = undressed(line);
            for token in tokens(bare.as_deref().unwrap_or(line), 1).unwrap_or_default() {
                if !self.names.contains(name(&token)) {
                    self.names.insert(name(&token).to_owned());
                }
            }
        }
        true
    }
}

fn name<'t>(token: &'t Token) -> &'t str {
    leading_number(token).map_or(&token.text, |(_, name)| name)
}

fn ambiguous_arrow(Token { text: tail, place, .. }: &Token) -> Fault {
    place.fault(format!(
        "`{tail}→` may be an arrow from a PDF, or the state `{tail}` and an arrow; write the arrow as ` -> `"
    ))
}

/// The line without its dressing and its comment, if it has any dressing.
fn undressed(line: &str) -> Option<String> {
    if line.is_ascii() && !line.bytes().any(|byte| b".$`&\\".contains(&byte)) {
        return None;
    }
    let code = code(line);
    let is_frame = |start| skip_blanks(code).starts_with(start);
    if ["\\begin{", "\\end{", "```"].into_iter().any(is_frame) && !has_arrow(code) {
        return Some(String::new());
    }
    let mut text = code.to_owned();
    let mut changed = false;
    // Each may uncover the next: `$A + B \mapsto C + D.$ \\`.
    for step in [ending, marks, ending, opening, arrows, filler, arrow_tails] {
        let edits = step(&text);
        changed |= !edits.is_empty();
        text = edited(text, edits);
    }
    changed.then_some(text)
}

/// Bytes of a line, and what to put in their place before padding it with blanks.
type Edit = (Range<usize>, &'static str);

fn edited(text: String, edits: Vec<Edit>) -> String {
    if edits.is_empty() {
        return text;
    }
    let (mut result, mut done) = (String::new(), 0);
    for (range, new) in edits {
        if range.start >= done {
            let padding = text[range.clone()].chars().count() - new.chars().count();
            result.extend([&text[done..range.start], new, &" ".repeat(padding)]);
            done = range.end;
        }
    }
    result + &text[done..]
}

/// A full stop, or the end of a row in LaTeX.
fn ending(text: &str) -> Vec<Edit> {
    let whole = text.trim_end_matches(is_blank);
    let mut rest = whole;
    if rest.ends_with(']')
        && let Some((row, gap)) = rest.rsplit_once("\\\\[")
        && gap.len() < 12
    {
        rest = row;
    }
    loop {
        let short = rest.trim_end_matches(|c| is_blank(c) || c == ',' || c == ';');
        let is_full_stop = |before: &&str| {
            !before.ends_with('.')
                && !before.trim_end_matches(is_blank).ends_with([',', ':', '=', '>', '→'])
                && !before.ends_with("+ ")
        };
        let shorter = ENDINGS.iter().find_map(|ending| short.strip_suffix(ending));
        match shorter.or_else(|| short.strip_suffix('.').filter(is_full_stop)) {
            Some(shorter) => rest = shorter,
            None if rest.len() == whole.len() => return Vec::new(),
            None => return vec![(rest.len()..whole.len(), "")],
        }
    }
}

/// The dollar signs or backticks in a line that starts with one and has them in pairs.
fn marks(text: &str) -> Vec<Edit> {
    let Some(mark @ ('$' | '`')) = skip_blanks(text).chars().next() else {
        return Vec::new();
    };
    let found = unquoted(text).filter(|(_, c)| *c == mark);
    let edits: Vec<Edit> = found.map(|(at, _)| (at..at + 1, "")).collect();
    if edits.len().is_multiple_of(2) { edits } else { Vec::new() }
}

/// The start of displayed or inline mathematics.
fn opening(text: &str) -> Vec<Edit> {
    let at = text.len() - skip_blanks(text).len();
    let opens = text[at..].starts_with("\\[") || text[at..].starts_with("\\(");
    opens.then_some((at..at + 2, "")).into_iter().collect()
}

/// Whether `text` starts with `spelling`, and not with a longer command of LaTeX.
fn starts_with(text: &str, spelling: &str) -> bool {
    text.strip_prefix(spelling).is_some_and(|rest| {
        !spelling.ends_with(char::is_alphabetic) || !rest.starts_with(char::is_alphabetic)
    })
}

/// The rarer arrows, in a line that has no common one and no keyword.
fn arrows(text: &str) -> Vec<Edit> {
    let is_keyword_line = |tokens: Vec<Token>| tokens.first().and_then(keyword).is_some();
    if !text.contains(['\\', '⟼']) || has_arrow(text) || tokens(text, 1).is_ok_and(is_keyword_line)
    {
        return Vec::new();
    }
    let arrow = |(at, _)| {
        let (old, new) = ARROWS.iter().find(|(old, _)| starts_with(&text[at..], old))?;
        Some((at..at + old.len(), *new))
    };
    unquoted(text).filter_map(arrow).collect()
}

/// In a rule, LaTeX's spaces, and the `&` that aligns it. That of `a&b` stays.
fn filler(text: &str) -> Vec<Edit> {
    if !text.contains(['\\', '&']) || !has_arrow(text) {
        return Vec::new();
    }
    let is_gap = |c: char| is_blank(c) || "&+,>@→".contains(c);
    let filler = |(at, c)| {
        let (before, rest) = text.split_at(at);
        if c != '&' {
            let space = SPACES.iter().find(|space| starts_with(rest, space))?;
            return Some((at..at + space.len(), ""));
        }
        let is_inside = before.ends_with(|c| !is_gap(c))
            && rest[1..].starts_with(|c| !is_gap(c))
            && !starts_with_arrow(&rest[1..])
            && !["\\to", "arrow"].iter().any(|arrow| before.ends_with(arrow));
        (!is_inside).then_some((at..at + 1, ""))
    };
    unquoted(text).filter_map(filler).collect()
}

/// The tail of an arrow from a PDF, where it follows a complete state.
fn arrow_tails(text: &str) -> Vec<Edit> {
    let tail = |(at, head): (usize, char)| {
        let tails = if head == '→' { &ARROW_TAILS[..] } else { &["="] };
        let before = tails.iter().find_map(|tail| text[..at].strip_suffix(tail))?;
        let last = before.trim_end_matches(is_blank).chars().next_back()?;
        (last != ',' && last != '+').then_some((before.len()..at, ""))
    };
    unquoted(text).filter(|(_, c)| matches!(c, '→' | '⇒')).filter_map(tail).collect()
}
