//! The forest batch: far more interactions than fit before a collision, at the price of a few.
//!
//! A run of interactions is a random multigraph on the agents. Given the [`Degrees`], its edges
//! are a uniform matching of the endpoints, in uniform order and direction, whatever the states.
//! Its components share no agent, so they can be applied in any order:
//!
//! - single edges, as one collision-free batch;
//! - *stars*, in which a hub of degree 2 meets two leaves, as two such batches;
//! - the few others, the *tangle*, one edge at a time.
//!
//! At mean degree `λ` a batch has `nλ/2` edges and the tangle about `2nλ³`, so a unit of parallel
//! time costs in proportion to `n^(1/3)`.

use headcount_core::table::Slot;
use rand::Rng as _;

use super::degrees::Degrees;
use crate::Error;
use crate::chain::{Chain, Mark};
use crate::pairing::{Keep, Pairing};
use crate::sample::{Rng, below, binomial, hypergeometric};
use crate::tuning::Fault;
use crate::urn::{Urn, shuffle};

#[derive(Default)]
pub(crate) struct Forest {
    degrees: Degrees,
    /// The tangle's edges, between agents numbered from 0.
    edges: Vec<[u32; 2]>,
    /// The tangle's endpoints that have no edge yet, each as its agent.
    open: Vec<u32>,
    states: Vec<Slot>,
    urns: [Urn; 4],
}

/// The sizes of a batch's parts.
struct Shape {
    singles: u64,
    stars: u64,
    tangled_agents: u32,
}

impl Forest {
    /// Runs one batch of about this mean `degree` and at most `room` interactions.
    /// [`Pairing::prepare`] comes first.
    pub fn advance(
        &mut self,
        chain: &mut Chain,
        pairing: &mut Pairing,
        degree: f64,
        room: u64,
    ) -> Result<(), Error> {
        let edges = self
            .degrees
            .draw(&mut chain.rng, chain.population, degree, room);
        let shape = self.draw_shape(&mut chain.rng, edges);
        pairing.begin(chain);
        self.apply_tangle(chain, pairing, shape.tangled_agents)?;
        self.apply_singles_and_stars(chain, pairing, &shape)?;
        let length = shape.singles + 2 * shape.stars + pairing.log.tangle.len() as u64;
        pairing.finish(chain, length);
        Ok(())
    }

    fn draw_shape(&mut self, rng: &mut Rng, edges: u64) -> Shape {
        let hub_ends = 2 * edges - self.degrees.agents[1];
        let first_ends = hypergeometric(rng, 2 * edges, hub_ends, edges);
        let links = hypergeometric(rng, edges, first_ends, hub_ends - first_ends);

        self.open.clear();
        let mut agents = 0;
        for (degree, &count) in self.degrees.agents.iter().enumerate().skip(3) {
            for _ in 0..count {
                self.open.extend(std::iter::repeat_n(agents, degree));
                agents += 1;
            }
        }
        // A hub of degree 2 gets a number, and so joins the tangle, only if a link hits it.
        let mut stars = self.degrees.agents[2];
        let mut draw_end = || {
            let rank = below(rng, self.open.len() as u64 + 2 * stars) as usize;
            if rank < self.open.len() {
                return self.open.swap_remove(rank);
            }
            stars -= 1;
            self.open.push(agents);
            agents += 1;
            agents - 1
        };
        self.edges.clear();
        for _ in 0..links {
            let ends = [draw_end(), draw_end()];
            // Interactions are uniform pairs of endpoints, given that the agents differ.
            if ends[0] != ends[1] {
                self.edges.push(ends);
            }
        }
        for hubs in self.open.chunks(64) {
            let mut coins = rng.next_u64();
            for &hub in hubs {
                self.edges.push(std::hint::select_unpredictable(
                    coins & 1 == 0,
                    [hub, agents],
                    [agents, hub],
                ));
                coins >>= 1;
                agents += 1;
            }
        }
        Shape {
            singles: edges + links - hub_ends,
            stars,
            tangled_agents: agents,
        }
    }

    fn apply_tangle(
        &mut self,
        chain: &mut Chain,
        pairing: &mut Pairing,
        agents: u32,
    ) -> Result<(), Error> {
        pairing
            .fresh
            .line_up(&mut chain.rng, agents.into(), &mut self.states);
        if !chain.tuning.has(Fault::ForestKeepsEdgeOrder) {
            shuffle(&mut chain.rng, &mut self.edges);
        }
        let states = self.states.as_mut_slice();
        for &[i, j] in &self.edges {
            let (c, d, mark) = chain.interact(states[i as usize], states[j as usize])?;
            (states[i as usize], states[j as usize]) = (c, d);
            pairing.log.signalled |= matches!(mark, Mark::Signal(_));
            pairing.log.tangle.push(mark);
        }
        chain.counts.resize(chain.table.len(), 0);
        states
            .iter()
            .for_each(|&slot| chain.counts[slot as usize] += 1);
        Ok(())
    }

    fn apply_singles_and_stars(
        &mut self,
        chain: &mut Chain,
        pairing: &mut Pairing,
        shape: &Shape,
    ) -> Result<(), Error> {
        let [hubs, met, some, leaves] = &mut self.urns;
        met.clear();
        pairing.fresh.draw(&mut chain.rng, shape.singles, some);
        pairing.fresh.draw(&mut chain.rng, shape.singles, leaves);
        pairing.meet(chain, [some, leaves], Keep::NONE, met)?;

        pairing.fresh.draw(&mut chain.rng, shape.stars, hubs);
        for [as_initiator, as_responder] in [[Keep::INITIATORS, Keep::RESPONDERS], [Keep::NONE; 2]]
        {
            if !pairing.is_mirrored(chain, hubs) && !chain.tuning.has(Fault::HubsAlwaysInitiate) {
                let responding = binomial(&mut chain.rng, hubs.total, 0.5);
                hubs.draw(&mut chain.rng, responding, some);
                pairing.fresh.draw(&mut chain.rng, responding, leaves);
                pairing.meet(chain, [leaves, some], as_responder, met)?;
            }
            pairing.fresh.draw(&mut chain.rng, hubs.total, leaves);
            pairing.meet(chain, [hubs, leaves], as_initiator, met)?;
            std::mem::swap(hubs, met);
            met.clear();
        }
        Ok(())
    }
}
