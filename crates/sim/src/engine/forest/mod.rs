//! The forest batch: far more interactions than fit before a collision, at the price of a few.
//!
//! A run of interactions is a random multigraph on the agents. Given the [`Degrees`], its edges
//! are a uniform matching of the endpoints, in uniform order and direction, whatever the states.
//! Its components share no agent, so they can be applied in any order:
//!
//! - single edges, and *stars*, in which a hub meets two leaves, in collision-free meetings;
//! - *quartets*, the trees of three edges, either *pooled* in such meetings or one by one;
//! - the few others, the *tangle*, one edge at a time.
//!
//! At mean degree `λ` a batch has `nλ/2` edges, `2nλ³/3` quartets and about `4nλ⁴` tangled edges.
//! So a unit of parallel time costs in proportion to `n^(1/4)`, or to `n^(1/3)` where all quartets
//! are played one by one.

mod degrees;
mod edges;
mod graph;
mod quartets;
mod stars;

use std::mem::take;

use degrees::Degrees;
use graph::Graph;
use headcount_core::table::Slot;
use quartets::Quartets;
use rand::SeedableRng;
use stars::Stars;

use crate::Error;
use crate::chain::Chain;
use crate::cost::{Length, MAX_DEGREE};
use crate::helper::Job;
use crate::pairing::Pairing;
use crate::sample::{Rng, real};
use crate::tuning::Fault;
use crate::urn::shuffle;

/// A tangle with this many edges is worth a second thread.
const HEAVY_TANGLE: usize = 4000;

#[derive(Default)]
pub(crate) struct Forest {
    degrees: Degrees,
    graph: Graph,
    stars: Stars,
    quartets: Quartets,
    /// The states of the tangle's agents.
    states: Vec<Slot>,
}

struct Shuffle(Rng, Vec<Slot>);

impl Job for Shuffle {
    fn run(&mut self) {
        shuffle(&mut self.0, &mut self.1);
    }
}

impl Forest {
    /// Runs one batch of about this `length` and at most `room` interactions, and returns how many
    /// it had. [`Pairing::prepare`] comes first.
    pub fn advance(
        &mut self,
        chain: &mut Chain,
        pairing: &mut Pairing,
        length: Length,
        room: u64,
    ) -> Result<u64, Error> {
        // Two standard deviations to spare let most batches fill their room exactly.
        let endpoints = 2.0 * real(room) + 2.0 * (2.0 * real(room)).sqrt();
        let filling = endpoints / real(chain.population);
        // Equal batches spare a short last one, which would cost as much as the others.
        let degree = match (filling / length.degree + 2.0 / 3.0).floor().max(1.0) {
            count @ ..8.0 if length.degree <= MAX_DEGREE => filling / count,
            _ => length.degree.min(filling),
        };
        let edges = self.degrees.draw(&mut chain.rng, chain.population, degree, room);
        let shape = self.graph.draw(&mut chain.rng, &self.degrees.agents, edges);
        let is_long = 2.0 * degree > length.degree || chain.tuning.always_pool;
        let pooled = length.pooled && is_long && pairing.is_timeless(chain);
        pairing.begin(chain);
        let [tangled, in_quartets] = self.stars.draw_agents(chain, pairing, &shape, pooled);
        tangled.spell_out(&mut self.states);
        self.quartets.apply(chain, pairing, in_quartets, shape.claws)?;
        self.apply_tangle(chain, pairing)?;
        self.stars.apply(chain, pairing)?;
        let in_trees = shape.singles + 2 * shape.stars + 3 * (shape.paths + shape.claws);
        let interactions = in_trees + self.graph.tangle.len() as u64;
        pairing.finish(chain, interactions);
        Ok(interactions)
    }

    fn apply_tangle(&mut self, chain: &mut Chain, pairing: &mut Pairing) -> Result<(), Error> {
        let tangle = self.graph.tangle.as_mut_slice();
        let shared = chain.has_helper && tangle.len() >= HEAVY_TANGLE;
        let job = Shuffle(Rng::from_rng(&mut chain.rng), take(&mut self.states));
        Shuffle(_, self.states) = pairing.crew.helper.join(shared, job, || {
            if !chain.tuning.has(Fault::ForestKeepsEdgeOrder) {
                shuffle(&mut chain.rng, tangle);
            }
        });
        let (all, edge) = (pairing.is_careful(), |index: usize| tangle[index].map(|i| i as usize));
        let note = |index, mark| pairing.log.add_tangled(index, mark);
        chain.interact_along(&mut self.states, tangle.len(), edge, all, note)?;
        pairing.log.end_tangle(tangle.len());
        chain.add_each(&self.states);
        Ok(())
    }
}
