//! A session in a form that can be stored: states by name, and nothing of any engine.

use headcount_process::{Anomaly, Checkpoint, Clock, Error, Moment, Process};
use serde::{Deserialize, Serialize};

use crate::session::{Call, Log, settings_for};
use crate::{AnyModel, Session, State};

/// What [`Session::save`] gives. Serialise it straight to text, since it holds 128-bit numbers.
#[derive(Serialize, Deserialize)]
pub struct SavedSession {
    engine: String,
    origin: Option<SavedPoint>,
    checkpoint: SavedPoint,
    end: Option<SavedMoment>,
    condition: Option<String>,
    calls: Vec<(SavedCall, u64)>,
    /// Where the calls led, with the first anomaly of the whole session.
    present: SavedPoint,
}

#[derive(PartialEq, Serialize, Deserialize)]
struct SavedPoint {
    counts: Vec<(String, u64)>,
    interactions: u128,
    time: Option<f64>,
    /// Its cause, interaction and time.
    anomaly: Option<(String, u128, f64)>,
    seed: u64,
    run_seed: Option<u64>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum SavedMoment {
    Interaction(u128),
    Time(f64),
    /// JSON has no infinity.
    Never,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
enum SavedCall {
    Step(Option<SavedMoment>),
    StepToChange(Option<SavedMoment>),
    SetEnd(Option<SavedMoment>),
    StopWhen(Option<String>),
}

impl Session {
    /// All that [`load`](Self::load) needs besides the model. The run is left as it is.
    pub fn save(&self) -> SavedSession {
        let saved = |point| SavedPoint::new(point, &self.original);
        let mut present = self.present(self.run().counts());
        present.anomaly = self.anomaly();
        SavedSession {
            engine: self.engine().to_string(),
            origin: self.origin.as_ref().map(saved),
            checkpoint: saved(&self.log.checkpoint),
            end: self.log.end.map(SavedMoment::from),
            condition: self.log.condition.clone(),
            calls: self.log.calls.iter().map(|(call, times)| (call.into(), *times)).collect(),
            present: saved(&present),
        }
    }

    /// The saved session, and whether it will go on just as the one that was saved.
    ///
    /// It will not if the calls now lead elsewhere, as under another release or a changed rule.
    /// It then goes on from the saved counts with new random numbers, which is exact too. So it
    /// does if `is_cancelled` holds before the calls are through.
    pub fn load(
        model: &AnyModel,
        saved: &SavedSession,
        threads: usize,
        is_cancelled: impl Fn() -> bool,
    ) -> Result<(Self, bool), Error> {
        let mut present = saved.present.point(model)?;
        let anomaly = present.anomaly.take();
        let mut session = match Self::replay(model, saved, threads, is_cancelled) {
            Ok(session) if session.present(session.run().counts()) == present => (session, true),
            _ => {
                let mut session = Self::new(model.clone(), saved.engine.parse()?, threads, 0)?;
                session.restart(present, 0)?;
                (session, false)
            }
        };
        session.0.earlier_anomaly = anomaly;
        Ok(session)
    }

    fn replay(
        model: &AnyModel,
        saved: &SavedSession,
        threads: usize,
        is_cancelled: impl Fn() -> bool,
    ) -> Result<Self, Error> {
        let origin = saved.origin.as_ref().map(|origin| origin.point(model)).transpose()?;
        let log = Log {
            checkpoint: saved.checkpoint.point(model)?,
            end: saved.end.map(Moment::from),
            condition: saved.condition.clone(),
            calls: Vec::new(),
        };
        let settings = settings_for(saved.engine.parse()?, threads);
        let mut session = Self::at_checkpoint(model.clone(), settings, origin, &log)?;
        for (call, times) in &saved.calls {
            let call = call.into();
            (0..*times).take_while(|_| !is_cancelled()).try_for_each(|_| session.call(&call))?;
        }
        Ok(session)
    }
}

impl SavedPoint {
    fn new(point: &Checkpoint<State>, model: &AnyModel) -> Self {
        let parts = |it: &Anomaly| (it.cause.clone(), it.interaction, it.time(model.population()));
        Self {
            counts: point.counts.iter().map(|(state, n)| (model.state_name(state), *n)).collect(),
            interactions: point.interactions,
            time: point.continuous_time,
            anomaly: point.anomaly.as_ref().map(parts),
            seed: point.seed,
            run_seed: point.run_seed,
        }
    }

    fn point(&self, model: &AnyModel) -> Result<Checkpoint<State>, Error> {
        let anomaly = self.anomaly.as_ref().map(|(cause, interaction, time)| match model.clock() {
            Clock::Continuous => Anomaly::new(cause, *interaction).at(*time),
            Clock::Interactions(_) => Anomaly::new(cause, *interaction),
        });
        let counts = model.parse_counts(&self.counts)?;
        let mut point = Checkpoint::new(counts, self.interactions, anomaly, self.seed);
        (point.continuous_time, point.run_seed) = (self.time, self.run_seed);
        Ok(point)
    }
}

impl From<Moment> for SavedMoment {
    fn from(moment: Moment) -> Self {
        match moment {
            Moment::Interaction(index) => Self::Interaction(index),
            Moment::Time(time) if time.is_finite() => Self::Time(time),
            Moment::Time(_) => Self::Never,
        }
    }
}

impl From<SavedMoment> for Moment {
    fn from(moment: SavedMoment) -> Self {
        match moment {
            SavedMoment::Interaction(index) => Self::Interaction(index),
            SavedMoment::Time(time) => Self::Time(time),
            SavedMoment::Never => Self::Time(f64::INFINITY),
        }
    }
}

impl From<&Call> for SavedCall {
    fn from(call: &Call) -> Self {
        match call {
            Call::Step(moment) => Self::Step(moment.map(Into::into)),
            Call::StepToChange(moment) => Self::StepToChange(moment.map(Into::into)),
            Call::SetEnd(end) => Self::SetEnd(end.map(Into::into)),
            Call::StopWhen(text) => Self::StopWhen(text.clone()),
        }
    }
}

impl From<&SavedCall> for Call {
    fn from(call: &SavedCall) -> Self {
        match call {
            SavedCall::Step(moment) => Self::Step(moment.map(Into::into)),
            SavedCall::StepToChange(moment) => Self::StepToChange(moment.map(Into::into)),
            SavedCall::SetEnd(end) => Self::SetEnd(end.map(Into::into)),
            SavedCall::StopWhen(text) => Self::StopWhen(text.clone()),
        }
    }
}
