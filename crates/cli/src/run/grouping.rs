//! Grouping states by the fields that a protocol names.

use std::fmt::{self, Display};

use headcount_core::{Protocol, reachable_states};
use headcount_model::{AnyProtocol, State};
use serde::{Deserialize, Serialize};

use crate::error::{Result, bail};

/// The field that every protocol has: the whole state.
const STATE: &str = "state";
/// The group of the states that lack a field.
pub const NO_VALUE: &str = "none";
/// Protocols with no more states than this are shown state by state.
const FEW_STATES: usize = 16;

/// One or more fields. Two states are in the same group if they agree on all of them.
#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub struct Grouping(Vec<String>);

impl Grouping {
    /// The groupings that `--group-by` names, or else those that suit the protocol.
    pub fn choose(protocol: &AnyProtocol, requested: &[String]) -> Result<Vec<Self>> {
        let mut fields = field_names(protocol);
        if requested.is_empty() {
            if fields.is_empty() || reachable_states(protocol, FEW_STATES).is_ok() {
                fields = vec![STATE];
            }
            return Ok(fields.iter().map(|&f| Self(vec![f.to_owned()])).collect());
        }
        fields.push(STATE);
        let mut groupings = Vec::new();
        for text in requested {
            let grouping = Self(text.split('+').map(|f| f.trim().to_owned()).collect());
            if let Some(unknown) = grouping.0.iter().find(|f| !fields.contains(&f.as_str())) {
                bail!(
                    "--group-by: {} has no field `{unknown}`; choose from {}",
                    protocol.name(),
                    fields.join(", ")
                );
            }
            if !groupings.contains(&grouping) {
                groupings.push(grouping);
            }
        }
        Ok(groupings)
    }

    pub fn is_by_state(&self) -> bool {
        self.0 == [STATE]
    }

    pub fn group_of(&self, protocol: &AnyProtocol, state: &State) -> String {
        let fields = protocol.fields(state);
        let value = |wanted: &String| match fields.iter().find(|(name, _)| name == wanted) {
            _ if wanted == STATE => protocol.state_name(state),
            Some((_, value)) => value.clone(),
            None => NO_VALUE.to_owned(),
        };
        self.0.iter().map(value).collect::<Vec<_>>().join("+")
    }
}

impl Display for Grouping {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.join("+"))
    }
}

fn field_names(protocol: &AnyProtocol) -> Vec<&'static str> {
    let mut names = Vec::new();
    for (state, _) in protocol.initial() {
        for (name, _) in protocol.fields(&state) {
            if !names.contains(&name) {
                names.push(name);
            }
        }
    }
    names
}
