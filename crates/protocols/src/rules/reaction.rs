//! Reading one reaction, such as `2M <-> D rate 1, 0.5`.

use super::amount::{self, Real, real};
use super::error::{Fault, Place, excerpt};
use super::names::Names;
use super::params::Params;
use super::side::{term, terms};
use super::token::{Kind, Token, source};

const NOTHING: [&str; 7] = ["0", "∅", "Ø", "ø", "⌀", "\\emptyset", "\\varnothing"];

/// Each species once, by its index and in that order, with its number of molecules.
pub(super) type Side = Vec<(usize, u64)>;

#[derive(Debug)]
pub(super) struct Reaction {
    pub reactants: Side,
    pub products: Side,
    pub rate: Real,
    pub reactants_place: Place,
    pub rate_place: Place,
}

/// Where the keyword `rate` is. A state of that name is never followed by a name or by `=`.
pub(super) fn rate_keyword(tokens: &[Token]) -> Option<usize> {
    let arrow = tokens.iter().position(Token::is_arrow)?;
    let is_keyword =
        |pair: &[Token]| pair[0].spells("rate") && (pair[1].is_name() || pair[1].kind == Kind::Is);
    tokens[arrow..].windows(2).rposition(is_keyword).map(|at| arrow + at)
}

/// Reads a line whose only arrow is `tokens[arrow]`, in a file that has a rate on `rated_line`.
pub(super) fn reactions(
    tokens: &[Token],
    arrow: usize,
    rated_line: usize,
    names: &mut Names,
    params: &Params,
) -> Result<Vec<Reaction>, Fault> {
    if let Some(at) = tokens.iter().find(|token| token.kind == Kind::At) {
        return Err(at.place.fault(format!(
            "this is a probability, but line {rated_line} has a rate; give every rule a `rate` and none a probability"
        )));
    }
    let Some(keyword) = rate_keyword(tokens) else {
        return Err(tokens[arrow].place.fault(format!(
            "this rule has no rate, but line {rated_line} has one; end every rule with a rate, as in `A -> B rate 0.5`"
        )));
    };
    let rates = &tokens[keyword + 1 + usize::from(tokens[keyword + 1].kind == Kind::Is)..];
    let rates: Vec<_> = rates.split(|token| token.kind == Kind::Comma).collect();
    let (wanted, usage) = match tokens[arrow].kind {
        Kind::BothWays => {
            (2, "a reversible arrow takes two rates; write `rate 1, 0.5`, forward first")
        }
        _ => (
            1,
            "this arrow takes one rate; write decimals with a point, and `<->` for both directions",
        ),
    };
    if rates.len() != wanted {
        return Err(tokens[keyword].place.fault(usage));
    }
    let mut read = |tokens, place| Ok::<_, Fault>((side(tokens, names, params)?, place));
    let left = read(&tokens[..arrow], tokens[0].place)?;
    let right = read(&tokens[arrow + 1..keyword], tokens[arrow + 1].place)?;
    let reaction = |rate: &[Token], [from, to]: [&(Side, Place); 2]| {
        let rate_place = rate.first().unwrap_or(&tokens[keyword]).place;
        Ok(Reaction {
            reactants: from.0.clone(),
            products: to.0.clone(),
            rate: real(rate, rate_place, "rate", params)?,
            reactants_place: from.1,
            rate_place,
        })
    };
    let directions = rates.into_iter().zip([[&left, &right], [&right, &left]]);
    directions.map(|(rate, sides)| reaction(rate, sides)).collect()
}

fn side(tokens: &[Token], names: &mut Names, params: &Params) -> Result<Side, Fault> {
    let is_nothing = |token: &Token| token.kind == Kind::Word && NOTHING.contains(&&*token.text);
    let mut tokens = tokens.to_vec();
    tokens.pop_if(|last| last.kind == Kind::Comma);
    // The charge of `Na+ rate 1` looked like the `+` before a state named `rate`.
    if let [.., ion, plus] = &mut tokens[..]
        && plus.kind == Kind::Plus
        && ion.kind == Kind::Word
        && ion.after.starts_with('+')
    {
        *ion = ion.renamed(format!("{}+", ion.text));
        tokens.pop();
    }
    let place = match &tokens[..] {
        [] => return Ok(Side::new()),
        [only] if is_nothing(only) => return Ok(Side::new()),
        [first, ..] => first.place,
    };
    let mut side = Side::new();
    for tokens in terms(&tokens) {
        let (molecules, name) = molecules(tokens, place, params)?;
        if is_nothing(&name) {
            return Err(name.place.fault(format!(
                "`{0}` means nothing, and stands alone on its side; write \"{0}\" for a species",
                name.text
            )));
        }
        side.push((names.declare(&name)?.index(), molecules));
    }
    side.sort_unstable();
    side.dedup_by(|(species, more), (earlier, total)| {
        *total = total.saturating_add(if species == earlier { *more } else { 0 });
        species == earlier
    });
    side.retain(|(_, molecules)| *molecules > 0);
    Ok(side)
}

/// A term, whose number may also be `1e3` or a parameter if a space or `*` follows it.
fn molecules<'a>(
    tokens: &[Token<'a>],
    side: Place,
    params: &Params,
) -> Result<(u64, Token<'a>), Fault> {
    let is_number = |text: &str| {
        text.starts_with(|c: char| c.is_ascii_digit() || c == '.') || params.contains(text)
    };
    let (number, name) = match tokens {
        [number, times @ .., name]
            if number.kind == Kind::Word
                && is_number(&number.text)
                && name.is_name()
                && matches!(source(times), "" | "*") =>
        {
            (number.clone(), name.clone())
        }
        [word]
            if word.kind == Kind::Word
                && let Some((number, name)) = word.text.split_once(['*', '·', '×'])
                && is_number(number)
                && !name.is_empty() =>
        {
            (word.renamed(number.to_owned()), word.renamed(name.to_owned()))
        }
        [word] if word.kind == Kind::Word && has_odd_number(&word.text) => {
            return Err(word.place.fault(format!(
                "{} starts with no plain number of molecules; write a whole number and a space, as in `1000 A`, or put the name in double quotes",
                excerpt(&word.text)
            )));
        }
        _ => return term(tokens, side).map(|(molecules, name)| (molecules.into(), name)),
    };
    let count = amount::count(std::slice::from_ref(&number), params)?;
    match count.among(0) {
        Ok(molecules) if !count.is_relative() => Ok((molecules, name)),
        _ => Err(number.place.fault("this is a share; give a whole number of molecules")),
    }
}

/// Whether a word such as `0.5A`, `1/2A`, `-2A` or `1e3A` starts with more than a small number.
fn has_odd_number(word: &str) -> bool {
    let Some((number, name)) = word.find(char::is_alphabetic).map(|at| word.split_at(at)) else {
        return false;
    };
    let is_exponent = name.strip_prefix('e').is_some_and(|rest| {
        rest.starts_with(|c: char| c.is_ascii_digit()) && rest.contains(char::is_alphabetic)
    });
    number.ends_with(|c: char| c.is_ascii_digit())
        && number.chars().all(|c| c.is_ascii_digit() || "._/^-".contains(c))
        && (is_exponent || number.parse::<u32>().is_err())
}
