//! Deciding whether a run has met the event. No score has a say here.

use headcount_condition::Condition;
use headcount_process::{Moment, Plan, Process};

use super::Splitting;
use crate::{Cancel, Event, Halt};

/// Where a run stands.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Fate {
    Open,
    /// It met the event, by this cause.
    Met(Box<str>),
    /// It ended without the event.
    Missed,
    /// It was cut off before it could fail or succeed.
    Unfinished,
}

impl<P: Plan> Splitting<'_, P> {
    /// A run that ends as soon as the event is decided.
    pub(super) fn launch(&self, seed: u64) -> Result<P::Run, Halt> {
        let mut run = self.plan.launch(seed)?;
        match (&self.event, &self.stop_when) {
            (Event::Failure, _) => {}
            (Event::SlowerThan(time), _) => run.set_end(Some(run.clock().moment(time))),
            (Event::Meets(event), None) => run.stop_when(Some(event)),
            (Event::Meets(event), Some(stop)) => {
                let either: Condition = format!("({event}) or ({stop})").parse()?;
                run.stop_when(Some(&either));
            }
        }
        Ok(run)
    }

    /// Takes the run to `moment`, unless its fate is settled first. Also counts the steps.
    pub(super) fn carry(
        &self,
        run: &mut P::Run,
        moment: Moment,
        cancel: &Cancel,
    ) -> Result<(Fate, u64), Halt> {
        let mut steps = 0;
        loop {
            if self.event == Event::Failure
                && let Some(anomaly) = run.anomaly()
            {
                return Ok((Fate::Met(anomaly.cause.into()), steps));
            }
            if run.has_ended() {
                return Ok((self.verdict(run), steps));
            }
            if run.now() >= moment {
                return Ok((Fate::Open, steps));
            }
            cancel.check()?;
            run.step_to(moment)?;
            steps += 1;
        }
    }

    fn verdict(&self, run: &mut P::Run) -> Fate {
        let (cause, is_met) = match &self.event {
            Event::Failure => {
                let outcome = run.outcome();
                let passed = self.success.and_then(|test| test(&outcome));
                match passed.or(outcome.correct.filter(|_| outcome.silent)) {
                    None if !outcome.silent && !outcome.stopped => return Fate::Unfinished,
                    is_right => ("wrong", is_right == Some(false)),
                }
            }
            Event::SlowerThan(_) => {
                ("slow", Some(run.now()) >= run.end() && !run.is_silent() && !run.is_stopped())
            }
            Event::Meets(event) => {
                if self.stop_when.is_some() && run.is_stopped() {
                    run.stop_when(Some(event));
                }
                ("event", run.is_stopped())
            }
        };
        if is_met { Fate::Met(cause.into()) } else { Fate::Missed }
    }
}
