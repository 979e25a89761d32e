//! Grouping states by the fields that a protocol names.

use std::fmt::{self, Display};

use headcount_process::{Error, Plan};
use serde::{Deserialize, Serialize};

/// The field that every protocol has: the whole state.
const STATE: &str = "state";
/// The group of the states that lack a field.
const NO_VALUE: &str = "none";

/// One or more fields. Two states are in the same group if they agree on all of them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Grouping(Vec<String>);

impl Grouping {
    /// Each state on its own.
    pub fn by_state() -> Self {
        Self(vec![STATE.to_owned()])
    }

    /// Reads a field, or several as in `stage+role`. Each is `state` or one of `fields`.
    pub fn parse(text: &str, fields: &[&str]) -> Result<Self, Error> {
        let grouping = Self(text.split('+').map(|field| field.trim().to_owned()).collect());
        let known = [fields, &[STATE]].concat();
        match grouping.0.iter().find(|field| !known.contains(&field.as_str())) {
            None => Ok(grouping),
            Some(unknown) => Err(Error::Setting(format!(
                "the states have no field `{unknown}`; choose from {}",
                known.join(", ")
            ))),
        }
    }

    /// Whether each state is a group.
    pub fn is_by_state(&self) -> bool {
        self.0 == [STATE]
    }

    pub(crate) fn group_of<P: Plan>(&self, plan: &P, state: &P::State) -> String {
        if self.is_by_state() {
            return plan.state_name(state);
        }
        let fields = plan.fields(state);
        let value = |wanted: &String| match fields.iter().find(|(name, _)| name == wanted) {
            _ if wanted == STATE => plan.state_name(state),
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
