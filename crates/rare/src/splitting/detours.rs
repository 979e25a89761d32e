//! Routes through a step that is too unlikely for any copy to take by chance.
//!
//! Splitting cannot divide one step. So explorers list the steps that could come next, and force
//! the unlikely ones on extra copies, whose weight is cut by the step's chance. These copies count
//! towards no estimate. They teach the guide what follows the step, and show how many copies a
//! replica needs to take it unaided. If that is too many, the result is not reliable.
//!
//! Tested by `a_step_that_replicas_cannot_take_is_named` and
//! `replicas_grow_until_they_take_an_unlikely_step`.

use std::collections::BTreeMap;
use std::sync::Arc;

use headcount_process::{Change, Plan, Process, Prospect, Prospector};
use rand::{Rng as _, RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Rng;

use super::Splitting;
use super::ensemble::Member;
use super::judge::Fate;
use crate::{Cancel, Event, Halt};

/// A step is forced if its chance in one stride is below this.
const UNLIKELY: f64 = 3e-4;
/// Among many states most steps are, so only the least likely are forced, up to this sum.
const ALL_UNLIKELY: f64 = 3e-3;
/// In each stride about this many copies are picked uniformly, and as many by weight.
const PARENTS: f64 = 6.0;
const STEPS_PER_PARENT: f64 = 4.0;
/// A forced copy below this share of the least tail cannot matter.
const LEAST_WEIGHT: f64 = 1e-3;
/// The hardest detours may hold this share of the probability, and go unseen.
const NEGLIGIBLE: f64 = 0.04;
/// How often a replica should take a detour that holds all of the probability.
const TAKEN: f64 = 4.0;

/// The least likely step that was forced on a copy or its ancestors.
pub(super) struct Detour<S> {
    change: Change<S>,
    stride: usize,
    chance: f64,
}

/// A forced copy that met the event, with its weight.
pub(super) type Arrival<S> = (Arc<Detour<S>>, f64);

pub(super) struct Scout<'a, P: Plan> {
    splitting: &'a Splitting<'a, P>,
    prospects: Prospector<'a, P::State>,
    least_weight: f64,
    rng: Rng,
}

impl<'a, P: Plan> Scout<'a, P> {
    pub fn new(splitting: &'a Splitting<'a, P>, least_tail: f64, seed: u64) -> Self {
        let (prospects, rng) = (splitting.plan.prospector(), Rng::seed_from_u64(seed));
        Self { splitting, prospects, least_weight: LEAST_WEIGHT * least_tail, rng }
    }

    /// Forced copies for the steps that `copies` might have taken in a stride of this `length`.
    pub fn force(
        &mut self,
        copies: &[Member<P::Run>],
        (stride, length): (usize, f64),
        cancel: &Cancel,
    ) -> Result<Vec<Member<P::Run>>, Halt> {
        let open = || copies.iter().filter(|copy| copy.fate == Fate::Open);
        let (count, total) = (open().count() as f64, open().map(|copy| copy.weight).sum::<f64>());
        let mut forced = Vec::new();
        for parent in open() {
            let picked = (PARENTS * (count.recip() + parent.weight / total)).min(1.0);
            if self.rng.random::<f64>() >= picked {
                continue;
            }
            let mut steps = (self.prospects)(&parent.run.counts(), self.rng.next_u64());
            let weigh = |step: &Prospect<_>| parent.weight * step.rate * length * step.stands_for;
            steps.retain(|step| step.rate * length < UNLIKELY && weigh(step) > self.least_weight);
            steps.sort_by(|a, b| a.rate.total_cmp(&b.rate));
            let mut sum = 0.0;
            steps.retain(|step| {
                sum += weigh(step);
                sum < ALL_UNLIKELY * parent.weight
            });
            let tried = (STEPS_PER_PARENT / steps.len() as f64).min(1.0);
            steps.retain(|_| self.rng.random::<f64>() < tried);
            for step in steps {
                let weight = weigh(&step) / (picked * tried);
                let mut run = Box::new(parent.run.fork_after(&step.change, self.rng.next_u64()));
                let now = run.now();
                let fate = match step.signal.filter(|_| self.splitting.event == Event::Failure) {
                    Some(cause) => Fate::Met(cause.into()),
                    None => self.splitting.carry(&mut run, now, cancel)?.0,
                };
                let own = Detour { change: step.change, stride, chance: step.rate * length };
                let earlier = parent.detour.clone().filter(|earlier| earlier.chance < own.chance);
                let detour = Some(earlier.unwrap_or_else(|| Arc::new(own)));
                forced.push(Member::new(run, weight, fate, detour));
            }
        }
        Ok(forced)
    }
}

/// What the detours ask of a replica.
pub(super) struct Demand<S> {
    /// The factor by which its copies must grow.
    pub growth: f64,
    /// The step that asks most, and the probability of all routes through it.
    pub step: Change<S>,
    pub probability: f64,
}

/// The weights of the `arrivals` are those in one ensemble. `copies` are a replica's in a stride.
pub(super) fn demand<S: Clone + PartialEq>(
    arrivals: &[Arrival<S>],
    estimate: f64,
    copies: impl Fn(usize) -> f64,
) -> Option<Demand<S>> {
    let tries = |detour: &Detour<S>| detour.chance * copies(detour.stride);
    let mut hardest_first: Vec<_> = arrivals.iter().collect();
    hardest_first.sort_by(|a, b| tries(&a.0).total_cmp(&tries(&b.0)));
    let mut passed = 0.0;
    hardest_first.retain(|(_, weight)| {
        passed += weight;
        passed > NEGLIGIBLE * estimate
    });
    let step = hardest_first.first()?.0.change.clone();

    // A route of probability R that is taken K times adds R²/K to the variance.
    let mut by_stride = BTreeMap::<usize, (f64, f64)>::new();
    for (detour, weight) in &hardest_first {
        let (sum, per_try) = by_stride.entry(detour.stride).or_default();
        (*sum, *per_try) = (*sum + weight, *per_try + weight / tries(detour));
    }
    let all: f64 = by_stride.values().map(|(sum, _)| sum).sum();
    let variance: f64 = by_stride.values().map(|(sum, per_try)| sum / all * per_try).sum();
    let through = arrivals.iter().filter(|(detour, _)| detour.change == step);
    let probability = through.map(|(_, weight)| weight).sum();
    Some(Demand { growth: TAKEN * variance / estimate.max(all), step, probability })
}

impl<S> Demand<S> {
    /// The reason not to trust replicas that cannot grow so much.
    pub fn doubt(&self, plan: &impl Plan<State = S>) -> String {
        let [before, after] = [&self.step.before, &self.step.after].map(|side| {
            let names = side.iter().map(|(state, number)| match number {
                1 => plan.state_name(state),
                _ => format!("{number} {}", plan.state_name(state)),
            });
            if side.is_empty() { "0".to_owned() } else { names.collect::<Vec<_>>().join(" + ") }
        });
        format!(
            "the step {before} -> {after} is too unlikely for replicas to take, and pilots put the \
             routes through it near {:.1e}; measure a smaller n or a likelier rule, or start after \
             that step",
            self.probability
        )
    }
}
