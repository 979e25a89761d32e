//! A uniform matching of endpoints, drawn as counts of small trees and a list of other edges.
//!
//! An agent of degree 1 is a *leaf*, any other a *hub*, and an edge between two hubs a *link*. The
//! ends of the links are a uniform subset of the hubs' endpoints, and all other endpoints of hubs
//! get leaves. Nothing here depends on states.

use rand::Rng as _;

use crate::sample::{Rng, below, hypergeometric};
use crate::urn::shuffle;

/// How many components of each kind a batch has.
pub(super) struct Shape {
    pub singles: u64,
    /// A hub with two leaves.
    pub stars: u64,
    /// A hub with three leaves.
    pub claws: u64,
    /// Two linked hubs with a leaf each.
    pub paths: u64,
    pub tangled_agents: u32,
}

#[derive(Default)]
pub(super) struct Graph {
    /// The edges of all larger components, in random directions, between agents numbered from 0.
    pub tangle: Vec<[u32; 2]>,
    /// Endpoints in the tangle, each as its agent: those that get a leaf, and those of links.
    open: Vec<u32>,
    linked: Vec<u32>,
    agents: u32,
}

impl Graph {
    /// `by_degree` has the number of agents of each degree up to at least 3.
    pub fn draw(&mut self, rng: &mut Rng, by_degree: &[u64], edges: u64) -> Shape {
        let hub_ends = 2 * edges - by_degree[1];
        let links = both_marked(rng, edges, hub_ends);
        let on_degree_two = hypergeometric(rng, hub_ends, 2 * by_degree[2], 2 * links);
        let linked_twice = both_marked(rng, by_degree[2], on_degree_two);
        let linked_once = on_degree_two - 2 * linked_twice;

        self.tangle.clear();
        self.open.clear();
        self.linked.clear();
        self.agents = 0;
        for _ in 0..linked_twice {
            let hub = self.new_agent();
            self.linked.extend([hub; 2]);
        }
        let claws = self.link_larger_hubs(rng, by_degree, 2 * links - on_degree_two);
        let tangled_links = self.join_links(rng, links);
        let with_leaves = self.tangle.len();
        self.tangle.extend(self.open.iter().zip(self.agents..).map(|(&hub, leaf)| [hub, leaf]));
        self.agents += (self.tangle.len() - with_leaves) as u32;
        flip_at_random(rng, &mut self.tangle);
        Shape {
            singles: edges + links - hub_ends,
            stars: by_degree[2] - linked_once - linked_twice,
            claws,
            paths: links - tangled_links,
            tangled_agents: self.agents,
        }
    }

    /// Draws `ends` link ends from the hubs of degree 3 or more. Returns the hubs of degree 3 that
    /// have none.
    fn link_larger_hubs(&mut self, rng: &mut Rng, by_degree: &[u64], ends: u64) -> u64 {
        for (degree, &count) in by_degree.iter().enumerate().skip(4) {
            for _ in 0..count {
                let hub = self.new_agent();
                self.open.extend(std::iter::repeat_n(hub, degree));
            }
        }
        let mut claws = by_degree[3];
        for _ in 0..ends {
            let rank = below(rng, self.open.len() as u64 + 3 * claws) as usize;
            let hub = if rank < self.open.len() {
                self.open.swap_remove(rank)
            } else {
                claws -= 1;
                let hub = self.new_agent();
                self.open.extend([hub; 2]);
                hub
            };
            self.linked.push(hub);
        }
        claws
    }

    /// Matches the `linked` ends with each other or with the other ends of the links, which sit on
    /// hubs of degree 2 with one link. Returns how many links that took.
    fn join_links(&mut self, rng: &mut Rng, links: u64) -> u64 {
        let ends = self.linked.len();
        let mutual = both_marked(rng, links, ends as u64) as usize;
        if mutual > 0 {
            shuffle(rng, &mut self.linked);
        }
        let (paired, lone) = self.linked.split_at(2 * mutual);
        // Interactions are uniform pairs of endpoints given that the agents differ: no loops.
        self.tangle.extend(paired.as_chunks::<2>().0.iter().filter(|[a, b]| a != b));
        for &hub in lone {
            self.tangle.push([hub, self.agents]);
            self.open.push(self.agents);
            self.agents += 1;
        }
        (ends - mutual) as u64
    }

    fn new_agent(&mut self) -> u32 {
        self.agents += 1;
        self.agents - 1
    }
}

/// In how many of `pairs` pairs both items are marked, if a uniform subset of `marked` items is.
pub(super) fn both_marked(rng: &mut Rng, pairs: u64, marked: u64) -> u64 {
    let first = hypergeometric(rng, 2 * pairs, marked, pairs);
    hypergeometric(rng, pairs, first, marked - first)
}

fn flip_at_random(rng: &mut Rng, edges: &mut [[u32; 2]]) {
    for edges in edges.chunks_mut(64) {
        let mut coins = rng.next_u64();
        for edge in edges {
            *edge = std::hint::select_unpredictable(coins & 1 == 0, *edge, [edge[1], edge[0]]);
            coins >>= 1;
        }
    }
}
