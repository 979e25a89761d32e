//! The one-way epidemic.

use headcount_core::{Output, Protocol, Transition};

use crate::error::check_subset;
use crate::mc::{Fallback, Input};
use crate::state::{consensus, find_named};
use crate::{Error, ParseState};
use Health::{I, S};

/// `I + S → I + I`, only in this order. The output says whether everyone is infected, or no one.
#[derive(Clone, Debug)]
pub struct Epidemic {
    n: u64,
    x: u64,
}

/// A state of [`Epidemic`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Health {
    /// Susceptible.
    S,
    /// Infected.
    I,
}

impl Epidemic {
    /// `n` agents, of which `x` start infected.
    pub fn new(n: u64, x: u64) -> Result<Self, Error> {
        check_subset("x", x, n)?;
        Ok(Self { n, x })
    }
}

impl Protocol for Epidemic {
    type State = Health;

    fn initial(&self) -> Vec<(Health, u64)> {
        self.starts()
    }

    fn transition(&self, a: &Health, b: &Health) -> Transition<Health> {
        match (a, b) {
            (I, S) => Transition::To(I, I),
            _ => Transition::Null,
        }
    }

    fn output(&self, configuration: &[(Health, u64)]) -> Option<Output> {
        consensus(configuration, |state| Some(Output::Bool(*state == I)))
    }

    fn expected(&self) -> Option<Output> {
        Some(Output::Bool(self.x > 0))
    }

    fn declared_states(&self) -> Option<Vec<Health>> {
        Some(vec![S, I])
    }
}

impl Fallback for Epidemic {
    fn inputs(&self) -> Vec<(Input, u64)> {
        Input::subset(self.n, self.x)
    }

    fn start(&self, input: Input) -> Health {
        if input.in_x() { I } else { S }
    }
}

impl ParseState for Epidemic {
    fn parse_state(&self, name: &str) -> Option<Health> {
        find_named(self, self.declared_states()?, name)
    }
}
