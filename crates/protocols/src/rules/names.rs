//! The states of a rule file, by name.

use std::collections::HashMap;

use super::error::{Fault, excerpt};
use super::token::{Kind, Token};
use super::{MAX_STATES, RuleState};

/// Greek and Cyrillic letters that pass for the letter at the same place in [`LOOKED_FOR`].
const LOOK_ALIKES: &str = "ΑΒΕΖΗΙΚΜΝΟΡΤΥΧοАВЕКМНОРСТХаеорсухµ₀₁₂₃₄₅₆₇₈₉";
const LOOKED_FOR: &str = "ABEZHIKMNOPTYXoABEKMHOPCTXaeopcyxμ0123456789";

#[derive(Debug, Default)]
pub(super) struct Names {
    names: Vec<String>,
    states: HashMap<String, RuleState>,
    /// The first unquoted name that has each look.
    by_look: HashMap<String, RuleState>,
}

impl Names {
    pub fn name(&self, state: RuleState) -> &str {
        &self.names[state.index()]
    }

    pub fn get(&self, name: &str) -> Option<RuleState> {
        self.states.get(name).copied()
    }

    pub fn all(&self) -> impl Iterator<Item = RuleState> + use<> {
        (0..self.names.len() as u32).map(RuleState)
    }

    /// The state that `token` names, which is new if nothing has named it yet.
    pub fn declare(&mut self, token: &Token) -> Result<RuleState, Fault> {
        if let Some(state) = self.get(&token.text) {
            return Ok(state);
        }
        if self.names.len() == MAX_STATES {
            return Err(token.place.fault(format!(
                "the file has more than {MAX_STATES} states; write so large a protocol as a function, in Python or Rust"
            )));
        }
        let state = RuleState(self.names.len() as u32);
        if token.kind == Kind::Word
            && let Some(twin) = self.by_look.insert(look(&token.text), state)
        {
            return Err(token.place.fault(format!(
                "{} looks like the state {} but has other characters; spell both alike, or put one in double quotes if they differ",
                excerpt(&token.text),
                excerpt(self.name(twin))
            )));
        }
        self.names.push(token.text.clone());
        self.states.insert(token.text.clone(), state);
        Ok(state)
    }

    /// The state that `token` names, which a rule or a `states` line must have named too.
    pub fn find(&self, token: &Token) -> Result<RuleState, Fault> {
        self.get(&token.text).ok_or_else(|| {
            let rough = |name: &str| look(&name.chars().take(40).collect::<String>()).to_lowercase();
            let wanted = rough(&token.text);
            let nearest = self.names.iter().min_by_key(|name| {
                strsim::osa_distance(&wanted, &rough(name))
            });
            token.place.fault(format!(
                "no rule has the state {}; did you mean {}? If it takes part in no rule, list it in a `states` line",
                excerpt(&token.text),
                excerpt(nearest.map_or("", String::as_str)),
            ))
        })
    }
}

/// The name with each character replaced by the common one that it passes for.
pub(super) fn look(name: &str) -> String {
    let plain = |c: char| {
        let mut pairs = LOOK_ALIKES.chars().zip(LOOKED_FOR.chars());
        pairs.find(|(alike, _)| *alike == c).map_or(c, |(_, plain)| plain)
    };
    name.chars().map(|c| if c.is_ascii() { c } else { plain(c) }).collect()
}

/// The names in a list such as `A, B, C` or `A B C`.
pub(super) fn listed(tokens: &[Token]) -> Result<Vec<Token>, Fault> {
    tokens
        .iter()
        .filter(|token| token.kind != Kind::Comma)
        .map(|token| match token.is_name() {
            true => Ok(token.clone()),
            false => Err(token.place.fault(format!(
                "`{}` has no place in a list of states; write `A, B`, with unusual names in double quotes",
                token.text
            ))),
        })
        .collect()
}
