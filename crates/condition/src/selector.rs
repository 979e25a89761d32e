//! What a condition counts.

/// A set of states whose agents are counted together. It prints as a condition spells it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Selector {
    /// The state with this name.
    State(String),
    /// The group `name=value`: all states in which a field has a value.
    Field {
        /// The field's name, such as `role`.
        name: String,
        /// Its value, such as `leader`.
        value: String,
    },
}

impl Selector {
    /// Whether the state with this name and these fields is counted.
    pub fn matches(&self, state_name: &str, fields: &[(&str, String)]) -> bool {
        match self {
            Self::State(name) => name == state_name,
            Self::Field { name, value } => {
                fields.iter().any(|(field, held)| field == name && held == value)
            }
        }
    }
}
