//! The fallback of a stage that has no answer to rescue.

use headcount_core::{Protocol, Transition};

use crate::error::check_subset;
use crate::mc::{Fallback, Input};
use crate::state::find_named;
use crate::{Error, ParseState};

/// One state, no rule and no output: after an anomaly the run just ends.
#[derive(Clone, Debug)]
pub struct GiveUp {
    n: u64,
    x: u64,
}

impl GiveUp {
    /// `n` agents, of which `x` are in X.
    pub fn new(n: u64, x: u64) -> Result<Self, Error> {
        check_subset("x", x, n)?;
        Ok(Self { n, x })
    }
}

impl Protocol for GiveUp {
    type State = ();

    fn initial(&self) -> Vec<((), u64)> {
        self.starts()
    }

    fn transition(&self, _: &(), _: &()) -> Transition<()> {
        Transition::Null
    }

    fn state_name(&self, _: &()) -> String {
        "stopped".to_owned()
    }
}

impl Fallback for GiveUp {
    fn inputs(&self) -> Vec<(Input, u64)> {
        Input::subset(self.n, self.x)
    }

    fn start(&self, _: Input) {}
}

impl ParseState for GiveUp {
    fn parse_state(&self, name: &str) -> Option<()> {
        find_named(self, [()], name)
    }
}
