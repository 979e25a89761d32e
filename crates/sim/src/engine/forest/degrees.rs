//! How many interactions each agent has in a forest batch.
//!
//! Independent Poisson degrees, given their sum, are those of that many uniform endpoints. So any
//! rule that looks only at the sum, and taking away uniform endpoints, keeps them so.

use std::mem::take;

use super::graph::both_marked;
use crate::sample::{Rng, below, binomial, hypergeometric};

/// From this many endpoints on, an excess is taken away by counts rather than one by one.
const BULK: u64 = 8;

/// The number of agents of each degree.
#[derive(Default)]
pub(super) struct Degrees {
    /// Indexed by degree.
    pub agents: Vec<u64>,
    mean: f64,
    /// `P(degree > k | degree >= k)`, as far as it has been needed.
    onward: Vec<f64>,
}

impl Degrees {
    /// Draws degrees with about this `mean` for at most `room` edges. Returns the number of edges.
    pub fn draw(&mut self, rng: &mut Rng, population: u64, mean: f64, room: u64) -> u64 {
        if mean != self.mean {
            self.mean = mean;
            self.onward.clear();
        }
        loop {
            let endpoints = self.draw_poisson(rng, population);
            let edges = (endpoints / 2).min(room);
            if edges > 0 {
                self.remove(rng, endpoints, endpoints - 2 * edges);
                return edges;
            }
        }
    }

    fn draw_poisson(&mut self, rng: &mut Rng, population: u64) -> u64 {
        self.agents.clear();
        let (mut at_least, mut endpoints) = (population, 0);
        while at_least > 0 || self.agents.len() < 4 {
            let degree = self.agents.len();
            if degree == self.onward.len() {
                self.onward.push(onward(self.mean, degree));
            }
            let above = binomial(rng, at_least, self.onward[degree]);
            self.agents.push(at_least - above);
            endpoints += above;
            at_least = above;
        }
        endpoints
    }

    /// Takes away a uniform `excess` of all the `endpoints`.
    fn remove(&mut self, rng: &mut Rng, endpoints: u64, excess: u64) {
        if excess < BULK {
            return self.remove_one_by_one(rng, endpoints, excess);
        }
        let (ones, twos) = (take(&mut self.agents[1]), take(&mut self.agents[2]));
        let of_ones = hypergeometric(rng, endpoints, ones, excess);
        let of_twos = hypergeometric(rng, endpoints - ones, 2 * twos, excess - of_ones);
        self.remove_one_by_one(rng, endpoints - ones - 2 * twos, excess - of_ones - of_twos);
        let emptied = both_marked(rng, twos, of_twos);
        self.agents[0] += of_ones + emptied;
        self.agents[1] += ones - of_ones + of_twos - 2 * emptied;
        self.agents[2] += twos + emptied - of_twos;
    }

    fn remove_one_by_one(&mut self, rng: &mut Rng, endpoints: u64, excess: u64) {
        for removed in 0..excess {
            let (mut rank, mut degree) = (below(rng, endpoints - removed), 1);
            while rank >= degree as u64 * self.agents[degree] {
                rank -= degree as u64 * self.agents[degree];
                degree += 1;
            }
            self.agents[degree] -= 1;
            self.agents[degree - 1] += 1;
        }
    }
}

/// Sums `P(X > degree) / P(X = degree)` directly, which involves no cancellation.
fn onward(mean: f64, degree: usize) -> f64 {
    let (mut sum, mut term, mut next) = (0.0, 1.0, degree as f64);
    while term > 1e-17 * sum {
        next += 1.0;
        term *= mean / next;
        sum += term;
    }
    sum / (1.0 + sum)
}
