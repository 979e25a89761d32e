//! The classic batch of Berenbrink et al. (arXiv 2005.03584).
//!
//! The interactions before the first agent is picked twice involve distinct, uniformly chosen
//! agents, so they form one collision-free batch. The colliding interaction is then drawn from its
//! conditional law. A batch has about `0.63·√n` interactions.

use headcount_core::table::Slot;

use crate::Error;
use crate::chain::Chain;
use crate::pairing::{Keep, Pairing};
use crate::sample::{Rng, geometric, real, unit};
use crate::tuning::Fault;
use crate::urn::Urn;

#[derive(Default)]
pub(crate) struct Classic {
    initiators: Urn,
    responders: Urn,
    touched: Urn,
}

impl Classic {
    /// Runs one batch of at most `room` interactions. [`Pairing::prepare`] comes first.
    pub fn advance(
        &mut self,
        chain: &mut Chain,
        pairing: &mut Pairing,
        room: u64,
    ) -> Result<(), Error> {
        let free = free_run(&mut chain.rng, chain.population).min(room);
        pairing.begin(chain);
        pairing.fresh.draw(&mut chain.rng, free, &mut self.initiators);
        pairing.fresh.draw(&mut chain.rng, free, &mut self.responders);
        self.touched.clear();
        let urns = [&mut self.initiators, &mut self.responders];
        pairing.meet(chain, urns, Keep::BOTH, &mut self.touched)?;
        let mut last = None;
        if free < room {
            let (a, b) = draw_touching(chain, &mut self.touched, &mut pairing.fresh);
            let (c, d, mark) = chain.interact(a, b)?;
            chain.add_each(&[c, d]);
            last = Some(mark);
        }
        for (group, count) in self.touched.iter() {
            chain.add(group.slot, count);
        }
        pairing.finish(chain, free);
        if let Some(mark) = last {
            chain.interactions += 1;
            chain.note(mark, chain.interactions);
        }
        Ok(())
    }
}

/// Takes out a uniform pair among those with at least one touched agent.
pub(super) fn draw_touching(chain: &mut Chain, touched: &mut Urn, fresh: &mut Urn) -> (Slot, Slot) {
    let one_sided = real(fresh.total);
    let biased = chain.tuning.has(Fault::BatchCollidesWithFreshOnly) && fresh.total > 0;
    let both_touched = if biased { 0.0 } else { real(touched.total - 1) };
    let rng = &mut chain.rng;
    let kind = unit(rng) * (2.0 * one_sided + both_touched);
    let first = touched.draw_one(rng);
    if kind < one_sided {
        (first, fresh.draw_one(rng))
    } else if kind < 2.0 * one_sided {
        (fresh.draw_one(rng), first)
    } else {
        (first, touched.draw_one(rng))
    }
}

/// The number of interactions before one of a `few` agents is picked, or `room` if that is less.
pub(super) fn wait_for_any(rng: &mut Rng, few: u64, population: u64, room: u64) -> u64 {
    let pairs = real(population) * real(population - 1);
    match few {
        0 => room,
        _ => geometric(rng, real(few) * real(2 * population - few - 1) / pairs).min(room.into())
            as u64,
    }
}

/// The number of interactions before the first collision. The hazard rises with each, so within a
/// window candidates are drawn at its final value and thinned.
fn free_run(rng: &mut Rng, population: u64) -> u64 {
    let n = real(population);
    let hazard = |done: u64| {
        let touched = real((2 * done).min(population));
        (touched * (2.0 * n - 1.0 - touched) / (n * (n - 1.0))).min(1.0)
    };
    let window = population.isqrt().div_ceil(2);
    let mut done = 1;
    loop {
        let bound = hazard(done + window);
        let wait = geometric(rng, bound);
        if wait >= u128::from(window) {
            done += window;
            continue;
        }
        done += wait as u64;
        if 2 * done + 1 >= population || unit(rng) * bound < hazard(done) {
            return done;
        }
        done += 1;
    }
}
