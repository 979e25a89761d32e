//! The forest batch: far more interactions than fit before a collision, at the price of a few.
//!
//! A run of interactions is a random multigraph on the agents. Given the [`Degrees`], its edges
//! are a uniform matching of the endpoints, in uniform order and direction, whatever the states.
//! Its components share no agent, so they can be applied in any order:
//!
//! - *stars*, in which a hub meets two leaves, as two collision-free batches;
//! - single edges, along with the second of these;
//! - trees of three edges, the [`Quartets`], one by one, unless all four agents are idle;
//! - the few others, the *tangle*, one edge at a time.
//!
//! At mean degree `λ` a batch has `nλ/2` edges, `2nλ³/3` quartets and about `4nλ⁴` tangled edges.
//! So a unit of parallel time costs in proportion to `n^(1/3)`, and to `n^(1/4)` when most agents
//! are idle.

mod degrees;
mod graph;
mod quartets;

use degrees::Degrees;
use graph::{Graph, Shape};
use headcount_core::table::Slot;
use quartets::Quartets;

use crate::Error;
use crate::chain::{Chain, Mark};
use crate::pairing::{Keep, Pairing};
use crate::sample::{binomial, real};
use crate::tuning::Fault;
use crate::urn::{Urn, shuffle};

#[derive(Default)]
pub(crate) struct Forest {
    degrees: Degrees,
    graph: Graph,
    quartets: Quartets,
    /// The states of the tangle's agents.
    states: Vec<Slot>,
    urns: [Urn; 4],
}

impl Forest {
    /// Runs one batch of about this mean `degree` and at most `room` interactions, and returns
    /// its length. [`Pairing::prepare`] comes first.
    pub fn advance(
        &mut self,
        chain: &mut Chain,
        pairing: &mut Pairing,
        degree: f64,
        room: u64,
    ) -> Result<u64, Error> {
        // Two standard deviations to spare let most batches fill their room exactly.
        let endpoints = 2.0 * real(room) + 2.0 * (2.0 * real(room)).sqrt();
        let degree = degree.min(endpoints / real(chain.population));
        let edges = self.degrees.draw(&mut chain.rng, chain.population, degree, room);
        let shape = self.graph.draw(&mut chain.rng, &self.degrees.agents, edges);
        pairing.begin(chain);
        self.quartets.apply(chain, pairing, shape.paths, shape.claws)?;
        self.apply_tangle(chain, pairing, shape.tangled_agents)?;
        self.apply_singles_and_stars(chain, pairing, &shape)?;
        let in_trees = shape.singles + 2 * shape.stars + 3 * (shape.paths + shape.claws);
        let length = in_trees + self.graph.tangle.len() as u64;
        pairing.finish(chain, length);
        Ok(length)
    }

    fn apply_tangle(
        &mut self,
        chain: &mut Chain,
        pairing: &mut Pairing,
        agents: u32,
    ) -> Result<(), Error> {
        pairing.fresh.line_up(&mut chain.rng, agents.into(), &mut self.states);
        if !chain.tuning.has(Fault::ForestKeepsEdgeOrder) {
            shuffle(&mut chain.rng, &mut self.graph.tangle);
        }
        let states = self.states.as_mut_slice();
        for &[i, j] in &self.graph.tangle {
            let (c, d, mark) = chain.interact(states[i as usize], states[j as usize])?;
            (states[i as usize], states[j as usize]) = (c, d);
            pairing.log.signalled |= matches!(mark, Mark::Signal(_));
            pairing.log.tangle.push(mark);
        }
        chain.add_each(states);
        Ok(())
    }

    fn apply_singles_and_stars(
        &mut self,
        chain: &mut Chain,
        pairing: &mut Pairing,
        shape: &Shape,
    ) -> Result<(), Error> {
        let [hubs, met, some, leaves] = &mut self.urns;
        pairing.fresh.draw(&mut chain.rng, shape.stars, hubs);
        for (last, as_initiator, as_responder) in
            [(false, Keep::INITIATORS, Keep::RESPONDERS), (true, Keep::NONE, Keep::NONE)]
        {
            met.clear();
            if pairing.admit(chain, hubs) && !chain.tuning.has(Fault::HubsAlwaysInitiate) {
                let responding = binomial(&mut chain.rng, hubs.total, 0.5);
                hubs.draw(&mut chain.rng, responding, some);
                pairing.fresh.draw(&mut chain.rng, responding, leaves);
                pairing.meet(chain, [leaves, some], as_responder, met)?;
            }
            if last {
                // Single edges, too, pair their initiators with fresh agents and then are done.
                pairing.fresh.draw(&mut chain.rng, shape.singles, some);
                some.iter().for_each(|(group, count)| hubs.add(group, count));
            }
            pairing.fresh.draw(&mut chain.rng, hubs.total, leaves);
            pairing.meet(chain, [hubs, leaves], as_initiator, met)?;
            std::mem::swap(hubs, met);
        }
        Ok(())
    }
}
