//! The states of a rule file, by name.

use hashbrown::HashMap;

use super::alike::{look, outline, plain};
use super::error::{Fault, excerpt};
use super::token::{Kind, Token};
use super::{MAX_STATES, RuleState};

#[derive(Debug, Default)]
pub(super) struct Names {
    names: Vec<String>,
    states: HashMap<String, RuleState>,
    /// The unquoted names without their typesetting.
    by_plain: HashMap<String, RuleState>,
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

    /// The state that an unquoted name means, however it is typeset.
    pub fn meant(&self, name: &str) -> Option<RuleState> {
        self.get(name).or_else(|| self.by_plain.get(&*plain(name)).copied())
    }

    pub fn list(&self) -> &[String] {
        &self.names
    }

    pub fn all(&self) -> impl Iterator<Item = RuleState> + use<> {
        (0..self.names.len() as u32).map(RuleState)
    }

    /// The state that `token` names, which is new if nothing has named it yet.
    pub fn declare(&mut self, token: &Token) -> Result<RuleState, Fault> {
        if let Some(state) = self.get(&token.text) {
            return Ok(state);
        }
        if let Some(state) = self.respell(token) {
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
        if token.kind == Kind::Word {
            self.by_plain.insert(plain(&token.text).into_owned(), state);
        }
        self.names.push(token.text.to_string());
        self.states.insert(token.text.to_string(), state);
        Ok(state)
    }

    /// The state that `token` typesets in another way. It takes this spelling if that is plain.
    pub fn respell(&mut self, token: &Token) -> Option<RuleState> {
        if token.kind != Kind::Word || self.get(&token.text).is_some() {
            return None;
        }
        let state = self.meant(&token.text)?;
        if plain(&token.text) == token.text {
            let name = token.text.to_string();
            self.states.remove(&std::mem::replace(&mut self.names[state.index()], name.clone()));
            self.by_look.entry(look(&name)).or_insert(state);
            self.states.insert(name, state);
        }
        Some(state)
    }

    /// The state that `token` names, which a rule or a `states` line must have named too.
    pub fn find(&self, token: &Token) -> Result<RuleState, Fault> {
        self.meant(&token.text).ok_or_else(|| token.place.fault(self.unknown(&token.text)))
    }

    /// What to say of a name that no state has.
    pub fn unknown(&self, name: &str) -> String {
        let rough = |name: &str| outline(&name.chars().take(40).collect::<String>());
        let wanted = rough(name);
        let nearest =
            self.names.iter().min_by_key(|name| strsim::osa_distance(&wanted, &rough(name)));
        format!(
            "no rule has the state {}; did you mean {}? If it takes part in no rule, list it in a `states` line",
            excerpt(name),
            excerpt(nearest.map_or("", String::as_str)),
        )
    }
}

/// The names in a list such as `A, B, C` or `A B C`.
pub(super) fn listed<'a>(tokens: &[Token<'a>]) -> Result<Vec<Token<'a>>, Fault> {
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
