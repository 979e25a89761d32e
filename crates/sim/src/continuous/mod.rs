//! Any protocol in continuous time.

mod arrivals;
mod run;
#[cfg(test)]
mod tests;

use headcount_core::Output;
use headcount_process::{Checkpoint, Clock, Error, Moment, Plan, Process, Prospector};

use arrivals::{Arrival, Arrivals};
pub use run::ContinuousRun;

/// A protocol's simulation in continuous time: its `n` agents interact at the total rate `n`.
///
/// The `k`-th interaction comes at the time `Gamma(k) / n`, whatever the states are. So the chain
/// runs as ever, beside a Poisson process that turns times into interactions and back. Silence, an
/// anomaly and a stop condition get the time of their very interaction.
///
/// ```
/// # use headcount_core::{Protocol, Transition};
/// # struct Epidemic;
/// # impl Protocol for Epidemic {
/// #     type State = bool;
/// #     fn initial(&self) -> Vec<(bool, u64)> { vec![(true, 1), (false, 999_999)] }
/// #     fn transition(&self, a: &bool, b: &bool) -> Transition<bool> { Transition::To(*a, *a || *b) }
/// # }
/// use headcount_sim::{Continuous, Plan, Process, Simulation};
///
/// let mut run = Continuous::new(Simulation::new(Epidemic)).until(2.0).launch(7)?;
/// while run.step()? {}
/// assert_eq!(run.time(), 2.0);
/// assert!(run.interactions().abs_diff(2_000_000) < 10_000);
/// # Ok::<(), headcount_sim::Error>(())
/// ```
///
/// The test is `silence_and_rows_have_the_laws_of_continuous_time`.
#[derive(Clone)]
pub struct Continuous<P> {
    discrete: P,
    end: Option<Moment>,
    origin: Arrival,
}

impl<P: Plan> Continuous<P> {
    /// Runs to silence. Any limit of `discrete` on its interactions is dropped.
    pub fn new(discrete: P) -> Self {
        Self { discrete, end: None, origin: Arrival { index: 0, time: 0.0 } }
    }

    /// Stops at exactly this time, unless the run ends before.
    #[must_use]
    pub fn until(self, time: f64) -> Self {
        self.ending(Some(Moment::Time(time)))
    }

    /// The same for the end that [`Settings`](headcount_process::Settings) hold.
    #[doc(hidden)]
    #[must_use]
    pub fn ending(self, end: Option<Moment>) -> Self {
        Self { end, ..self }
    }

    /// For runs that are relaunched from this interaction at this time, or from later.
    #[doc(hidden)]
    #[must_use]
    pub fn since(self, index: u128, time: f64) -> Self {
        Self { origin: Arrival { index, time }, ..self }
    }

    fn arrivals(&self, seed: u64) -> Result<Arrivals, Error> {
        let Clock::Interactions(n) = self.discrete.clock() else {
            return Err(Error::Setting("this runs in continuous time already".into()));
        };
        if let Some(end) = self.end {
            run::time_of(end)?;
        }
        Ok(Arrivals::new(self.origin, n as f64, seed))
    }
}

impl<P: Plan> Plan for Continuous<P> {
    type State = P::State;
    type Run = ContinuousRun<P::Run>;

    fn launch(&self, seed: u64) -> Result<Self::Run, Error> {
        Ok(ContinuousRun::new(self.discrete.launch(seed)?, self.arrivals(seed)?, 0.0, self.end))
    }

    fn relaunch(&self, checkpoint: Checkpoint<P::State>) -> Result<Self::Run, Error> {
        let foreign = || {
            Error::Setting(
                "the checkpoint's time does not fit its interactions; resume it with its own settings"
                    .into(),
            )
        };
        let (time, seed) =
            checkpoint.continuous_time.zip(checkpoint.run_seed).ok_or_else(foreign)?;
        let (run, mut arrivals) = (self.discrete.relaunch(checkpoint)?, self.arrivals(seed)?);
        let [last, next] = [0, 1].map(|k| arrivals.time_of(run.interactions().saturating_add(k)));
        // Another machine may round the last digits of a logarithm otherwise.
        if !(last * (1.0 - 1e-12)..=next * (1.0 + 1e-12)).contains(&time) {
            return Err(foreign());
        }
        Ok(ContinuousRun::new(run, arrivals, time, self.end))
    }

    fn clock(&self) -> Clock {
        Clock::Continuous
    }

    fn state_name(&self, state: &P::State) -> String {
        self.discrete.state_name(state)
    }

    fn fields(&self, state: &P::State) -> Vec<(&'static str, String)> {
        self.discrete.fields(state)
    }

    fn declared_states(&self) -> Option<Vec<P::State>> {
        self.discrete.declared_states()
    }

    fn output(&self, counts: &[(P::State, u64)]) -> Option<Output> {
        self.discrete.output(counts)
    }

    fn expected(&self) -> Option<Output> {
        self.discrete.expected()
    }

    fn prospector(&self) -> Prospector<'_, P::State> {
        self.discrete.prospector()
    }
}
