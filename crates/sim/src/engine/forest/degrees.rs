//! How many interactions each agent has in a forest batch.
//!
//! Independent Poisson degrees, given their sum, are those of that many uniform endpoints. So any
//! rule that looks only at the sum, and taking away uniform endpoints, keeps them so.

use crate::sample::{Rng, below, binomial};

/// An excess of up to this many endpoints is taken away rather than drawn afresh.
const TRIMMED: u64 = 24;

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
            let mut endpoints = self.draw_poisson(rng, population);
            let edges = (endpoints / 2).min(room);
            if edges > 0 && endpoints - 2 * edges <= TRIMMED {
                while endpoints > 2 * edges {
                    self.remove_endpoint(below(rng, endpoints));
                    endpoints -= 1;
                }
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

    fn remove_endpoint(&mut self, mut rank: u64) {
        let mut degree = 1;
        while rank >= degree as u64 * self.agents[degree] {
            rank -= degree as u64 * self.agents[degree];
            degree += 1;
        }
        self.agents[degree] -= 1;
        self.agents[degree - 1] += 1;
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
