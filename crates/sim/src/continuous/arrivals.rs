//! The times of all interactions, as a function of one seed.

use rand::{Rng as _, SeedableRng};
use rand_distr::{Distribution, Gamma};

use crate::sample::Rng;

/// No run gets further than this.
const LAST_INDEX: u128 = 1 << 127;
/// Keeps these random numbers apart from those of a chain with the same seed.
const STREAM: u64 = 0x636c_6f63_6b73_2e21;

/// An interaction, with its time.
#[derive(Clone, Copy)]
pub(super) struct Arrival {
    pub index: u128,
    pub time: f64,
}

/// A Poisson process that goes on from an `origin`, and is drawn only where it is asked about.
///
/// From its interaction `2^j` to `2^(j+1)` takes the time `Gamma(2^j) / rate`. The middle one of
/// `2m` interactions cuts their time in the share `Beta(m, m)`. Each of these draws is seeded by its
/// interaction's index, so no answer depends on what was asked before.
///
/// A checkpoint holds only the seed of these times, so the draws are part of its format.
pub(super) struct Arrivals {
    pub origin: Arrival,
    rate: f64,
    key: u64,
    /// The nested spans around the last answer. Their indices count from the origin.
    spans: Vec<[Arrival; 2]>,
}

/// A copy gives the same answers, and does without the spans.
impl Clone for Arrivals {
    fn clone(&self) -> Self {
        Self { spans: Vec::new(), ..*self }
    }
}

impl Arrivals {
    pub fn new(origin: Arrival, rate: f64, seed: u64) -> Self {
        Self { origin, rate, key: scrambled(seed ^ STREAM), spans: Vec::new() }
    }

    /// The same rate from another origin.
    pub fn renewed(&self, origin: Arrival, seed: u64) -> Self {
        Self::new(origin, self.rate, seed)
    }

    /// The time of this interaction, or the origin's if that is later.
    pub fn time_of(&mut self, index: u128) -> f64 {
        let after_origin = index.saturating_sub(self.origin.index);
        self.last_that(|arrival| arrival.index <= after_origin).time
    }

    /// The number of interactions by this time, or by the origin's if that is later.
    pub fn count_at(&mut self, time: f64) -> u128 {
        self.origin.index.saturating_add(self.last_that(|arrival| arrival.time <= time).index)
    }

    /// Bisects for the last arrival that `is_early`.
    fn last_that(&mut self, is_early: impl Fn(Arrival) -> bool) -> Arrival {
        let holds_it = |&[low, high]: &[Arrival; 2]| is_early(low) && !is_early(high);
        let outermost = self.spans.first().copied();
        while self.spans.pop_if(|span| !holds_it(span)).is_some() {}
        if self.spans.is_empty() {
            let start = Arrival { index: 0, time: self.origin.time };
            let mut low = outermost.map(|[_, high]| high).filter(|&high| is_early(high));
            loop {
                let from = low.unwrap_or(start);
                if from.index >= LAST_INDEX || !is_early(from) {
                    return from;
                }
                let next = self.doubled(from);
                if !is_early(next) {
                    break self.spans.push([from, next]);
                }
                low = Some(next);
            }
        }
        loop {
            let [low, high] = self.spans[self.spans.len() - 1];
            if high.index - low.index == 1 {
                return low;
            }
            let middle = self.between(low, high);
            self.spans.push(if is_early(middle) { [middle, high] } else { [low, middle] });
        }
    }

    fn doubled(&self, from: Arrival) -> Arrival {
        let waits = from.index.max(1);
        let index = from.index + waits;
        Arrival { index, time: from.time + gamma(waits).sample(&mut self.rng(index)) / self.rate }
    }

    fn between(&self, low: Arrival, high: Arrival) -> Arrival {
        let waits = (high.index - low.index) / 2;
        let (law, mut rng) = (gamma(waits), self.rng(low.index + waits));
        let (first, second) = (law.sample(&mut rng), law.sample(&mut rng));
        let time = low.time + (high.time - low.time) * (first / (first + second));
        Arrival { index: low.index + waits, time: time.min(high.time) }
    }

    fn rng(&self, index: u128) -> Rng {
        Rng::seed_from_u64(scrambled(self.key ^ (index >> 64) as u64) ^ index as u64)
    }
}

/// The law of the sum of this many standard exponential waits.
fn gamma(waits: u128) -> Gamma<f64> {
    Gamma::new(waits as f64, 1.0).expect("there is a wait")
}

fn scrambled(seed: u64) -> u64 {
    Rng::seed_from_u64(seed).next_u64()
}
