//! Which channels end a window, and how long windows should be. This affects speed alone.

use super::Tube;
use super::band::{LEAST_WIDTH, SAFETY};
use crate::compiled::Compiled;

/// A window is at most this many times as long as the mean wait for a channel that ends it.
pub(super) const ENDINGS: f64 = 3.0;

impl Tube {
    /// Plans the next few windows, and returns their expected cost for a unit of time.
    pub fn plan(&mut self, compiled: &Compiled, counts: &[f64]) -> f64 {
        let costs = self.costs;
        self.weigh_species(compiled, counts);
        self.lanes.iter_mut().for_each(|lane| lane.ends_window = false);
        for (species, writers) in compiled.writers.iter().enumerate() {
            // Below this rate of change, ending windows is cheaper than the narrowest corridor.
            let slow = self.weights[species] * LEAST_WIDTH * costs.candidate / costs.window;
            let is_held = self.traffic(writers) < slow;
            for &(channel, jump) in writers {
                let lane = &mut self.lanes[channel];
                lane.ends_window |= is_held || lane.rate < slow * (jump.abs() - 2.0);
            }
        }

        // In a window of length δ, candidates come at a rate of about `least + growth·√δ`.
        let (mut least, mut growth) = (0.0, 0.0);
        for (writers, weight) in compiled.writers.iter().zip(&self.weights) {
            let motion = self.motion(writers);
            least += weight * 0.5 * LEAST_WIDTH * motion.jump;
            growth += weight * (2.0 * SAFETY * motion.variance).sqrt();
        }
        let endings = self.ending_rate();
        let balanced = (2.0 * costs.window / (costs.candidate * growth)).cbrt().powi(2);
        self.length = balanced.min(ENDINGS / endings).min(f64::MAX);
        costs.window * (endings + 1.0 / self.length)
            + costs.candidate * (endings + least + growth * self.length.sqrt())
    }

    /// A species' weight is the rate of candidates that each unit of its half-width brings.
    fn weigh_species(&mut self, compiled: &Compiled, counts: &[f64]) {
        self.weights.fill(0.0);
        for channel in &compiled.channels {
            let factors = channel.law.factors;
            for (index, &(species, _)) in factors.iter().enumerate() {
                let [a, b] = [1, 2].map(|step| {
                    let (other, _) = factors[(index + step) % 3];
                    counts[other] + if other == species { 0.5 * LEAST_WIDTH } else { 0.0 }
                });
                self.weights[species] += 2.0 * channel.law.constant * a * b;
            }
        }
    }
}
