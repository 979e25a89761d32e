//! The chance that Majority's hints are at odds when a round ends.
//!
//! A value of ±2 that survives one round is a hint in the next. That signals if values of the other
//! sign are left, or if the hint has not reached everyone by the end of its round.

use std::cmp::Ordering::{Greater, Less};

use super::window::Window;
use super::{Counts, Stages, any_of};
use crate::mc::Agent;
use crate::mc::agent::Local::{self, Value, Verdict, XWinning, YWinning};

/// A round of averaging, and the one after it.
#[derive(Clone, Debug)]
pub(super) struct Comparison {
    round: u16,
    /// The mean value in it.
    mean: f64,
}

/// The agents on the side of X, or of Y.
#[derive(Default)]
struct Side {
    hints: f64,
    /// Values of 2 or more that are in the round of averaging, and that have yet to enter it.
    twos: f64,
    late_twos: f64,
    /// All values of this sign, hints included, before the round of hints and in it.
    early: f64,
    later: f64,
}

#[derive(Default)]
struct Census {
    sides: [Side; 2],
    /// Agents with a value, before the round of hints and in it.
    early: f64,
    later: f64,
    /// Whether the round of hints has ended without a winner.
    undecided: bool,
}

/// What `agent` holds once it is in `round` or later. Without its cargo that may be unknown.
fn local_in(stages: &Stages, round: u16, mut agent: Agent) -> Local {
    if agent.round < round {
        agent.round = round;
        if stages.clock.enter(&mut agent, None).is_err() {
            return Value(0);
        }
    }
    agent.local
}

impl Comparison {
    /// `counts` have their cargo.
    pub fn new(stages: &Stages, counts: &Counts, round: u16) -> Self {
        let total = counts.iter().map(|&(agent, count)| match local_in(stages, round, agent) {
            Value(value) => f64::from(value) * count as f64,
            _ => 0.0,
        });
        Self { round, mean: total.sum::<f64>() / stages.population }
    }

    pub fn hints_at_odds(&self, stages: &Stages, counts: &Counts) -> f64 {
        let Some(census) = self.census(stages, counts) else { return 0.0 };
        let [x, y] = &census.sides;
        if census.undecided && x.hints + y.hints > 0.0 {
            return 1.0;
        }
        let windows = [self.round, self.round + 1].map(|round| Window::of(stages, counts, round));
        let chance = |own, other, mean| census.chance(own, other, mean, windows, stages.population);
        (chance(x, y, self.mean) + chance(y, x, -self.mean)).min(0.99)
    }

    /// `None` if the hints came too early for this hazard.
    fn census(&self, stages: &Stages, counts: &Counts) -> Option<Census> {
        let mut census = Census::default();
        for &(agent, count) in counts.iter().filter(|(_, count)| *count > 0) {
            let (local, count) = (local_in(stages, self.round, agent), count as f64);
            let favours_y = matches!(local, Value(..0) | YWinning | Verdict(Less));
            let side = &mut census.sides[usize::from(favours_y)];
            match (agent.round.saturating_sub(self.round), local) {
                (0, Value(value)) => {
                    census.early += count;
                    side.early += if value == 0 { 0.0 } else { count };
                    let is_late = agent.round < self.round;
                    let twos = if is_late { &mut side.late_twos } else { &mut side.twos };
                    *twos += if value.abs() < 2 { 0.0 } else { count };
                }
                (1, Value(value)) => {
                    census.later += count;
                    side.later += if value == 0 { 0.0 } else { count };
                }
                (1, XWinning | YWinning) | (2.., Verdict(Greater | Less)) => {
                    side.hints += count;
                    side.later += count;
                }
                (2.., _) => census.undecided = true,
                _ => return None,
            }
        }
        Some(census)
    }
}

impl Census {
    /// The chance that hints for the side `own`, whose mean value is `mean`, cause the anomaly.
    fn chance(&self, own: &Side, other: &Side, mean: f64, windows: [Window; 2], n: f64) -> f64 {
        let [averaging, hinting] = windows;
        // A 2 is averaged away by a value of 0 or less, and a negative value by a positive one.
        let (rate, opposite_rate) = ((1.0 - mean).clamp(0.0, 1.0), mean.clamp(0.0, 1.0));
        let length = averaging.length_given(rate);
        let crowding = 1.0 + (own.twos + own.late_twos) / n * length.min(1.0 / rate);
        let lateness = (1.0 + length).min(1.0 / opposite_rate);
        let twos = (own.twos + own.late_twos * lateness) / crowding;
        if twos + own.hints == 0.0 {
            return 0.0;
        }
        let surplus = ((mean - 1.0) * self.early).min(own.twos + own.late_twos);
        let typical = (twos * (-rate * averaging.length_given(0.0)).exp()).max(surplus);
        let survives = averaging.outlasted_by(twos, rate);
        if self.undecided {
            return survives;
        }

        // Until the hints have spread, they leave time to average the other sign away.
        let lasting =
            ((own.hints + typical).max(1.0) / n).min(1.0).powf((2.0 * opposite_rate).min(1.0));
        let opposed = averaging.outlasted_by(other.early * lasting, opposite_rate)
            + any_of(other.later * lasting);
        let slack = |sources: f64| {
            let spreading = (n / sources * (self.early + self.later)).ln();
            (hinting.length_given(1.0) - spreading).max(0.0)
        };
        let unspread = |sources: f64| {
            let slack = slack(sources);
            let sleepers = self.later + self.early * (1.0 + slack * sources / n);
            hinting.outlasted_by(n * sleepers / (sources - 1.0 + 1.0 / (1.0 + slack)), 1.0)
        };
        if own.hints > 0.0 {
            return opposed + unspread(own.hints + typical);
        }
        let both = averaging.outlasted_by(twos * other.early * lasting, rate + opposite_rate)
            + survives * any_of(other.later * lasting);
        let alone = averaging.thins_out(typical, rate) * unspread(1.0) * (1.0 + slack(1.0) / 2.0);
        both.min(survives).min(opposed) + survives * (alone.min(1.0) + unspread(2.0 + typical))
    }
}
