//! The times at which an ensemble resamples. Each is fixed before the runs set out for it.

use headcount_process::{Clock, Moment};

/// The share of the copies that one resampling should replace.
const CHURN: f64 = 0.3;
/// Strides stay above the time so far divided by this, so that a run has a bounded number of them.
const MAX_STRIDES: f64 = 4096.0;
/// More strides than this that were far too long cast doubt on the result.
const MAX_HURRIED: usize = 64;

pub(super) struct Pace {
    clock: Clock,
    horizon: f64,
    /// Those of an earlier ensemble, and then its own.
    pub times: Vec<f64>,
    first_stride: f64,
    stride: f64,
    hurried: usize,
}

impl Pace {
    /// `scale` is a time in which a run visibly changes.
    pub fn new(clock: Clock, end: Option<Moment>, scale: f64, times: Vec<f64>) -> Self {
        let horizon = end.map_or(f64::INFINITY, |end| clock.time_of(end));
        let first_stride = (scale / 128.0).min(horizon / 1024.0).max(shortest(clock));
        let stride = match times[..] {
            [.., before, last] => last - before,
            _ => first_stride,
        };
        Self { clock, horizon, times, first_stride, stride, hurried: 0 }
    }

    /// The end of the stride with this index.
    pub fn moment(&mut self, index: usize) -> Moment {
        if index == self.times.len() {
            self.times.push(self.now() + self.stride);
        }
        match self.clock {
            Clock::Interactions(n) => {
                Moment::Interaction((self.times[index] * n as f64).round() as u128)
            }
            Clock::Continuous => Moment::Time(self.times[index]),
        }
    }

    /// The time that the stride with this index takes.
    pub fn length(&self, index: usize) -> f64 {
        self.times[index] - index.checked_sub(1).map_or(0.0, |before| self.times[before])
    }

    /// Takes note of the share of copies that were replaced after the stride with this index.
    pub fn adapt(&mut self, index: usize, churn: f64) {
        if index + 1 < self.times.len() {
            return;
        }
        let wanted = self.stride * (CHURN / churn).sqrt().clamp(0.8, 1.3);
        let least = self.now() / MAX_STRIDES;
        self.hurried += usize::from(wanted < least && churn > 1.5 * CHURN);
        // A quiet spell must not end in one stride over all that follows it.
        let most = (self.now() / 12.0).max(16.0 * self.first_stride).min(self.horizon / 64.0);
        self.stride = wanted.min(most).max(least).max(shortest(self.clock));
    }

    /// Whether runs changed much faster than the strides could follow.
    pub fn was_hurried(&self) -> bool {
        self.hurried > MAX_HURRIED
    }

    /// The end of the last stride.
    pub fn now(&self) -> f64 {
        self.times.last().copied().unwrap_or(0.0)
    }
}

fn shortest(clock: Clock) -> f64 {
    match clock {
        Clock::Interactions(n) => (n as f64).recip(),
        Clock::Continuous => f64::MIN_POSITIVE,
    }
}
