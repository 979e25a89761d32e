//! A parsed rule file, and the protocol that it makes with initial counts.

use std::collections::BTreeSet;
use std::sync::Arc;

use headcount_core::{Output, Protocol, Transition};

use super::RuleError;
use super::error::Fault;
use super::init::Init;
use super::parse::{Contents, parse};
use super::token::tokens;
use super::write::{Text, spelling};
use crate::state::{ParseState, consensus};

/// A state of a [`RuleProtocol`], which knows its name.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct RuleState(pub(super) u32);

impl RuleState {
    pub(super) fn index(self) -> usize {
        self.0 as usize
    }
}

/// A checked rule file. Cloning is cheap.
#[derive(Clone, Debug)]
pub struct RuleFile {
    name: String,
    contents: Arc<Contents>,
}

impl RuleFile {
    /// Reads a file's bytes, in UTF-8, UTF-16 or UTF-32. Errors call it `file_name`.
    pub fn parse(bytes: &[u8], file_name: &str) -> Result<Self, RuleError> {
        Ok(Self {
            name: file_name.to_owned(),
            contents: Arc::new(parse(bytes).map_err(|fault| fault.within(file_name))?),
        })
    }

    /// The protocol for `n` agents. `init`, such as `A=51%,B=rest`, replaces the file's counts.
    ///
    /// `n` may be `None` if every count is absolute.
    pub fn protocol(&self, n: Option<u64>, init: Option<&str>) -> Result<RuleProtocol, RuleError> {
        let contents = &self.contents;
        let initial = match init {
            None => contents.init.counts(n).map_err(|fault| fault.within(&self.name)),
            Some(text) => {
                self.given_counts(n, text).map_err(|fault| fault.without_place().within("init"))
            }
        }?;
        let expectation = contents.expectation.as_ref();
        Ok(RuleProtocol {
            expected: expectation.and_then(|expected| expected.answer(&initial, init.is_none())),
            contents: Arc::clone(contents),
            initial,
        })
    }

    fn given_counts(&self, n: Option<u64>, text: &str) -> Result<Vec<(RuleState, u64)>, Fault> {
        let mut init = Init::default();
        init.extend(&tokens(text, 1)?, &self.contents.names)?;
        init.counts(n)
    }
}

/// A rule file with its initial counts. Cloning is cheap.
#[derive(Clone, Debug)]
pub struct RuleProtocol {
    contents: Arc<Contents>,
    initial: Vec<(RuleState, u64)>,
    expected: Option<Output>,
}

impl RuleProtocol {
    /// The absolute initial counts, such as `A=510,B=490`, as [`RuleFile::protocol`] reads them.
    pub fn init_text(&self) -> String {
        let entry = |(state, count): &(RuleState, u64)| {
            format!("{}={count}", spelling(self.contents.names.name(*state)))
        };
        self.initial.iter().map(entry).collect::<Vec<_>>().join(",")
    }

    /// This protocol as a rule file that is the same however the original was laid out or saved.
    ///
    /// It keeps the order of the initial counts and of a pair's outcomes, which a seed's run
    /// depends on.
    pub fn canonical_text(&self) -> String {
        self.canonical(true)
    }

    /// The [`canonical_text`](Self::canonical_text) without the initial counts.
    pub fn canonical_rules(&self) -> String {
        self.canonical(false)
    }

    fn canonical(&self, with_init: bool) -> String {
        let names = &self.contents.names;
        let mut states: Vec<_> = names.all().collect();
        states.sort_by_key(|state| names.name(*state));
        let mut rank = vec![0; states.len()];
        for (place, state) in states.iter().enumerate() {
            rank[state.index()] = place;
        }
        let pairs: BTreeSet<_> = (self.contents.rules.keys())
            .map(|(a, b)| (rank[a.index()], rank[b.index()]))
            .flat_map(|(a, b)| [(a, b), (b, a)])
            .collect();
        let mut text = Text::new(self, &states);
        if with_init {
            text.init();
        }
        text.outputs(|state| self.contents.outputs.get(state).cloned());
        for (a, b) in pairs {
            text.rule(&states[a], &states[b], self.transition(&states[a], &states[b]));
        }
        text.finish()
    }
}

impl ParseState for RuleProtocol {
    fn parse_state(&self, name: &str) -> Option<RuleState> {
        self.contents.names.get(name)
    }
}

impl Protocol for RuleProtocol {
    type State = RuleState;

    fn initial(&self) -> Vec<(RuleState, u64)> {
        self.initial.clone()
    }

    fn transition(&self, a: &RuleState, b: &RuleState) -> Transition<RuleState> {
        let Contents { rules, symmetric, .. } = &*self.contents;
        let outcomes = match rules.get(&(*a, *b)) {
            Some(outcomes) => outcomes.listed.clone(),
            None if *symmetric != Some(false)
                && let Some(mirror) = rules.get(&(*b, *a)) =>
            {
                mirror.listed.iter().map(|&(p, c, d)| (p, d, c)).collect()
            }
            None => return Transition::Null,
        };
        Transition::Random(outcomes).simplified(a, b)
    }

    fn output(&self, configuration: &[(RuleState, u64)]) -> Option<Output> {
        consensus(configuration, |state| self.contents.outputs.get(state)).cloned()
    }

    fn expected(&self) -> Option<Output> {
        self.expected.clone()
    }

    fn state_name(&self, state: &RuleState) -> String {
        self.contents.names.name(*state).to_owned()
    }
}
