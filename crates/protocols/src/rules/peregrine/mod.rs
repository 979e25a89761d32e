//! The JSON files of the Peregrine tool, translated into rule files.

mod predicate;

use std::collections::{BTreeMap, BTreeSet};

use serde_json::{Map, Value};

use super::contents::Contents;
use super::error::{Fault, excerpt};
use super::parse::parse;
use super::write::quoted;

/// The contents of a file that starts as a JSON object does, or `None` for any other.
pub(super) fn read(text: &str) -> Option<Result<Contents, Fault>> {
    let is_json = text.trim_start().strip_prefix('{')?.trim_start().starts_with('"');
    is_json.then(|| {
        let rules = translate(text)
            .map_err(|problem| Fault::unplaced(format!("as a Peregrine file, {problem}")))?;
        // The places of faults are in the translation, which the user has not seen.
        let contents = parse(&rules, &[]).map_err(Fault::without_place)?;
        Ok(Contents { is_translated: true, ..contents })
    })
}

fn translate(text: &str) -> Result<String, String> {
    let json: Map<_, _> =
        serde_json::from_str(text).map_err(|error| format!("it is not valid JSON: {error}"))?;
    let fields = json.get("protocol").and_then(Value::as_object).unwrap_or(&json);
    let all = names(fields.get("states"), "`states`")?;
    let file = File { fields, states: all.iter().cloned().collect() };

    let mut rules = String::new();
    let mut list = |start: &str, states: &[String]| {
        rules.extend(states.iter().map(|state| format!("{start} {}\n", quoted(state))));
    };
    list("states", &all);
    let yes = file.known(fields.get("trueStates"), "`trueStates`")?;
    let no = match fields.get("falseStates") {
        Some(listed) => file.known(Some(listed), "`falseStates`")?,
        None => file.states.difference(&yes.iter().cloned().collect()).cloned().collect(),
    };
    list("output true:", &yes);
    list("output false:", &no);

    let inputs = file.known(fields.get("initialStates"), "`initialStates`")?;
    if inputs.is_empty() {
        return Err("`initialStates` is empty; list at least one state".into());
    }
    let inputs: Vec<_> = inputs.iter().map(|state| quoted(state)).collect();
    let given = file.condition("precondition")?.map(|given| format!(" if {given}"));
    rules += &format!("inputs {}{}\n", inputs.join(", "), given.unwrap_or_default());
    rules.extend(file.condition("predicate")?.map(|expect| format!("expect {expect}\n")));

    for ([a, b], outcomes) in file.transitions()? {
        for [c, d] in &outcomes {
            let [a, b, c, d] = [&a, &b, c, d].map(|state| quoted(state));
            rules += &format!("{a} + {b} -> {c} + {d} @ 1/{}\n", outcomes.len());
        }
    }
    Ok(rules)
}

type Pair = [String; 2];

struct File<'a> {
    fields: &'a Map<String, Value>,
    states: BTreeSet<String>,
}

impl File<'_> {
    fn known(&self, list: Option<&Value>, what: &str) -> Result<Vec<String>, String> {
        let names = names(list, what)?;
        match names.iter().find(|name| !self.states.contains(*name)) {
            Some(name) => {
                Err(format!("{what} has the state {}; add it to `states`", excerpt(name)))
            }
            None => Ok(names),
        }
    }

    fn condition(&self, key: &str) -> Result<Option<String>, String> {
        match self.fields.get(key) {
            None | Some(Value::Null) => Ok(None),
            Some(Value::String(text)) if text.trim().is_empty() => Ok(None),
            Some(Value::String(text)) => predicate::translate(text, &self.states)
                .map(Some)
                .map_err(|problem| format!("in `{key}`, {problem}")),
            Some(_) => Err(format!("`{key}` is no text; write it as in \"C[A] > C[B]\"")),
        }
    }

    /// The distinct outcomes of each pair. Pairs are unordered, so a swap is no change.
    fn transitions(&self) -> Result<BTreeMap<Pair, BTreeSet<Pair>>, String> {
        let Some(transitions) = self.fields.get("transitions").and_then(Value::as_array) else {
            return Err("it needs `transitions`, a list of objects with `pre` and `post`".into());
        };
        let mut outcomes = BTreeMap::<_, BTreeSet<_>>::new();
        for (transition, number) in transitions.iter().zip(1..) {
            let side = |key: &str| {
                let what = format!("`{key}` of transition {number}");
                let states = self.known(transition.get(key), &what)?;
                let mut pair = Pair::try_from(states).map_err(|states| {
                    format!("{what} has {} states; agents meet in twos, so give two", states.len())
                })?;
                pair.sort();
                Ok::<_, String>(pair)
            };
            let (before, mut after) = (side("pre")?, side("post")?);
            if before != after {
                // An agent that can keep its state does.
                if before[0] == after[1] || before[1] == after[0] {
                    after.reverse();
                }
                outcomes.entry(before).or_default().insert(after);
            }
        }
        Ok(outcomes)
    }
}

/// A list of states, each a text, a number or a list of numbers.
fn names(list: Option<&Value>, what: &str) -> Result<Vec<String>, String> {
    let Some(list) = list.and_then(Value::as_array) else {
        return Err(format!("it needs {what}, a list of states such as [\"A\", \"B\"]"));
    };
    let breaks_a_line = |c: char| c.is_control() || matches!(c, '\u{2028}' | '\u{2029}');
    let name = |state: &Value| match state {
        Value::String(name) if !name.contains(breaks_a_line) => Ok(name.clone()),
        Value::Number(number) => Ok(number.to_string()),
        // Peregrine's generators are in Python, and predicates name a tuple as that prints it.
        Value::Array(parts) if parts.iter().all(Value::is_number) => {
            Ok(format!("({})", Vec::from_iter(parts.iter().map(Value::to_string)).join(", ")))
        }
        _ => Err(format!(
            "{what} has {}; name each state by one line of text, a number or a list of numbers",
            excerpt(&state.to_string())
        )),
    };
    list.iter().map(name).collect()
}
