//! Trying every schedule on single inputs.

use std::ops::ControlFlow;

use headcount_core::{Output, Protocol, Transition};
use headcount_verify::{self as verify, MAX_POPULATION, Verdict, Verifier, replay};

use crate::clock::{Clock, Stage, Stop};
use crate::{Claim, Error, Refutation};

/// What an input costs a sweep, in configurations, on top of its own.
const COST_OF_AN_INPUT: u64 = 20;

/// A protocol's rules, with an input and the output that a claim reads and expects.
struct Instance<'a, P: Protocol> {
    protocol: &'a P,
    claim: &'a Claim<'a, P::State>,
    input: &'a [u64],
}

impl<P: Protocol> Protocol for Instance<'_, P> {
    type State = P::State;

    fn initial(&self) -> Vec<(P::State, u64)> {
        self.claim.configuration(self.input)
    }

    fn transition(&self, a: &P::State, b: &P::State) -> Transition<P::State> {
        self.protocol.transition(a, b)
    }

    fn output(&self, configuration: &[(P::State, u64)]) -> Option<Output> {
        (self.claim.output)(configuration)
    }

    fn expected(&self) -> Option<Output> {
        Some(self.claim.answer.on(self.input))
    }

    fn state_name(&self, state: &P::State) -> String {
        self.protocol.state_name(state)
    }
}

pub(crate) enum Explored<S> {
    /// Stable, correct and silent, with this many configurations.
    Right(u64),
    Wrong(Box<Refutation<S>>),
    TooLarge,
}

pub(crate) struct Explorer<'a, P: Protocol> {
    pub protocol: &'a P,
    pub claim: &'a Claim<'a, P::State>,
    pub max_configurations: u64,
    pub max_memory: u64,
}

impl<P: Protocol> Explorer<'_, P> {
    /// A counterexample is replayed before it is believed.
    pub fn explore(
        &self,
        input: &[u64],
        max_configurations: u64,
        clock: &mut Clock,
    ) -> Result<Explored<P::State>, Stop> {
        if input.iter().any(|count| *count > MAX_POPULATION) {
            return Ok(Explored::TooLarge);
        }
        clock.stage = Stage::Exploring;
        let instance = Instance { protocol: self.protocol, claim: self.claim, input };
        let mut stop = None;
        let result = Verifier::new(&instance)
            .max_configurations(max_configurations.min(self.max_configurations))
            .max_memory(self.max_memory)
            .run_with(|_| {
                stop = clock.tick().err();
                if stop.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            });
        stop.map_or(Ok(()), Err)?;
        match result {
            Ok(Verdict { counterexample: None, configurations, .. }) => {
                Ok(Explored::Right(configurations))
            }
            Ok(verdict) => {
                let found = verdict.counterexample.as_ref().expect("it is not None");
                let end = replay(&instance, &found.schedule).map_err(Error::from)?;
                if !end.iter().all(|count| found.configuration.contains(count)) {
                    return Err(Error::Rule(verify::Error::Impure).into());
                }
                Ok(Explored::Wrong(Box::new(Refutation { input: instance.initial(), verdict })))
            }
            Err(
                verify::Error::Population(_)
                | verify::Error::TooManyConfigurations(_)
                | verify::Error::Memory { .. },
            ) => Ok(Explored::TooLarge),
            Err(error) => Err(Error::from(error).into()),
        }
    }

    /// Explores all inputs of 2 agents, then of 3, and so on, until one is wrong or `budget`
    /// configurations are spent. `done` is kept at the size up to which all are right.
    pub fn sweep(
        &self,
        mut budget: u64,
        done: &mut u64,
        clock: &mut Clock,
    ) -> Result<Option<Box<Refutation<P::State>>>, Stop> {
        loop {
            let mut input = vec![0; self.claim.inputs.len()];
            input[0] = *done + 1;
            loop {
                budget = budget.saturating_sub(COST_OF_AN_INPUT);
                if budget == 0 {
                    return Ok(None);
                }
                if self.claim.covers(&input) {
                    match self.explore(&input, budget, clock)? {
                        Explored::Right(spent) => budget -= spent,
                        Explored::Wrong(refutation) => return Ok(Some(refutation)),
                        Explored::TooLarge => return Ok(None),
                    }
                }
                if !advance(&mut input) {
                    break;
                }
            }
            *done += 1;
        }
    }
}

/// Moves to the next input of the same size, from all agents in the first state to all in the last.
pub(crate) fn advance(input: &mut [u64]) -> bool {
    let first = input.iter().position(|count| *count > 0);
    let Some(first) = first.filter(|first| first + 1 < input.len()) else {
        return false;
    };
    input[0] = std::mem::take(&mut input[first]) - 1;
    input[first + 1] += 1;
    true
}
