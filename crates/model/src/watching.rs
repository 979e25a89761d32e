//! Conditions and groupings as users type them, checked against a model's states.

use headcount_condition::{Condition, ConditionError, Selector, Sum};
use headcount_core::reachable_states;
use headcount_process::Error;
use headcount_watch::Grouping;

use crate::{AnyModel, State};

/// A caller's protocol whose states are numbered may give their names for conditions in this field.
pub const NAME_FIELD: &str = "__name__";

/// Protocols with no more states than this are shown state by state.
const FEW_STATES: usize = 16;
const LISTED_STATES: usize = 256;

impl AnyModel {
    /// The declared states or, if they are few, all that the rules can reach.
    pub fn listed_states(&self) -> Option<Vec<State>> {
        self.declared_states().or_else(|| self.reachable(LISTED_STATES))
    }

    /// Reads a condition, and refuses a name that no state is found to have.
    pub fn condition(&self, text: &str) -> Result<Condition, Error> {
        let kind = ("condition", "compare a count, as in A >= 10");
        self.read(
            text,
            kind,
            Condition::parse_among,
            Condition::selectors,
            Condition::with_names_in,
        )
    }

    /// Reads a sum of counts, and checks its names as [`condition`](Self::condition) does.
    pub fn sum(&self, text: &str) -> Result<Sum, Error> {
        let kind = ("sum", "add up counts, as in B - A");
        self.read(text, kind, Sum::parse_among, Sum::selectors, Sum::with_names_in)
    }

    fn read<T>(
        &self,
        text: &str,
        (kind, example): (&str, &str),
        parse: impl Fn(&str, &dyn Fn(&str) -> bool) -> Result<T, ConditionError>,
        selectors: fn(&T) -> &[Selector],
        with_names_in: fn(T, &str) -> T,
    ) -> Result<T, Error> {
        let listed = self.listed_states();
        let known = listed.clone().unwrap_or_else(|| self.initial_states());
        let names: Vec<String> = known.iter().map(|state| self.typed_name(state)).collect();
        let is_numbered = known.iter().any(|state| self.given_name(state).is_some());
        let is_state = |name: &str| {
            names.iter().any(|known| known == name)
                || !is_numbered && self.parse_state(name).is_some()
        };
        let refuse = |problem: String| Error::Setting(format!("in the {kind} `{text}`: {problem}"));
        let parsed = parse(text, &is_state).map_err(|e| refuse(e.to_string()))?;
        if selectors(&parsed).is_empty() {
            return Err(refuse(format!("it names no state; {example}")));
        }
        // A caller's states that cannot be listed may yet turn out to have any name.
        let can_tell = listed.is_some() || !is_numbered;
        for selector in selectors(&parsed).iter().filter(|_| can_tell) {
            match selector {
                Selector::State(name) if !is_state(name) => {
                    return Err(refuse(format!(
                        "there is no {} `{name}`; {}",
                        self.words().state,
                        hint(name, names)
                    )));
                }
                Selector::Field { name, value } => {
                    self.check_field(name, value, listed.as_deref()).map_err(refuse)?;
                }
                _ => {}
            }
        }
        Ok(if is_numbered { with_names_in(parsed, NAME_FIELD) } else { parsed })
    }

    /// The groupings that are `requested`, as in `stage+role`, or else those that suit it.
    pub fn groupings(&self, requested: &[String]) -> Result<Vec<Grouping>, Error> {
        let fields = self.field_names(&self.initial_states());
        let mut texts: Vec<&str> = requested.iter().map(String::as_str).collect();
        if texts.is_empty() {
            if fields.is_empty() || self.reachable(FEW_STATES).is_some() {
                return Ok(vec![Grouping::by_state()]);
            }
            texts.clone_from(&fields);
        }
        let mut groupings = Vec::new();
        for text in texts {
            let grouping = Grouping::parse(text, &fields)?;
            if !groupings.contains(&grouping) {
                groupings.push(grouping);
            }
        }
        Ok(groupings)
    }

    fn check_field(
        &self,
        field: &str,
        value: &str,
        listed: Option<&[State]>,
    ) -> Result<(), String> {
        let fields = self.field_names(listed.unwrap_or(&self.initial_states()));
        if !fields.contains(&field) {
            let names = fields.into_iter().map(str::to_owned).collect();
            return Err(format!("the states have no field `{field}`; {}", hint(field, names)));
        }
        let of_states = listed.map(|states| {
            let all = states.iter().flat_map(|state| self.fields(state));
            all.filter(|(name, _)| *name == field).map(|(_, value)| value).collect()
        });
        match of_states.or_else(|| self.as_protocol()?.as_builtin()?.field_values(field)) {
            Some(values) if !values.iter().any(|known| known == value) => {
                Err(format!("no state has {field}={value}; {}", hint(value, values)))
            }
            _ => Ok(()),
        }
    }

    fn reachable(&self, limit: usize) -> Option<Vec<State>> {
        reachable_states(self.as_protocol()?, limit).ok()
    }

    fn initial_states(&self) -> Vec<State> {
        self.initial().into_iter().map(|(state, _)| state).collect()
    }

    fn given_name(&self, state: &State) -> Option<String> {
        self.fields(state).into_iter().find(|(name, _)| *name == NAME_FIELD).map(|(_, name)| name)
    }

    fn typed_name(&self, state: &State) -> String {
        self.given_name(state).unwrap_or_else(|| self.state_name(state))
    }

    fn field_names(&self, states: &[State]) -> Vec<&'static str> {
        let mut names = Vec::new();
        for (name, _) in states.iter().flat_map(|state| self.fields(state)) {
            if name != NAME_FIELD && !names.contains(&name) {
                names.push(name);
            }
        }
        names
    }
}

/// The `known` names, those most like the mistyped one first.
fn hint(mistyped: &str, mut known: Vec<String>) -> String {
    const SHOWN: usize = 6;
    let distance =
        |name: &String| strsim::levenshtein(&name.to_lowercase(), &mistyped.to_lowercase());
    known.sort_by_cached_key(|name| (distance(name), name.clone()));
    known.dedup();
    match known.len() {
        0 => "name a state instead".to_owned(),
        1..=SHOWN => format!("choose from {}", known.join(", ")),
        _ => format!("the nearest are {}", known[..SHOWN].join(", ")),
    }
}
