//! Reading one rule, such as `A + B -> 2U @ 0.5`.

use super::RuleState;
use super::amount::{Real, real};
use super::error::{Fault, Place, excerpt};
use super::names::Names;
use super::params::Params;
use super::side::{term, terms};
use super::token::{Kind, Token, joined, source, tokens_from};

#[derive(Clone, Copy, Debug)]
pub(super) struct Rule {
    pub before: [RuleState; 2],
    pub after: [RuleState; 2],
    pub probability: f64,
    /// See [`Real::formula`].
    pub formula: u64,
    /// Where the probability is, or else the outcome.
    pub place: Place,
}

/// The rule on a line of just the form `A + B -> C + D`, if its names are simple and known. Most
/// lines of a generated file are such, and need no tokens.
pub(super) fn plain(line: &str, number: usize, names: &Names) -> Option<Rule> {
    let (mut rest, mut states, mut column) = (line, [RuleState(0); 4], 0);
    for (index, separator) in [" + ", " -> ", " + ", ""].into_iter().enumerate() {
        if index == 2 {
            column = line.len() - rest.len() + 1;
        }
        let letters = rest.bytes().take_while(|b| b.is_ascii_alphanumeric() || *b == b'_').count();
        let (name, onward) = rest.split_at(letters);
        name.bytes().next().filter(u8::is_ascii_alphabetic)?;
        (states[index], rest) = (names.get(name)?, onward.strip_prefix(separator)?);
    }
    let ([a, b, c, d], place) = (states, Place { line: number, column });
    rest.is_empty().then_some(Rule {
        before: [a, b],
        after: [c, d],
        probability: 1.0,
        formula: 0,
        place,
    })
}

/// Reads the rules of one file.
#[derive(Default)]
pub(super) struct Reader {
    /// The sides that were read as `(A, B)`, which the file must not also use as one state.
    pairs: Vec<(String, Place)>,
}

impl Reader {
    /// Reads a line whose only arrow is `tokens[arrow]`.
    pub fn rule(
        &mut self,
        tokens: &[Token],
        arrow: usize,
        names: &mut Names,
        params: &Params,
    ) -> Result<Rule, Fault> {
        let (left, right, arrow) = (&tokens[..arrow], &tokens[arrow + 1..], &tokens[arrow]);
        if arrow.kind == Kind::BothWays {
            return Err(arrow.place.fault(
                "a reversible arrow needs two rates, as in `rate 1, 0.5`; without rates, write each direction as a rule with `->`",
            ));
        }
        let before = self.side(left, arrow.place, "left", names)?;
        let at = right.iter().position(|token| token.kind == Kind::At);
        let after = self.side(&right[..at.unwrap_or(right.len())], arrow.place, "right", names)?;
        let Some(at) = at else {
            return Ok(Rule { before, after, probability: 1.0, formula: 0, place: right[0].place });
        };
        let (amount, place) = (&right[at + 1..], right.get(at + 1).unwrap_or(&right[at]).place);
        let Real { value, formula } = real(amount, place, "probability", params)?;
        if !(0.0..=1.0).contains(&value) {
            return Err(place.fault(format!(
                "{} is no probability, as it is {value}; use a number from 0 to 1, such as 0.5, 1/2 or 50%",
                excerpt(&joined(amount))
            )));
        }
        Ok(Rule { before, after, probability: value, formula, place })
    }

    fn side(
        &mut self,
        tokens: &[Token],
        arrow: Place,
        which: &str,
        names: &mut Names,
    ) -> Result<[RuleState; 2], Fault> {
        match tokens {
            [] => Err(arrow.fault(format!("the {which} side is empty; {KEEPS_TWO}"))),
            [word]
                if word.kind == Kind::Word
                    && let Some(inner) = bracketed(tokens) =>
            {
                self.pairs.push((word.text.to_string(), word.place));
                let inner = tokens_from(inner, word.place.past("("))?;
                pair(&inner, word.place, which, names)
            }
            [first, ..] => pair(tokens, first.place, which, names),
        }
    }

    /// Refuses a side such as `(0,T)` where that is also a state.
    pub fn finish(self, names: &Names) -> Result<(), Fault> {
        match self.pairs.iter().find(|(name, _)| names.get(name).is_some()) {
            Some((name, place)) => Err(place.fault(format!(
                "{} is a state elsewhere, so this side has 1 agent; add the other, or write a pair of agents without brackets",
                excerpt(name)
            ))),
            None => Ok(()),
        }
    }
}

const KEEPS_TWO: &str =
    "a rule keeps two agents, as in `A + B -> C + D`, unless all rules have a `rate`";

/// What is inside the brackets of `(A, B)`.
fn bracketed<'a>(word: &[Token<'a>]) -> Option<&'a str> {
    source(word).strip_prefix(['(', '[', '{', '⟨'])?.strip_suffix([')', ']', '}', '⟩'])
}

fn pair(
    tokens: &[Token],
    place: Place,
    which: &str,
    names: &mut Names,
) -> Result<[RuleState; 2], Fault> {
    let mut states = [RuleState(0); 2];
    let (mut agents, mut has_number, mut has_none) = (0u64, false, false);
    for tokens in terms(tokens) {
        let (count, name) = term(tokens, place)?;
        let state = names.declare(&name)?;
        states.iter_mut().skip(agents.min(2) as usize).for_each(|slot| *slot = state);
        agents += u64::from(count);
        has_number |= count != 1;
        has_none |= count == 0;
    }
    if agents == 2 && !has_none {
        return Ok(states);
    }
    let plural = if agents == 1 { "" } else { "s" };
    let hint = match has_number {
        true => " (a leading number counts agents; put a name such as \"2A\" in double quotes)",
        false => "",
    };
    Err(place.fault(format!("the {which} side has {agents} agent{plural}; {KEEPS_TWO}{hint}")))
}

#[cfg(test)]
mod tests {
    use rand::SeedableRng;
    use rand::seq::IndexedRandom;
    use rand_xoshiro::Xoshiro256PlusPlus;

    use super::super::parse::parse;

    #[test]
    fn a_comment_changes_nothing_about_a_plain_line() {
        let names = ["A", "b_1", "2A", "7", "_", "init", "expect", "inputs", "states", "to", "if"];
        let rng = &mut Xoshiro256PlusPlus::seed_from_u64(1);
        for _ in 0..2000 {
            let mut name = || names.choose(rng).unwrap();
            let lines =
                [(); 6].map(|()| format!("{} + {} -> {} + {}", name(), name(), name(), name()));
            let [bare, commented] = ["\n", " # why\n"].map(|end| {
                let read = parse(&(lines.join(end) + end), &[]);
                format!("{:?}", read.map(|contents| contents.table))
            });
            assert_eq!(bare, commented, "{lines:?}");
        }
    }
}
