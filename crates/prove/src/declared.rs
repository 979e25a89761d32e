//! The inputs and claims of the built-in protocols and of rule files.

use headcount_core::{Output, Protocol};
use headcount_model::{AnyProtocol, Source, State};
use headcount_protocols::rules;
use serde_json::{Map, Value};

use crate::answer::Answer;
use crate::claim::labelled;
use crate::input_test::{InputTest, Label};
use crate::{Claim, Error};

/// The protocol of `source` on some input, for a proof, which does not depend on that.
pub fn without_input(source: &Source, params: &[(String, String)]) -> Result<AnyProtocol, Error> {
    let build = |params| source.on_some_input(params).map_err(|e| Error::Claim(e.to_string()));
    let by_default = build(&[])?;
    match params.iter().find(|(name, _)| sets_the_input(&by_default, name)) {
        Some((name, _)) => Err(Error::Claim(format!(
            "{name} sets the input, but a proof for every n covers every input; leave it out"
        ))),
        None => build(params),
    }
}

/// The parameters that a proof depends on: all but those of the input.
pub fn params(protocol: &AnyProtocol) -> Map<String, Value> {
    let mut params = protocol.params();
    params.retain(|name, _| !sets_the_input(protocol, name));
    params
}

fn sets_the_input(protocol: &AnyProtocol, parameter: &str) -> bool {
    match protocol.as_builtin() {
        Some(_) => matches!(parameter, "x" | "y" | "overlap"),
        None => parameter == "init",
    }
}

impl<'a> Claim<'a, State> {
    /// What a built-in protocol computes, or what a rule file's `expect` and `inputs` lines say.
    ///
    /// ```
    /// use headcount_model::Source;
    /// use headcount_prove::{Claim, without_input};
    ///
    /// let protocol = without_input(&Source::builtin("slow-parity")?, &[])?;
    /// assert_eq!(Claim::of(&protocol)?.to_string(), "true if L1 = 0 (mod 2), else false");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn of(protocol: &'a AnyProtocol) -> Result<Self, Error> {
        let claim = |inputs, labels, answer, given| Self {
            inputs,
            labels,
            given,
            answer,
            output: Box::new(|counts| protocol.output(counts)),
        };
        let refuse = |reason: &str| Err(Error::Claim(format!("{} {reason}", protocol.name())));
        if protocol.as_builtin().is_some() {
            // A built-in lists all its input states, whatever their counts.
            let starts = protocol.initial().into_iter().map(|(state, _)| state);
            let (inputs, labels) = labelled(protocol, starts)?;
            let (answer, given) = builtin(protocol, &labels)?;
            return Ok(claim(inputs, labels, answer, given));
        }
        let Some(rules) = protocol.as_rules() else {
            return refuse("declares no claim for every n; state one");
        };
        let (file, starts) = (rules.file(), rules.file().inputs());
        let Some(expect) = file.claim() else {
            return refuse(
                "does not say what is right for every input; add a condition on the initial \
                 counts, such as `expect A > B` (a bare value holds for one input only)",
            );
        };
        if starts.is_empty() {
            return refuse("does not name its input states; add a line such as `inputs A, B`");
        }
        if let Some(state) = file.init_states().find(|state| !starts.contains(state)) {
            let name = rules.state_name(&state);
            return refuse(&format!(
                "has {name} in `init` but not in `inputs`, so a proof would not cover its own \
                 runs; list it there, and if its count is fixed add `if {name} = 1` or the like"
            ));
        }
        let own = |state| protocol.parse_state(&rules.state_name(state)).expect("it is its name");
        let (inputs, labels) = labelled(protocol, starts.iter().map(own))?;
        let test = |stated: &rules::Claim| {
            // A state that is no input counts 0.
            let input = |state| Vec::from_iter(starts.iter().position(|start| start == state));
            InputTest::new(stated.condition.clone(), stated.states.iter().map(input), starts.len())
        };
        let (answer, given) = (Answer::whether(test(expect)), file.precondition().map(test));
        Ok(claim(inputs, labels, answer, given))
    }
}

/// The answer, and the inputs that have one. Test: `builtins::claims_agree_with_the_protocols`.
fn builtin(protocol: &AnyProtocol, labels: &[Label]) -> Result<(Answer, Option<InputTest>), Error> {
    let test = |text: &str| InputTest::parse(text, labels);
    let whether = |text: &str| test(text).map(Answer::whether);
    let word = |text: &str| Output::Text(text.into());
    let m = protocol.params().get("m").and_then(|m| m.as_u64());
    let refuse = |reason: &str| Err(Error::Claim(format!("{} {reason}", protocol.name())));
    let answer = match (protocol.name(), m) {
        ("slow-parity", _) => whether("L1 mod 2 = 0")?,
        ("slow-congruence", Some(m)) => whether(&format!("\"(1,F)\" mod {m} = 0"))?,
        ("slow-remainder", Some(m)) => Answer::Remainder(m),
        ("slow-majority", _) => {
            let cases = vec![(test("X > Y")?, word("X")), (test("X < Y")?, word("Y"))];
            Answer::Consensus(cases, word("tie"))
        }
        ("slow-leader", _) => Answer::Total(1),
        ("epidemic", _) => whether("I > 0")?,
        ("approx-majority" | "four-state-majority", _) => {
            return Ok((whether("A > B")?, Some(test("A != B")?)));
        }
        ("rps" | "mix", _) => return refuse("has no output, so there is no claim to prove"),
        _ => {
            return refuse(
                "is built from n: its states grow with log n, and a proof for every n needs one \
                 fixed set of states; verify one n at a time",
            );
        }
    };
    Ok((answer, None))
}
