//! Moments of a run, which counts either interactions or continuous time.

use crate::Time;

/// A point in a run. Compare only moments of one [`Clock`].
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Moment {
    /// Just after this many interactions.
    Interaction(u128),
    /// This parallel or continuous time.
    Time(f64),
}

impl Moment {
    /// This moment, or the other if there is one and it comes first.
    #[must_use]
    pub fn or_earlier(self, other: Option<Self>) -> Self {
        other.filter(|other| *other < self).unwrap_or(self)
    }

    /// As files store it: an interaction, or else a time.
    #[doc(hidden)]
    pub fn parts(self) -> (Option<u128>, Option<f64>) {
        match self {
            Self::Interaction(index) => (Some(index), None),
            Self::Time(time) => (None, Some(time.min(f64::MAX))),
        }
    }
}

/// How a run tells the time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Clock {
    /// A unit of time is this many interactions, one for each agent.
    Interactions(u64),
    /// Time is a real number.
    Continuous,
}

impl Clock {
    /// The last moment that is not after `time`: ⌊`time`·n⌋ interactions, or the time itself.
    pub fn moment(self, time: &Time) -> Moment {
        match self {
            Self::Interactions(n) => Moment::Interaction(time.interactions(n)),
            Self::Continuous => Moment::Time(time.to_f64()),
        }
    }

    /// A moment as parallel or continuous time.
    pub fn time_of(self, moment: Moment) -> f64 {
        match (moment, self) {
            (Moment::Time(time), _) => time,
            (Moment::Interaction(index), Self::Interactions(n)) => index as f64 / n as f64,
            (Moment::Interaction(_), Self::Continuous) => f64::NAN,
        }
    }

    /// The same as an exact time.
    pub fn exact_time_of(self, moment: Moment) -> Time {
        match (moment, self) {
            (Moment::Interaction(index), Self::Interactions(n)) => Time::of_interactions(index, n),
            _ => Time::meant_by(self.time_of(moment)).unwrap_or_default(),
        }
    }

    /// The first moment after `now` that belongs to a whole multiple of the time 2^`exponent`.
    pub fn next_multiple(self, exponent: i32, now: Moment) -> Moment {
        match (now, self) {
            (Moment::Interaction(index), Self::Interactions(n)) => {
                let (n, next) = (u128::from(n), index.saturating_add(1));
                let scale = 1u128.checked_shl(exponent.unsigned_abs()).unwrap_or(u128::MAX);
                let found = if exponent >= 0 {
                    next.checked_next_multiple_of(n.saturating_mul(scale))
                } else if scale >= n {
                    Some(next)
                } else {
                    let rest = ((next % n) * scale).next_multiple_of(n) / scale;
                    (next - next % n).checked_add(rest)
                };
                Moment::Interaction(found.unwrap_or(u128::MAX))
            }
            _ => {
                let (time, spacing) = (self.time_of(now), 2f64.powi(exponent));
                Moment::Time((((time / spacing).floor() + 1.0) * spacing).max(time.next_up()))
            }
        }
    }
}

/// Moments fixed in advance, at which a batching engine ends a batch whether or not anyone looks.
///
/// They are the multiples of a power of two in time. That spacing doubles whenever the time reaches
/// 4096 times it, so a long run has few of them.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Grid {
    finest: i32,
}

impl Grid {
    const CELL_BITS: i32 = 12;

    /// The grid whose first spacing is 2^`finest`.
    pub fn new(finest: i32) -> Self {
        Self { finest }
    }

    /// The base-2 logarithm of the spacing just after `time`.
    pub fn exponent_at(self, time: f64) -> i32 {
        // The float's own exponent, since `log2` may round up to a whole number.
        let magnitude = (time.abs().to_bits() >> 52) as i32 - 1023;
        self.finest.max(magnitude + 1 - Self::CELL_BITS)
    }

    /// The first of its moments after `now`.
    pub fn next(self, clock: Clock, now: Moment) -> Moment {
        clock.next_multiple(self.exponent_at(clock.time_of(now)), now)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn multiples_are_rounded_down_to_interactions() {
        for (n, exponent) in (2..40).flat_map(|n| (-7..3).map(move |exponent| (n, exponent))) {
            let multiples = (0..).map(|k| (f64::from(k * n) * 2f64.powi(exponent)) as u128);
            for index in 0..100 {
                let next = multiples.clone().find(|multiple| *multiple > index).unwrap();
                let clock = Clock::Interactions(n as u64);
                let found = clock.next_multiple(exponent, Moment::Interaction(index));
                assert_eq!(found, Moment::Interaction(next));
            }
        }
    }

    #[test]
    fn a_grid_thins_out_and_keeps_to_its_coarser_moments() {
        let next = |time| Grid::new(-2).next(Clock::Continuous, Moment::Time(time));
        let found = [0.0, 1023.75, 1024.0, 5000.1].map(next);
        assert_eq!(found, [0.25, 1024.0, 1024.5, 5002.0].map(Moment::Time));
    }
}
