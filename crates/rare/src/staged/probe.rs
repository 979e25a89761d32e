//! Measuring one hazard from one configuration: steered walks, split and rouletted as they go.

use std::rc::Rc;

use headcount_protocols::mc::risk::Hazard;
use headcount_sim::sample::unit;
use rand::Rng as _;

use super::fault::Fault;
use super::replica::{Tally, Trail};
use super::walk::Walk;
use crate::Halt;

/// Copies are compared after this many interactions of the leader.
const TICKS: u16 = 4;
/// Or after this many steps, if the leader has stopped counting.
const STEPS: usize = 64;
/// A copy is left alone while its part of the risk is within this factor of a fair one.
const WINDOW: f64 = 2.5;
/// From one comparison to the next, a chance counts as falling by this factor at most. So a copy
/// that looks hopeless is put through roulette, and never just dropped.
const CHANCE_FALL: f64 = 1e-4;
/// A fair part falls by this factor at most, so that hopeless copies die out.
const FAIR_FALL: f64 = 0.02;

struct Copy<'s> {
    walk: Walk<'s>,
    chance: f64,
    /// The chance at the last comparison.
    compared: f64,
    trail: Option<Rc<Trail>>,
}

impl Copy<'_> {
    fn risk(&self) -> f64 {
        self.walk.weight * self.compared
    }
}

impl<'s> Tally<'s> {
    /// Adds the failures that are blamed on `hazard`, by about so many `copies` of `start`.
    pub(super) fn probe(
        &mut self,
        hazard: &Hazard,
        start: Walk<'s>,
        trail: Option<Rc<Trail>>,
        copies: f64,
    ) -> Result<(), Halt> {
        let stages = self.stages;
        let chance = hazard.chance(stages, start.counts());
        let mut alive = vec![Copy { walk: start, chance, compared: chance, trail }];
        let (mut fair, mut found) = (0.0, 0.0);
        let place = |copy: &Copy| {
            let (round, ticks) = stages.front(copy.walk.counts());
            (round, ticks / TICKS)
        };
        loop {
            let risk: f64 = alive.iter().map(Copy::risk).sum();
            let is_settled = alive.iter().all(|copy| copy.chance == 1.0);
            fair = if is_settled { risk } else { ((risk + found) / copies).max(fair * FAIR_FALL) };
            alive = self.rebalance(alive, fair, if is_settled { 1.0 } else { WINDOW });
            let Some(hindmost) = alive.iter().map(place).min() else { return Ok(()) };
            'copies: for mut copy in std::mem::take(&mut alive) {
                for _ in 0..STEPS {
                    if place(&copy) > hindmost {
                        break;
                    }
                    self.cancel.check()?;
                    self.steps += 1.0;
                    if let Some(signal) = copy.walk.step(Some(hazard))? {
                        if stages.blame(&signal, &copy.walk.loaded_counts()) == Some(hazard.blame) {
                            found += copy.walk.weight;
                            self.count(&signal, &copy.walk, copy.trail);
                        }
                        continue 'copies;
                    }
                    if copy.walk.is_silent() {
                        continue 'copies;
                    }
                }
                copy.chance = hazard.chance(stages, copy.walk.counts());
                if Fault::DropsDamaged.is_active() && copy.chance == 1.0 {
                    continue;
                }
                copy.compared = copy.chance.max(copy.compared * CHANCE_FALL);
                copy.trail = self.extend(copy.trail, &copy.walk);
                alive.push(copy);
            }
        }
    }

    /// Replaces each copy that is far from a `fair` part by risk/fair copies on average, and divides
    /// its weight by that.
    fn rebalance(&mut self, copies: Vec<Copy<'s>>, fair: f64, window: f64) -> Vec<Copy<'s>> {
        let (mut kept, mut owed) = (Vec::new(), unit(&mut self.rng));
        for mut copy in copies {
            let parts = copy.risk() / fair;
            if (1.0 / window..=window).contains(&parts) {
                kept.push(copy);
                continue;
            }
            // A risk that has underflowed gives no number.
            owed += if parts.is_nan() { 0.0 } else { parts };
            copy.walk.weight /=
                if Fault::UnpaidRoulette.is_active() { parts.max(1.0) } else { parts };
            let number = owed.floor();
            owed -= number;
            for _ in 1..number as usize {
                let walk = copy.walk.fork(self.rng.next_u64());
                kept.push(Copy { walk, trail: copy.trail.clone(), ..copy });
            }
            kept.extend((number > 0.0).then_some(copy));
        }
        kept
    }
}
