//! Slow exact majority that also detects a tie.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use headcount_core::{Output, Protocol, Transition};

use crate::error::{check_range, check_subset};
use crate::mc::{Fallback, Input};
use crate::state::{consensus, find_named, symmetric};
use crate::{Error, ParseState};
use MajorityState::{Strong, Weak};

/// Compares |X| with |Y|, which may overlap. The output is the text `X`, `Y` or `tie`.
#[derive(Clone, Debug)]
pub struct SlowMajority {
    n: u64,
    x: u64,
    y: u64,
    overlap: u64,
}

/// A state of [`SlowMajority`]: an opinion on how |X| compares with |Y|.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum MajorityState {
    /// `X` or `Y`, an uncancelled vote; or `T`, left by two votes that cancelled.
    Strong(Ordering),
    /// `x`, `y` or `t`: hearsay.
    Weak(Ordering),
}

pub(crate) fn verdict_output(verdict: Ordering) -> Output {
    let text = match verdict {
        Greater => "X",
        Less => "Y",
        Equal => "tie",
    };
    Output::Text(text.to_owned())
}

impl SlowMajority {
    /// `n` agents: `x` in X and `y` in Y, of which `overlap` are in both.
    pub fn new(n: u64, x: u64, y: u64, overlap: u64) -> Result<Self, Error> {
        check_subset("x", x, n)?;
        check_subset("y", y, n)?;
        check_range("overlap", overlap, (x + y).saturating_sub(n)..=x.min(y))?;
        Ok(Self { n, x, y, overlap })
    }
}

impl Protocol for SlowMajority {
    type State = MajorityState;

    fn initial(&self) -> Vec<(MajorityState, u64)> {
        self.starts()
    }

    fn transition(&self, a: &MajorityState, b: &MajorityState) -> Transition<MajorityState> {
        symmetric(a, b, |a, b| match (a, b) {
            (Strong(Greater), Strong(Less)) => Some((Strong(Equal), Strong(Equal))),
            (Strong(vote @ (Greater | Less)), Strong(Equal)) => Some((a, Weak(vote))),
            (Strong(opinion), Weak(other)) if opinion != other => Some((a, Weak(opinion))),
            _ => None,
        })
    }

    fn output(&self, configuration: &[(MajorityState, u64)]) -> Option<Output> {
        consensus(configuration, |&(Strong(opinion) | Weak(opinion))| Some(opinion))
            .map(verdict_output)
    }

    fn expected(&self) -> Option<Output> {
        Some(verdict_output(self.x.cmp(&self.y)))
    }

    fn state_name(&self, state: &MajorityState) -> String {
        match state {
            Strong(Greater) => "X",
            Strong(Less) => "Y",
            Strong(Equal) => "T",
            Weak(Greater) => "x",
            Weak(Less) => "y",
            Weak(Equal) => "t",
        }
        .to_owned()
    }

    fn declared_states(&self) -> Option<Vec<MajorityState>> {
        let opinions = [Greater, Less, Equal];
        Some([opinions.map(Strong), opinions.map(Weak)].concat())
    }
}

impl Fallback for SlowMajority {
    fn inputs(&self) -> Vec<(Input, u64)> {
        vec![
            (Input::X, self.x - self.overlap),
            (Input::Y, self.y - self.overlap),
            (Input::Both, self.overlap),
            (Input::Neither, self.n + self.overlap - self.x - self.y),
        ]
    }

    fn start(&self, input: Input) -> MajorityState {
        match input {
            Input::X => Strong(Greater),
            Input::Y => Strong(Less),
            Input::Neither | Input::Both => Weak(Equal),
        }
    }
}

impl ParseState for SlowMajority {
    fn parse_state(&self, name: &str) -> Option<MajorityState> {
        find_named(self, self.declared_states()?, name)
    }
}
