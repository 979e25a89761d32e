//! Keeping verdicts for later, and turning them into the value of a predicate.

use std::cmp::Ordering;

use headcount_core::Output;

use crate::Error;
use crate::mc::agent::Local;
use crate::mc::{Agent, Halt, Program, Round, Stage};
use crate::state::consensus;

/// Five digits in base 3 fit in a byte.
const MAX_NOTES: usize = 5;
const DIGITS: [Ordering; 3] = [Ordering::Equal, Ordering::Greater, Ordering::Less];

impl Program {
    /// Appends a round in which agents note the verdict just reached, for [`answer`](Self::answer).
    /// A program can note five.
    pub fn note_verdict(mut self) -> Self {
        if self.notes == MAX_NOTES {
            let problem = format!("it notes more than {MAX_NOTES} verdicts; note fewer");
            return self.refuse(Error::Program(problem));
        }
        let unit = 3u8.pow(self.notes as u32);
        self.notes += 1;
        self.step("note-verdict", move |agent| {
            let digit = (agent.verdict()? as i8).rem_euclid(3) as u8;
            let cargo = agent.cargo_mut()?;
            cargo.notes = cargo.notes % unit + digit * unit;
            Ok(())
        })
    }

    /// Appends the output round. `predicate` gets the noted verdicts in order, then the latest.
    pub fn answer<const N: usize>(
        self,
        predicate: impl Fn([Ordering; N]) -> bool + Send + Sync + 'static,
    ) -> Self {
        let verdicts = self.notes + 1;
        if N != verdicts {
            let problem = format!("its answer reads {N} verdicts; make it read all {verdicts}");
            return self.refuse(Error::Program(problem));
        }
        self.then(Answer(predicate))
    }
}

struct Answer<F, const N: usize>(F);

impl<F: Fn([Ordering; N]) -> bool + Send + Sync, const N: usize> Stage for Answer<F, N> {
    fn name(&self) -> &'static str {
        "output"
    }

    fn enter(&self, _: Round, agent: &mut Agent, _: Option<&Agent>) -> Result<(), Halt> {
        let mut verdicts = [agent.verdict()?; N];
        for (position, noted) in (0..).zip(&mut verdicts[..N - 1]) {
            *noted = DIGITS[usize::from(agent.cargo()?.notes / 3u8.pow(position) % 3)];
        }
        agent.local = Local::Answer(self.0(verdicts));
        Ok(())
    }

    fn output(&self, configuration: &[(Agent, u64)]) -> Option<Output> {
        consensus(configuration, |agent| match agent.local {
            Local::Answer(answer) => Some(Output::Bool(answer)),
            _ => None,
        })
    }
}
