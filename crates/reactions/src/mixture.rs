//! The state of the chain, which every engine advances.

use headcount_process::Checkpoint;
use headcount_sample::Rng;
use rand::SeedableRng;

use crate::MAX_COUNT;
use crate::compiled::Compiled;

#[derive(Clone)]
pub(crate) struct Mixture {
    /// By species, and then a 1. Floats hold these whole numbers exactly, up to 2^53.
    pub counts: Vec<f64>,
    /// In a silent mixture, the time of the last reaction.
    pub time: Instant,
    pub fired: u128,
    pub silent: bool,
    pub rng: Rng,
}

impl Mixture {
    pub fn new(compiled: &Compiled, checkpoint: &Checkpoint<usize>) -> Self {
        let counts = compiled.spread(&checkpoint.counts);
        Self {
            silent: compiled.channels.iter().all(|channel| channel.law.rate(&counts) == 0.0),
            counts,
            time: Instant::at(checkpoint.continuous_time.unwrap_or(0.0)),
            fired: checkpoint.interactions,
            rng: Rng::seed_from_u64(checkpoint.stream()),
        }
    }

    /// A species whose count has passed the limit.
    pub fn overfull(&self) -> Option<usize> {
        self.counts.iter().position(|&count| count > MAX_COUNT as f64)
    }

    /// The species that have molecules, with how many.
    pub fn configuration(&self) -> Vec<(usize, u64)> {
        let species = self.counts[..self.counts.len() - 1].iter().enumerate();
        species.filter(|(_, count)| **count > 0.0).map(|(i, count)| (i, *count as u64)).collect()
    }
}

/// A time with its rounding error, so that waits below its last digit still add up.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Instant {
    pub rounded: f64,
    error: f64,
}

impl Instant {
    pub fn at(time: f64) -> Self {
        Self { rounded: time, error: 0.0 }
    }

    #[inline(always)]
    pub fn after(self, wait: f64) -> Self {
        let wait = wait + self.error;
        let rounded = self.rounded + wait;
        Self { rounded, error: wait - (rounded - self.rounded) }
    }

    pub fn until(self, time: f64) -> f64 {
        (time - self.rounded) - self.error
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn waits_below_the_last_digit_add_up() {
        let later = (0..1_000_000).fold(Instant::at(1e6), |time, _| time.after(1e-12));
        assert!((later.until(1e6) + 1e-6).abs() < 1e-15);
    }
}
