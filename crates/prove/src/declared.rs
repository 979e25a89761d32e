//! The inputs and claims of the built-in protocols and of rule files.

use headcount_core::{Output, Protocol};
use headcount_model::{AnyProtocol, Source, State};

use crate::answer::Answer;
use crate::claim::labelled;
use crate::input_test::{InputTest, Label};
use crate::{Claim, Error};

/// The parameters of built-in protocols that set the input.
const INPUT_PARAMETERS: [&str; 3] = ["x", "y", "overlap"];

/// The protocol of `source` on some input, for a proof, which does not depend on that.
pub fn without_input(source: &Source, params: &[(String, String)]) -> Result<AnyProtocol, Error> {
    if let Some((name, _)) = params.iter().find(|(name, _)| INPUT_PARAMETERS.contains(&&**name)) {
        return Err(Error::Claim(format!(
            "{name} sets the input, but a proof for every n covers every input; leave it out"
        )));
    }
    source.build(Some(2), params, None).map_err(|error| Error::Claim(error.to_string()))
}

impl<'a> Claim<'a, State> {
    /// What a built-in protocol computes, or what a rule file's `expect` and `inputs` lines say.
    ///
    /// ```
    /// use headcount_model::Source;
    /// use headcount_prove::{Claim, without_input};
    ///
    /// let protocol = without_input(&Source::builtin("slow-parity")?, &[])?;
    /// assert_eq!(Claim::of(&protocol)?.to_string(), "true if L1 mod 2 = 0, else false");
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
        refuse("declares no claim for every n; state one")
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
