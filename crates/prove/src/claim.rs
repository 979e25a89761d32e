//! What is to be proved.

use std::fmt::{self, Display};
use std::hash::Hash;

use hashbrown::HashSet;
use headcount_core::{Output, Protocol};
use headcount_model::NAME_FIELD;

use crate::Error;
use crate::answer::Answer;
use crate::input_test::{InputTest, Label};

type Reader<'a, S> = dyn Fn(&[(S, u64)]) -> Option<Output> + Send + Sync + 'a;

/// That on every input of two agents or more, every run falls silent with the right output.
///
/// An input puts any number of agents in each of the input states. [`Claim::of`] gives the claim of
/// a built-in protocol or a rule file. It prints as the right output, such as
/// `true if A > B, else false`.
pub struct Claim<'a, S> {
    pub(crate) inputs: Vec<S>,
    pub(crate) labels: Vec<Label>,
    /// Nothing is claimed of an input that fails this.
    pub(crate) given: Option<InputTest>,
    pub(crate) answer: Answer,
    /// The output of a configuration, which follows from its agents' as the answer says.
    pub(crate) output: Box<Reader<'a, S>>,
}

impl<'a, S: Clone + Eq + Hash> Claim<'a, S> {
    /// That in the end every agent's `opinion` is whether the input satisfies `expect`.
    ///
    /// `expect` is a condition such as `A > B` or `X mod 3 = 1`, on the names and fields that
    /// `protocol` gives the `inputs`. The protocol's own input, output and expected answer play no
    /// part: [`Protocol::output`] may be any function of the counts, which no query can hold.
    pub fn new<P: Protocol<State = S>>(
        protocol: &P,
        inputs: impl IntoIterator<Item = S>,
        expect: &str,
        opinion: impl Fn(&S) -> Option<bool> + Send + Sync + 'a,
    ) -> Result<Self, Error> {
        let (inputs, labels) = labelled(protocol, inputs)?;
        let answer = Answer::whether(InputTest::parse(expect, &labels)?);
        let output = Box::new(move |counts: &[(S, u64)]| {
            let mut opinions = counts.iter().map(|(state, _)| opinion(state));
            let first = opinions.next()??;
            opinions.all(|other| other == Some(first)).then_some(Output::Bool(first))
        });
        Ok(Self { inputs, labels, given: None, answer, output })
    }

    /// The same claim, for only the inputs that satisfy a condition such as `A != B`.
    pub fn given(mut self, condition: &str) -> Result<Self, Error> {
        self.given = Some(InputTest::parse(condition, &self.labels)?);
        Ok(self)
    }

    pub(crate) fn covers(&self, input: &[u64]) -> bool {
        self.given.as_ref().is_none_or(|test| test.holds(input))
    }

    /// The input states that have agents, with these counts.
    pub(crate) fn configuration(&self, input: &[u64]) -> Vec<(S, u64)> {
        let counts = self.inputs.iter().cloned().zip(input.iter().copied());
        counts.filter(|(_, count)| *count > 0).collect()
    }
}

impl<S> Display for Claim<'_, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.answer.describe(&self.labels[0].0))
    }
}

/// Each of the input states once, and its label.
pub(crate) fn labelled<P: Protocol>(
    protocol: &P,
    inputs: impl IntoIterator<Item = P::State>,
) -> Result<(Vec<P::State>, Vec<Label>), Error> {
    let mut seen = HashSet::new();
    let inputs: Vec<_> = inputs.into_iter().filter(|state| seen.insert(state.clone())).collect();
    if inputs.is_empty() {
        return Err(Error::Claim("there is no input state; name at least one".into()));
    }
    let label = |state| {
        let fields = protocol.fields(state);
        let typed = fields.iter().find(|(field, _)| *field == NAME_FIELD);
        (typed.map_or_else(|| protocol.state_name(state), |(_, name)| name.clone()), fields)
    };
    let labels: Vec<Label> = inputs.iter().map(label).collect();
    let mut names = HashSet::new();
    if let Some((name, _)) = labels.iter().find(|(name, _)| !names.insert(name.clone())) {
        return Err(Error::Claim(format!(
            "two input states are called {name}, so a condition cannot tell them apart; rename one"
        )));
    }
    Ok((inputs, labels))
}
