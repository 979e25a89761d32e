//! The components of a forest batch that go through meetings: single edges, stars and, if they are
//! *pooled*, the trees of three edges.
//!
//! An agent whose earlier partners have no further edges is correlated with nothing else that is
//! still to happen. So all such agents form one pool, from which the next meeting draws its own:
//!
//! | component | first, a hub meets a leaf | in between | last, a hub meets a leaf |
//! | --- | --- | --- | --- |
//! | star | once | | once |
//! | claw | once | the hub meets a leaf, and goes on | once |
//! | path, middle edge second | once | the hub meets a fresh agent, which goes on | once |
//! | path, middle edge last | twice | the two hubs meet | |
//! | path, middle edge first | | two fresh agents meet, and both go on | twice |
//!
//! The last two hubs are correlated, but all that is left for them is a leaf each, and only the sum
//! of the results counts. Tested by `pooled_quartets_keep_the_law`.

use std::mem::take;

use super::graph::Shape;
use crate::Error;
use crate::chain::Chain;
use crate::pairing::{Keep, Pairing};
use crate::sample::binomial;
use crate::tuning::Fault;
use crate::urn::Urn;

/// The samples of fresh agents that a batch needs. A round of leaves has two: those that respond,
/// and those that initiate.
const TANGLE: usize = 0;
const QUARTETS: usize = 1;
const HUBS: usize = 2;
const SINGLES: usize = 3;
const FIRST_LEAVES: usize = 4;
const LAST_LEAVES: usize = 6;
const CLAW_LEAVES: usize = 8;
const PATH_LEAVES: usize = 10;
const MIDDLES: usize = 12;
const SAMPLES: usize = 14;

/// Who has more to do after a hub has met a leaf.
#[derive(Clone, Copy)]
enum Onward {
    Hub,
    Leaf,
    Neither,
}

#[derive(Default)]
pub(super) struct Stars {
    samples: [Urn; SAMPLES],
    /// Whether the leaves were drawn by direction.
    is_ordered: bool,
    /// The pooled claws, and the pooled paths whose middle edge is second and last.
    pooled: Option<[u64; 3]>,
    /// The hubs after their first meeting, and before their last.
    pools: [Urn; 2],
    parts: [Urn; 2],
    responding: Urn,
}

impl Stars {
    /// Draws all agents of a batch. Returns those of its tangle, and of quartets that are not pooled.
    pub fn draw_agents(
        &mut self,
        chain: &mut Chain,
        pairing: &mut Pairing,
        shape: &Shape,
        pooled: bool,
    ) -> [&Urn; 2] {
        let (claws, paths) = if pooled { (shape.claws, shape.paths) } else { (0, 0) };
        let first = binomial(&mut chain.rng, paths, 1.0 / 3.0);
        let second = binomial(&mut chain.rng, paths - first, 0.5);
        let last = paths - first - second;
        self.pooled = pooled.then_some([claws, second, last]);
        self.is_ordered = is_ordered(chain, pairing);
        let mut sizes = [0; SAMPLES];
        let twice_met = shape.stars + claws + second;
        sizes[TANGLE] = shape.tangled_agents.into();
        sizes[QUARTETS] = 4 * (shape.claws + shape.paths - claws - paths);
        (sizes[HUBS], sizes[SINGLES]) = (twice_met + 2 * last, shape.singles);
        sizes[MIDDLES..].fill(first);
        for (leaves, hubs) in [
            (FIRST_LEAVES, twice_met + 2 * last),
            (LAST_LEAVES, twice_met + 2 * first),
            (CLAW_LEAVES, claws),
            (PATH_LEAVES, second),
        ] {
            let initiating = if self.is_ordered { binomial(&mut chain.rng, hubs, 0.5) } else { 0 };
            (sizes[leaves], sizes[leaves + 1]) = (hubs - initiating, initiating);
        }
        sizes[LAST_LEAVES] += shape.singles;
        for (size, sample) in sizes.into_iter().zip(&mut self.samples) {
            pairing.fresh.draw(&mut chain.rng, size, sample);
        }
        [&self.samples[TANGLE], &self.samples[QUARTETS]]
    }

    pub fn apply(&mut self, chain: &mut Chain, pairing: &mut Pairing) -> Result<(), Error> {
        let [mut once, mut twice] = take(&mut self.pools);
        let mut hubs = take(&mut self.samples[HUBS]);
        once.clear();
        twice.clear();
        self.meet_leaves(chain, pairing, &mut hubs, FIRST_LEAVES, Onward::Hub, &mut once)?;
        pairing.admit(chain, &once, self.pooled.is_some());
        if self.is_ordered {
            pairing.tidy(&mut once);
        }
        if let Some([claws, second, last]) = self.pooled {
            let is_biased = chain.tuning.has(Fault::PathsKeepTheirHub);
            let on_path = if is_biased { Onward::Hub } else { Onward::Leaf };
            for (size, leaves, onward) in
                [(claws, CLAW_LEAVES, Onward::Hub), (second, PATH_LEAVES, on_path)]
            {
                once.draw(&mut chain.rng, size, &mut hubs);
                self.meet_leaves(chain, pairing, &mut hubs, leaves, onward, &mut twice)?;
            }
            self.parts.iter_mut().for_each(|part| once.draw(&mut chain.rng, last, part));
            pairing.meet(chain, self.parts.each_mut(), Keep::NONE, &mut twice)?;
            let [.., initiators, responders] = &mut self.samples;
            pairing.meet(chain, [initiators, responders], Keep::BOTH, &mut twice)?;
            pairing.admit(chain, &twice, false);
            once.absorb(&twice);
            if self.is_ordered {
                pairing.tidy(&mut once);
            }
        }
        self.meet_leaves(chain, pairing, &mut once, LAST_LEAVES, Onward::Neither, &mut twice)?;
        (self.pools, self.samples[HUBS]) = ([once, twice], hubs);
        Ok(())
    }

    /// Lets each of the `hubs` meet one of the round of `leaves`, in a uniform direction.
    fn meet_leaves(
        &mut self,
        chain: &mut Chain,
        pairing: &mut Pairing,
        hubs: &mut Urn,
        leaves: usize,
        onward: Onward,
        kept: &mut Urn,
    ) -> Result<(), Error> {
        let (before, after) = self.samples.split_at_mut(leaves);
        let [responders, initiators, ..] = after else { unreachable!("a round has two samples") };
        if !self.is_ordered && is_ordered(chain, pairing) {
            // A new state has brought the first rule that depends on the direction.
            let initiating = binomial(&mut chain.rng, hubs.total, 0.5);
            responders.draw(&mut chain.rng, initiating, initiators);
        }
        let [if_initiating, if_responding] = match onward {
            Onward::Hub => [Keep::INITIATORS, Keep::RESPONDERS],
            Onward::Leaf => [Keep::RESPONDERS, Keep::INITIATORS],
            Onward::Neither => [Keep::NONE; 2],
        };
        hubs.draw(&mut chain.rng, initiators.total, &mut self.responding);
        pairing.meet(chain, [initiators, &mut self.responding], if_responding, kept)?;
        if leaves == LAST_LEAVES {
            // Single edges, too, pair their initiators with fresh agents and then are done.
            hubs.absorb(&before[SINGLES]);
        }
        pairing.meet(chain, [hubs, responders], if_initiating, kept)
    }
}

fn is_ordered(chain: &Chain, pairing: &Pairing) -> bool {
    pairing.is_ordered() && !chain.tuning.has(Fault::HubsAlwaysInitiate)
}
