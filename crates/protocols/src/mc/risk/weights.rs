//! The chances that a weight fails to unfold, and that the leader does not hear of it.

use std::array;

use super::window::Window;
use super::{Counts, Stages, any_of, count_where};
use crate::chain::Chain;
use crate::mc::Agent;
use crate::mc::agent::Local::{Lambda, LambdaR, M1, M2, Share};

/// More splits than a weight of 10¹⁵ agents needs, whatever m is.
const MAX_SPLITS: usize = 96;

/// One weight's round of creation.
#[derive(Clone, Debug)]
pub(super) struct Unfolding {
    round: u16,
    /// The mass of the whole weight, for all leaders together.
    mass: f64,
    level: u8,
    /// The splits that the leader's mass has to go through, counting its handing over.
    splits: usize,
    /// For a share with so many splits left: its mass, and its lines as a part of 2^splits.
    shares: Box<[(f64, f64); MAX_SPLITS]>,
    /// The part of the agents that are free for its last split.
    free: f64,
}

/// How many agents will still have mass to split when the round ends.
struct Unfinished {
    mean: f64,
    /// In a round of the usual length.
    typical: f64,
}

impl Unfolding {
    pub fn new(stages: &Stages, counts: &Counts, round: u16, chain: Chain) -> Self {
        let level = stages.clock.slot(round).round.index as u8;
        let m = f64::from(chain.mass(chain.k()));
        let mut share = (1.0, 1.0);
        let shares = Box::new(array::from_fn(|i| {
            let (mass, lines) = share;
            share = if chain.doubles(i as u8) {
                (2.0 * mass, lines)
            } else {
                (mass + 1.0, lines / 2.0)
            };
            (mass, lines)
        }));
        let leaders = count_where(counts, Agent::is_leader);
        let mass = leaders * m * f64::from(level).exp2();
        let free = 1.0 - (leaders + 2.0 * mass - leaders * m - 1.0) / stages.population;
        let splits = (usize::from(chain.k()) + usize::from(level) + 1).min(MAX_SPLITS - 1);
        Self { round, mass, level, splits, shares, free }
    }

    /// Whether the weights before this one are too light. `counts` have their cargo.
    pub fn is_needed(&self, counts: &Counts, wide: bool) -> bool {
        let unbalanced = counts.iter().filter_map(|(agent, count)| {
            let cargo = agent.cargo().ok()?;
            Some(*count as f64 * (f64::from(cargo.input.in_x()) - f64::from(cargo.times_on_pan())))
        });
        let created = self.mass * (1.0 - (-f64::from(self.level)).exp2());
        let further = if wide && self.level > 0 { 3.0 * self.mass } else { 0.0 };
        created + further < unbalanced.sum()
    }

    /// The chance that this is the first weight to fail.
    pub fn fails(&self, stages: &Stages, counts: &Counts) -> f64 {
        let goes_on = |a: &Agent| a.round == self.round + 2 && matches!(a.local, Lambda | LambdaR);
        if self.is_given_up(counts) || count_where(counts, goes_on) > 0.0 {
            0.0
        } else if self.informed(counts) > 0.0 || self.is_over(counts) {
            1.0
        } else {
            any_of(self.unfinished(stages, counts).mean)
        }
    }

    /// The chance that it fails, and the next round ends before the leader hears of it. The leader
    /// cannot sleep, so the news has to: nearly always, one agent alone has it.
    pub fn fails_unheard(&self, stages: &Stages, counts: &Counts) -> f64 {
        let next = self.round + 1;
        let leader_knows = count_where(counts, |a| a.leader && a.round == next && a.local == M1);
        if self.is_given_up(counts) || leader_knows > 0.0 || self.is_over(counts) {
            return 0.0;
        }
        let (informed, unfinished) = (self.informed(counts), self.unfinished(stages, counts));
        let window = Window::of(stages, counts, next);
        if window.ticks == 0.0 && informed > 0.0 {
            return 1.0;
        }
        let spreading = 2.0 * stages.population.ln();
        let unheard = |sources: f64| window.ends_before(spreading - sources.ln(), sources);
        if informed > 0.0 {
            return unheard(informed + unfinished.typical.min(any_of(unfinished.mean)))
                / (1.0 + unfinished.typical);
        }
        let slack = (window.length_given(1.0) - spreading).max(0.0);
        let thinned =
            Window::of(stages, counts, self.round).thins_out(unfinished.typical, 0.75 * self.free);
        let alone = thinned * unheard(1.0) * (1.0 + slack);
        (any_of(unfinished.mean) * alone.max(unheard(1.0 + unfinished.typical))).min(0.99)
    }

    /// Whether an earlier weight has failed.
    fn is_given_up(&self, counts: &Counts) -> bool {
        let knows = |a: &Agent| match a.local {
            M1 => a.round <= self.round,
            M2 => a.round <= self.round + 1,
            _ => false,
        };
        count_where(counts, knows) > 0.0
    }

    /// Whether the leader has ended the creation.
    fn is_over(&self, counts: &Counts) -> bool {
        let has_ended =
            |a: &Agent| a.round > self.round && !matches!(a.local, Lambda | LambdaR | M1);
        count_where(counts, |agent| agent.leader && has_ended(agent)) > 0.0
    }

    fn informed(&self, counts: &Counts) -> f64 {
        count_where(counts, |agent| agent.round == self.round + 1 && agent.local == M1)
    }

    fn unfinished(&self, stages: &Stages, counts: &Counts) -> Unfinished {
        let (mut holders, mut most) = ([0.0; MAX_SPLITS], 0);
        let (mut unspread, mut spreading) = (0.0, 0.0);
        for &(agent, count) in
            counts.iter().filter(|(a, count)| a.round == self.round && *count > 0)
        {
            let splits = match agent.local {
                Share { i: i @ 1.., .. } => usize::from(i).min(MAX_SPLITS - 1),
                LambdaR => self.splits,
                _ => continue,
            };
            let handed_over = if agent.leader { splits - 1 } else { splits };
            let (mass, lines) = self.shares[handed_over];
            holders[splits] += count as f64 * lines * if agent.leader { 0.5 } else { 1.0 };
            most = most.max(splits);
            unspread += count as f64 * (mass - 1.0) / stages.population;
            spreading +=
                count as f64 * (mass - 1.0) / stages.population * (splits - 1).max(1) as f64;
        }
        if most == 0 {
            return Unfinished { mean: 0.0, typical: 0.0 };
        }
        if self.free <= 0.0 {
            return Unfinished { mean: stages.population, typical: stages.population };
        }
        // Agents that mass has yet to reach are free for a while, which speeds up every line.
        let window = Window::of(stages, counts, self.round);
        let head_start = (spreading / (self.free + unspread / 2.0))
            .min(unspread * window.length_given(self.free));
        let sure = self.free * window.lag + head_start;
        let holders = &holders[..=most];
        Unfinished {
            mean: lines_left(holders, window.ticks, self.free, sure),
            typical: lines_left(holders, 0.0, self.free, sure + self.free * window.ticks),
        }
    }
}

/// Σ holders(i) · Σ_{j<i} 2^j · P(a line splits j times), where the splits are those that come at
/// `rate` before so many `ticks`, a negative binomial, and a Poisson number with mean `sure`.
fn lines_left(holders: &[f64], ticks: f64, rate: f64, sure: f64) -> f64 {
    let odds = rate / (1.0 + rate);
    let (mut before, mut term) = (0.0, (-ticks * rate.ln_1p() - sure).exp());
    let (mut lines, mut total) = (0.0, 0.0);
    for (j, holders) in holders[1..].iter().enumerate() {
        lines += term;
        total += holders * lines;
        let j = j as f64;
        let next =
            2.0 * ((odds * (j + ticks) + sure) * term - 2.0 * sure * odds * before) / (j + 1.0);
        (before, term) = (term, next.max(0.0));
    }
    total
}
