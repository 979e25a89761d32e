//! Algorithm 3, Majority: average, double, and repeat until the bias shows.

use std::cmp::Ordering::{Equal, Greater, Less};

use headcount_core::Output;

use crate::mc::agent::Local::{self, Value, Verdict, XWinning, YWinning};
use crate::mc::risk::{Profile, Shape};
use crate::mc::{Agent, Halt, Program, Round, Stage};
use crate::slow::verdict_output;
use crate::state::{consensus, either_order};

const ANOMALY: Halt = Halt::Anomaly("majority");

/// What Majority compares X with.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Rival {
    /// The input set Y.
    InputY,
    /// The weights on the pan: the Y of the paper's Algorithm 1.
    Pan,
}

impl Program {
    /// Appends Majority, which leaves each agent with the verdict: how |X| compares with `rival`.
    ///
    /// It takes LOG + 5 rounds, and one more against the pan of a wide scale.
    pub fn majority(self, rival: Rival) -> Self {
        let levelling = u16::from(rival == Rival::Pan && self.settings.wide);
        self.then(Majority { rival, levelling })
    }
}

struct Majority {
    rival: Rival,
    /// Further rounds of averaging before the first doubling, for agents that count many times.
    levelling: u16,
}

impl Majority {
    /// (1) in X \ Y, (-1) in Y \ X, and (0) for the rest.
    fn first_value(&self, agent: &Agent) -> Result<Local, Halt> {
        let cargo = agent.cargo()?;
        let times_in_y = match self.rival {
            Rival::InputY => cargo.input.in_y().into(),
            Rival::Pan => cargo.times_on_pan(),
        };
        Ok(Value(i16::from(cargo.input.in_x()) - i16::from(times_in_y)))
    }
}

/// (a) → (2a), or a claim of victory for a value too large to double.
fn double(a: i16) -> Local {
    match a {
        -1..=1 => Value(2 * a),
        2.. => XWinning,
        ..=-2 => YWinning,
    }
}

fn leader_enters(round: Round, own: Local) -> Local {
    match own {
        Value(_) if round.is_last => Verdict(Equal),
        Value(a) => double(a),
        XWinning => Verdict(Greater),
        YWinning => Verdict(Less),
        verdict => verdict,
    }
}

fn follower_enters(own: Local, trigger: Local) -> Result<Local, Halt> {
    match (trigger, own) {
        (Verdict(Greater), XWinning | Verdict(Greater))
        | (Verdict(Less), YWinning | Verdict(Less))
        | (Verdict(Equal), Value(_)) => Ok(trigger),
        (Verdict(_), _) => Err(ANOMALY),
        (_, Value(a)) => Ok(double(a)),
        _ => Err(ANOMALY),
    }
}

fn same_round(a: Local, b: Local) -> Option<(Local, Local)> {
    match (a, b) {
        // Values at most 1 apart are left alone: averaging could only swap them.
        (Value(a), Value(b)) if a > b.saturating_add(1) => {
            // The larger becomes ⌈(a+b)/2⌉, and the smaller ⌊(a+b)/2⌋.
            let half_gap = (a.abs_diff(b) / 2) as i16;
            Some((Value(a - half_gap), Value(b + half_gap)))
        }
        (XWinning, Value(0..)) => Some((XWinning, XWinning)),
        (YWinning, Value(..=0)) => Some((YWinning, YWinning)),
        _ => None,
    }
}

impl Stage for Majority {
    fn name(&self) -> &'static str {
        "majority"
    }

    fn rounds(&self, log: u16) -> u16 {
        log + 5 + self.levelling
    }

    fn enter(&self, round: Round, agent: &mut Agent, trigger: Option<&Agent>) -> Result<(), Halt> {
        agent.local = match trigger {
            _ if round.index == 0 => self.first_value(agent)?,
            _ if round.index <= self.levelling => agent.local,
            None => leader_enters(round, agent.local),
            Some(trigger) => follower_enters(agent.local, trigger.local)?,
        };
        Ok(())
    }

    fn interact(&self, _: Round, a: &mut Agent, b: &mut Agent) -> Result<(), Halt> {
        if let Some(locals) = either_order(a.local, b.local, same_round) {
            (a.local, b.local) = locals;
        }
        Ok(())
    }

    fn profile(&self) -> Profile {
        Profile(Shape::Majority { levelling: self.levelling })
    }

    fn output(&self, configuration: &[(Agent, u64)]) -> Option<Output> {
        consensus(configuration, |agent| agent.verdict().ok()).map(verdict_output)
    }
}
