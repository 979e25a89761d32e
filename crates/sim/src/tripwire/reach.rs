//! How far batches may go before a condition could hold.
//!
//! A comparison that is false has a *gap* between its sum and its bound. Four arguments each give a
//! stretch within which the gap stays open, and the longest is taken:
//!
//! - An interaction moves two agents, so it closes only so much of the gap.
//! - An agent can add to the sum only up to the greatest weight. Closing the gap takes at least `k`
//!   of the agents below that weight, and they are touched at a known rate.
//! - If a few of those agents suffice to keep it open, they are *held out* until one is picked.
//! - Only some pairs raise the sum, among all that the live states can become. With the agents of
//!   scarce states held out, such pairs are rare or impossible.
//!
//! The second and fourth fail with probability below `(eμ/k)^k = e^-52 < 10^-22`, by Chernoff's
//! bound for `k` events with mean `μ`. The tests are in `tests/stopping.rs`.

use std::cmp::Reverse;
use std::sync::Arc;

use headcount_condition::{Predicate, Selector};
use headcount_core::table::Slot;

use super::closure::{Closure, Move};
use super::{Class, Tripwire};
use crate::chain::Chain;
use crate::sample::real;
use crate::tuning::Fault;

const LOG_RISK: f64 = -52.0;
/// States count as scarce below a step of this factor in the sorted counts.
const SCARCITY: u64 = 8;
const MAX_CLOSURES: usize = 4;

/// The condition cannot hold before the end of `length` interactions, or of the first with one of
/// the `held` agents.
#[derive(Clone)]
pub(crate) struct Reach {
    pub length: u64,
    pub held: Vec<(Slot, u64)>,
}

impl Reach {
    fn of(length: u64) -> Self {
        Self { length: length.max(1), held: Vec::new() }
    }

    pub fn held_agents(&self) -> u64 {
        self.held.iter().map(|(_, count)| count).sum()
    }

    /// About how many interactions go by for the price of one batch.
    pub fn span(&self, population: u64) -> u64 {
        match self.held_agents() {
            0 => self.length,
            held => self.length.min(population / (2 * held)) / 2,
        }
    }

    fn better(self, other: Self, population: u64) -> Self {
        if other.span(population) > self.span(population) { other } else { self }
    }

    /// The reach that keeps to both.
    fn and(mut self, other: Self) -> Self {
        self.length = self.length.min(other.length);
        for (slot, count) in other.held {
            match self.held.iter_mut().find(|known| known.0 == slot) {
                Some(known) => known.1 = known.1.max(count),
                None => self.held.push((slot, count)),
            }
        }
        self
    }
}

impl Tripwire {
    /// The reach from the measured counts, at which the condition is false. It need not be the
    /// longest if it is `enough`.
    pub fn reach(&mut self, chain: &mut Chain, enough: u64) -> Reach {
        let goal = Arc::clone(&self.goal);
        let reach = self.reach_of(&goal.predicate, chain, enough);
        let is_sound =
            reach.span(chain.population) > 0 && 4 * reach.held_agents() <= chain.population;
        let mut reach = if is_sound { reach } else { Reach::of(1) };
        if chain.tuning.has(Fault::BatchOvershoots) {
            reach.length = reach.length.saturating_mul(4);
        }
        reach
    }

    fn reach_of(&mut self, predicate: &Predicate, chain: &mut Chain, enough: u64) -> Reach {
        let n = chain.population;
        match predicate {
            Predicate::Any(parts) => parts.iter().fold(Reach::of(u64::MAX), |reach, part| {
                reach.and(self.reach_of(part, chain, enough))
            }),
            Predicate::All(parts) => parts.iter().fold(Reach::of(1), |reach, part| {
                match reach.span(n) >= enough || part.holds(&self.totals) {
                    true => reach,
                    false => reach.better(self.reach_of(part, chain, enough), n),
                }
            }),
            Predicate::AtLeast { sum, bound } => {
                let total =
                    |&(i, weight): &(usize, i64)| i128::from(weight) * i128::from(self.totals[i]);
                let gap = bound - sum.iter().map(total).sum::<i128>();
                let reach = self.by_weights(sum, gap, chain, enough);
                self.by_rules(reach, chain, enough, gap, sum, |change| change)
            }
            Predicate::Congruent { sum, modulus, .. } => {
                let moves = |change: i128| i128::from(change % i128::from(*modulus) != 0);
                self.by_rules(Reach::of(1), chain, enough, 1, sum, moves)
            }
        }
    }

    /// The best of the arguments that read no rule.
    fn by_weights(&mut self, sum: &[(usize, i64)], gap: i128, chain: &Chain, enough: u64) -> Reach {
        let (n, most) = (chain.population, self.greatest_weight(sum, 1));
        let range = (most + self.greatest_weight(sum, -1)).max(1);
        let certain = Reach::of(steps_to_close(gap, 2 * range));
        if certain.length >= enough {
            return certain;
        }
        let mut lacking: Vec<(i128, Slot)> = Vec::new();
        for slot in chain.live() {
            let class = self.class(chain, slot);
            lacking.push((most - self.weight(sum, class), slot));
        }
        lacking.retain(|(lack, _)| *lack > 0);
        lacking.sort_by_key(|&(lack, _)| Reverse(lack));
        let all_lack: i128 =
            lacking.iter().map(|&(lack, s)| lack * i128::from(chain.count(s))).sum();
        if all_lack < gap {
            return Reach::of(u64::MAX);
        }
        let agents: u64 = lacking.iter().map(|&(_, slot)| chain.count(slot)).sum();
        let touches = harmless_mean(steps_to_close(gap, lacking[0].0));
        let likely = Reach::of((touches * real(n) / (2.0 * real(agents))) as u64);

        let (mut holding, mut needed) = (Reach::of(u64::MAX), all_lack - gap + 1);
        for (lack, slot) in lacking {
            if needed > 0 {
                let count = steps_to_close(needed, lack).min(chain.count(slot));
                holding.held.push((slot, count));
                needed -= lack * i128::from(count);
            }
        }
        certain.better(likely, n).better(holding, n)
    }

    /// Improves `best` by the rules. `gain` says what a change of the sum takes off the gap.
    fn by_rules(
        &mut self,
        mut best: Reach,
        chain: &mut Chain,
        enough: u64,
        gap: i128,
        sum: &[(usize, i64)],
        gain: impl Fn(i128) -> i128,
    ) -> Reach {
        let n = chain.population;
        if best.span(n) >= enough {
            return best;
        }
        let live: Vec<_> = chain.live().into_iter().map(|slot| (slot, chain.count(slot))).collect();
        self.allowance += live.len() as i64;
        let is_step = |&common: &usize| {
            live.get(common).is_none_or(|scarce| scarce.1 * SCARCITY <= live[common - 1].1)
        };
        for (index, common) in (1..=live.len()).rev().filter(is_step).take(MAX_CLOSURES).enumerate()
        {
            let mut reach = Reach { length: u64::MAX, held: live[common..].to_vec() };
            if best.span(n) >= reach.span(n).min(enough) {
                break;
            }
            let Some(closure) = self.closure(index, &live[..common], chain) else { continue };
            let Some(moves) = &closure.moves else { continue };
            let gains = moves.iter().map(|step| (step, gain(self.change(sum, step))));
            reach.length = gainless_length(gains.filter(|(_, gain)| *gain > 0), gap, chain, &reach);
            best = best.better(reach, n);
        }
        best
    }

    fn closure(
        &mut self,
        index: usize,
        states: &[(Slot, u64)],
        chain: &mut Chain,
    ) -> Option<Arc<Closure>> {
        let mut origin = (Vec::from_iter(states.iter().map(|(slot, _)| *slot)), chain.generation);
        origin.0.sort_unstable();
        if let Some(known) = self.closures.iter().find(|known| known.origin == origin) {
            return Some(Arc::clone(known));
        }
        if self.allowance <= 0 {
            return None;
        }
        let closure = Arc::new(Closure::of(origin, self, chain));
        self.closures.insert(index.min(self.closures.len()), Arc::clone(&closure));
        self.closures.truncate(2 * MAX_CLOSURES);
        Some(closure)
    }

    /// At least the greatest weight that any state has in `sign` times the sum.
    fn greatest_weight(&self, sum: &[(usize, i64)], sign: i128) -> i128 {
        // A state has one name, and one value for each field.
        let mut by_field: Vec<(Option<&str>, i128)> = Vec::new();
        for &(index, weight) in sum {
            let field = match &self.goal.selectors[index] {
                Selector::Field { name, .. } => Some(name.as_str()),
                _ => None,
            };
            let weight = (sign * i128::from(weight)).max(0);
            match by_field.iter_mut().find(|known| known.0 == field) {
                Some(known) => known.1 = known.1.max(weight),
                None => by_field.push((field, weight)),
            }
        }
        by_field.iter().map(|(_, weight)| weight).sum()
    }

    fn weight(&self, sum: &[(usize, i64)], class: Class) -> i128 {
        let matched = sum.iter().filter(|(index, _)| self.matches[class as usize].contains(index));
        matched.map(|&(_, weight)| i128::from(weight)).sum()
    }

    fn change(&self, sum: &[(usize, i64)], step: &Move) -> i128 {
        let weight = |[a, b]: [Class; 2]| self.weight(sum, a) + self.weight(sum, b);
        weight(step.after) - weight(step.before)
    }
}

/// The interactions among the agents that are not held within which these moves leave a gap open.
fn gainless_length<'a>(
    gains: impl Iterator<Item = (&'a Move, i128)>,
    gap: i128,
    chain: &Chain,
    reach: &Reach,
) -> u64 {
    // After m interactions no count has risen by more than 2m, so the rate is quadratic in that.
    let (mut rate, mut most) = ([0.0; 3], 0);
    for (step, gain) in gains {
        let [x, y] = step.pair.map(|slot| real(chain.count(slot)));
        rate.iter_mut()
            .zip([x * y, x + y, 1.0])
            .for_each(|(sum, term)| *sum += step.probability / chain.pace * term);
        most = most.max(gain);
    }
    if most == 0 {
        return u64::MAX;
    }
    let others = real(chain.population - reach.held_agents());
    let allowed = harmless_mean(steps_to_close(gap, most)) * others * (others - 1.0);
    let is_harmless = |length: &u64| {
        let rise = 2.0 * real(*length);
        real(*length) * (rate[0] + rise * (rate[1] + rise * rate[2])) <= allowed
    };
    (0..60).rev().map(|bits| 1 << bits).find(is_harmless).unwrap_or(1)
}

/// How many steps of this size it takes to close a gap.
fn steps_to_close(gap: i128, step: i128) -> u64 {
    u64::try_from((gap - 1) / step + 1).unwrap_or(u64::MAX)
}

/// The mean at which `events` or more have a probability below `e^LOG_RISK`.
fn harmless_mean(events: u64) -> f64 {
    events as f64 * (LOG_RISK / events as f64 - 1.0).exp()
}
