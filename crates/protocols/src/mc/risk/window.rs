//! The time that a round has left.
//!
//! Its unit is the time in which an agent meets one other *of that round*. So every agent's work
//! goes at a steady pace, however far the round has spread, and entering the round takes Exp(1).

use super::{Counts, Stages};

/// A time of Gamma(`ticks`) + `lag`.
#[derive(Clone, Copy)]
pub(super) struct Window {
    /// The interactions that the leader has left.
    pub ticks: f64,
    /// The time in which the next round spreads, less what this one still needs for that.
    pub lag: f64,
}

impl Window {
    pub fn of(stages: &Stages, counts: &Counts, round: u16) -> Self {
        let (n, length) = (stages.population, stages.clock.interactions_per_round);
        let (mut within, mut past, mut late_leaders, mut haste) = (0, 0, 0, 0.0);
        for &(agent, count) in counts {
            if agent.round > round {
                past += count;
            } else if agent.round == round {
                within += count;
                if agent.leader {
                    haste += count as f64 * 0.5f64.powi(i32::from(length - agent.counter));
                }
            } else if agent.leader {
                late_leaders += count;
            }
        }
        let (length, within) = (f64::from(length), within as f64);
        if past > 0 {
            return Self { ticks: 0.0, lag: (n / past as f64).ln() };
        }
        if within == 0.0 {
            return Self { ticks: length, lag: 2f64.ln() };
        }
        // Any leader can end the round, and does so early with a chance near 2^-ticks.
        if late_leaders > 0 {
            haste +=
                late_leaders as f64 * (-length).exp2() * within / n * (1.0 + (n / within).ln());
        }
        Self { ticks: (-haste.log2()).clamp(0.0, 2.0 * length), lag: within.ln_1p() }
    }

    /// The mean time, given that a step at this rate is not taken.
    pub fn length_given(self, rate: f64) -> f64 {
        self.ticks / (1.0 + rate) + self.lag
    }

    /// Chernoff's bound on the chance that it ends before `delay` and one step at this rate.
    pub fn ends_before(self, delay: f64, rate: f64) -> f64 {
        let delay = delay - self.lag;
        let tilt = if delay > 0.0 { (self.ticks / delay - 1.0).clamp(0.0, rate) } else { rate };
        0.9 * (tilt * delay - self.ticks * tilt.ln_1p()).exp()
    }

    /// The chance that any of so many `agents` does not take a step at this rate.
    pub fn outlasted_by(self, agents: f64, rate: f64) -> f64 {
        let rate = rate.max(1e-6);
        if agents > 0.0 { self.ends_before(agents.ln() / rate, rate) } else { 0.0 }
    }

    /// Chernoff's bound on the chance that it lasts until `typical` stragglers, who leave at this
    /// rate, are down to one.
    pub fn thins_out(self, typical: f64, rate: f64) -> f64 {
        let stretch = typical.max(1.0).ln() / rate.max(1e-6);
        (self.ticks * (stretch / self.ticks.max(1e-6)).ln_1p() - stretch).exp()
    }
}
