//! Numbering a protocol's states, so that the rest of the crate is not generic.

use hashbrown::HashMap;
use headcount_core::{Output, Protocol, Transition};

use crate::Error;

/// A state's number and how many agents hold it. A configuration is a list of these, by number.
pub(crate) type Count = (u32, u32);

/// An allowance for what a state keeps on the heap, and for the slack of the map that holds it.
const BYTES_BESIDE_A_STATE: usize = 128;

/// One possible result of an ordered pair, other than no change.
pub struct Outcome<S> {
    pub probability: f64,
    pub to: (S, S),
    pub anomaly: Option<&'static str>,
}

/// All that can happen to an ordered pair, other than nothing.
pub fn outcomes<P: Protocol>(
    protocol: &P,
    a: &P::State,
    b: &P::State,
) -> Result<Vec<Outcome<P::State>>, Error> {
    let outcome = |probability, c, d, anomaly| Outcome { probability, to: (c, d), anomaly };
    let fail = |message: &str| Err(headcount_core::Error::rule(protocol, a, b, message).into());
    match protocol.transition(a, b).simplified(a, b) {
        Transition::Null => Ok(Vec::new()),
        Transition::To(c, d) => Ok(vec![outcome(1.0, c, d, None)]),
        Transition::Anomaly(cause, c, d) => Ok(vec![outcome(1.0, c, d, Some(cause))]),
        Transition::Random(list) => {
            Ok(list.into_iter().map(|(p, c, d)| outcome(p, c, d, None)).collect())
        }
        Transition::Fail(message) => fail(&message),
        _ => fail("it gave no result; return NeedsCargo only for stripped states"),
    }
}

/// A protocol whose states are numbers.
pub(crate) trait Rules {
    fn outcomes(&mut self, a: u32, b: u32) -> Result<Vec<Outcome<u32>>, Error>;
    fn output(&self, configuration: &[Count]) -> Option<Output>;
    fn bytes(&self) -> usize;
}

/// Numbers the states of a protocol as they appear.
pub(crate) struct States<'a, P: Protocol> {
    protocol: &'a P,
    pub list: Vec<P::State>,
    numbers: HashMap<P::State, u32>,
}

impl<'a, P: Protocol> States<'a, P> {
    pub fn new(protocol: &'a P) -> Self {
        Self { protocol, list: Vec::new(), numbers: HashMap::new() }
    }

    fn number(&mut self, state: P::State) -> u32 {
        *self.numbers.entry(state).or_insert_with_key(|state| {
            self.list.push(state.clone());
            self.list.len() as u32 - 1
        })
    }

    /// Numbers the initial configuration, before any other state. Its total must fit in 32 bits.
    pub fn start(&mut self, initial: Vec<(P::State, u64)>) -> Vec<Count> {
        let mut counts: Vec<Count> = Vec::new();
        for (state, count) in initial.into_iter().filter(|(_, count)| *count > 0) {
            let number = self.number(state);
            match counts.get_mut(number as usize) {
                Some((_, total)) => *total += count as u32,
                None => counts.push((number, count as u32)),
            }
        }
        counts
    }

    pub fn typed(&self, configuration: &[Count]) -> Vec<(P::State, u64)> {
        configuration
            .iter()
            .map(|&(state, count)| (self.list[state as usize].clone(), count.into()))
            .collect()
    }
}

impl<P: Protocol> Rules for States<'_, P> {
    fn outcomes(&mut self, a: u32, b: u32) -> Result<Vec<Outcome<u32>>, Error> {
        let (a, b) = (&self.list[a as usize], &self.list[b as usize]);
        Ok(outcomes(self.protocol, a, b)?
            .into_iter()
            .map(|outcome| Outcome {
                probability: outcome.probability,
                to: (self.number(outcome.to.0), self.number(outcome.to.1)),
                anomaly: outcome.anomaly,
            })
            .collect())
    }

    fn output(&self, configuration: &[Count]) -> Option<Output> {
        self.protocol.output(&self.typed(configuration))
    }

    fn bytes(&self) -> usize {
        self.list.len() * (4 * size_of::<P::State>() + BYTES_BESIDE_A_STATE)
    }
}
