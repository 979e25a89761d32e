//! When rows are due. No rule here reads a state, which is what makes the rows a fair sample.

use headcount_process::{Clock, Error, Moment, Process, Time};

/// The moments of the times `origin + k·step`.
#[derive(Clone, Debug, PartialEq)]
pub struct Ticks {
    origin: Time,
    step: Time,
}

impl Ticks {
    /// The multiples of `step`, which must be above 0.
    pub fn new(step: Time) -> Result<Self, Error> {
        if step.is_zero() {
            return Err(Error::Setting("the time between rows is 0; use a time above 0".into()));
        }
        Ok(Self { origin: Time::default(), step })
    }

    /// The time between two ticks.
    pub fn step(&self) -> &Time {
        &self.step
    }

    /// The first that falls after `now`. Ticks that share an interaction count once.
    pub fn after(&self, clock: Clock, now: Moment) -> Moment {
        let soonest = match now {
            Moment::Interaction(index) => Moment::Interaction(index.saturating_add(1)),
            Moment::Time(time) => Moment::Time(time.next_up()),
        };
        let before = clock.exact_time_of(soonest).since(&self.origin).spans(&self.step);
        let ticks = (0..3).map(|k| &self.origin + &self.step.times(before.saturating_add(k)));
        ticks.map(|time| clock.moment(&time)).find(|tick| *tick > now).unwrap_or(soonest)
    }

    /// About how many fall between two moments.
    pub(crate) fn count(&self, clock: Clock, from: Moment, to: Moment) -> f64 {
        let least = if let Clock::Interactions(n) = clock { 1.0 / n as f64 } else { 0.0 };
        (clock.time_of(to) - clock.time_of(from)) / self.step.to_f64().max(least)
    }
}

/// Keeps a run to its ticks when nobody records it, so that its seed still gives the same run.
pub struct Pace<'a> {
    ticks: Option<&'a Ticks>,
    due: Option<Moment>,
}

impl<'a> Pace<'a> {
    /// For one run.
    pub fn new(ticks: Option<&'a Ticks>) -> Self {
        Self { ticks, due: None }
    }

    /// The moment that the run's next step must not pass, if there are ticks.
    pub fn due(&mut self, run: &impl Process) -> Option<Moment> {
        let ticks = self.ticks?;
        if self.due.is_none_or(|due| run.now() >= due) {
            self.due = Some(ticks.after(run.clock(), run.now()));
        }
        self.due
    }
}

/// Which rows a [`History`](crate::History) keeps.
#[derive(Clone, Debug, PartialEq)]
pub struct Rows(pub(crate) Kind);

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Kind {
    AtMost(usize),
    Every(Ticks),
    About(Ticks),
}

impl Rows {
    /// At most this many, from 4 up, evenly spaced by a power of two. They leave the run unchanged.
    pub fn at_most(rows: usize) -> Self {
        Self(Kind::AtMost(rows.max(4)))
    }

    /// One at exactly each multiple of `step`. This may cut batches, and so joins the seed in
    /// fixing the run.
    pub fn every(step: Time) -> Result<Self, Error> {
        Ticks::new(step).map(Self::at)
    }

    /// The same, at these ticks.
    pub fn at(ticks: Ticks) -> Self {
        Self(Kind::Every(ticks))
    }

    /// One for each `step` after `origin`, at the first moment that leaves the run unchanged.
    pub fn about_every(step: Time, origin: Time) -> Result<Self, Error> {
        Ticks::new(step).map(|ticks| Self(Kind::About(Ticks { origin, ..ticks })))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ticks_fall_on_every_rounded_multiple() {
        for (n, (above, below)) in [5, 15, 1000].into_iter().flat_map(|n| {
            [(1, 10), (1, 3), (7, 2), (1, 1_000_000)].map(|step: (u128, u64)| (n, step))
        }) {
            let ticks = Ticks::new(Time::of_interactions(above, below)).unwrap();
            let multiple = |k: u128| k * above * u128::from(n) / u128::from(below);
            let (mut k, mut now) = (0, 0);
            for _ in 0..20 {
                while multiple(k) <= now {
                    k += 1;
                }
                let next = ticks.after(Clock::Interactions(n), Moment::Interaction(now));
                now = multiple(k);
                assert_eq!(next, Moment::Interaction(now));
            }
        }
    }

    #[test]
    fn continuous_ticks_do_not_drift() {
        let ticks = Ticks::new("0.1".parse().unwrap()).unwrap();
        let mut now = Moment::Time(0.0);
        for k in 1..=1000 {
            now = ticks.after(Clock::Continuous, now);
            assert_eq!(now, Moment::Time(f64::from(k) / 10.0));
        }
    }
}
