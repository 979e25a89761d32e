//! The simulation of any model, and its trials.

use headcount_core::Output;
use headcount_process::{Checkpoint, Clock, Error, Plan, Prospect, Prospector, Settings};
use headcount_reactions as reactions;
use headcount_sim::{Continuous, Simulation};
use headcount_trials::{Subject, Trials};

use crate::kind::{Own, own_counts, wrapped_change};
use crate::model::Inner;
use crate::run::{Runs, converted};
use crate::{AnyModel, AnyProtocol, AnyRun, State};

/// The simulation of whatever a user has named. Drive it as a [`Plan`].
#[derive(Clone)]
pub struct AnyPlan(Plans);

#[derive(Clone)]
enum Plans {
    Discrete(Simulation<AnyProtocol>),
    Continuous(Continuous<Simulation<AnyProtocol>>),
    Network(reactions::Simulation),
}

macro_rules! each_plan {
    ($any:expr, $plan:ident => $body:expr) => {
        match &$any.0 {
            Plans::Discrete($plan) => $body,
            Plans::Continuous($plan) => $body,
            Plans::Network($plan) => $body,
        }
    };
}

impl AnyModel {
    /// Its simulation with these settings.
    pub fn plan(&self, settings: &Settings) -> Result<AnyPlan, Error> {
        self.plan_since(None, settings)
    }

    /// The same for runs whose continuous time goes on from `origin`.
    pub(crate) fn plan_since(
        &self,
        origin: Option<&Checkpoint<State>>,
        settings: &Settings,
    ) -> Result<AnyPlan, Error> {
        let (index, time) = origin.map_or((0, None), |it| (it.interactions, it.continuous_time));
        Ok(AnyPlan(match &self.0 {
            Inner::Protocol { protocol, continuous } => {
                let discrete = Simulation::new(protocol.clone()).with(settings);
                match continuous {
                    true => Plans::Continuous(
                        Continuous::new(discrete)
                            .since(index, time.unwrap_or(0.0))
                            .ending(settings.end),
                    ),
                    false => Plans::Discrete(discrete),
                }
            }
            Inner::Network { rules, .. } => {
                let network = reactions::Network::clone(rules.network());
                Plans::Network(reactions::Simulation::new(network).with(settings)?)
            }
        }))
    }

    /// Its trials with these settings, under this `name`.
    pub fn trials(&self, name: &str, settings: &Settings) -> Trials<Self> {
        let mut trials = Trials::new(name, self.clone())
            .params(self.params())
            .engine(settings.engine)
            .stop_at_anomaly(settings.stop_at_anomaly);
        if let Some(end) = settings.end {
            trials = trials.ending(end);
        }
        match &settings.stop_when {
            Some(condition) => trials.stop_when(condition),
            None => trials,
        }
    }
}

impl Subject for AnyModel {
    type State = State;
    type Plan<'a> = AnyPlan;

    fn size(&self) -> u64 {
        self.population()
    }

    fn clock(&self) -> Clock {
        Self::clock(self)
    }

    fn prepare(&self, settings: &Settings) -> Result<AnyPlan, Error> {
        self.plan(settings)
    }
}

impl Plan for AnyPlan {
    type State = State;
    type Run = AnyRun;

    fn launch(&self, seed: u64) -> Result<AnyRun, Error> {
        Ok(AnyRun(each_plan!(self, plan => Runs::from(plan.launch(seed)?))))
    }

    fn relaunch(&self, checkpoint: Checkpoint<State>) -> Result<AnyRun, Error> {
        Ok(AnyRun(each_plan!(self, plan => {
            Runs::from(plan.relaunch(converted(&checkpoint, Own::of))?)
        })))
    }

    fn clock(&self) -> Clock {
        each_plan!(self, plan => plan.clock())
    }

    fn state_name(&self, state: &State) -> String {
        each_plan!(self, plan => plan.state_name(&Own::of(state)))
    }

    fn fields(&self, state: &State) -> Vec<(&'static str, String)> {
        each_plan!(self, plan => plan.fields(&Own::of(state)))
    }

    fn declared_states(&self) -> Option<Vec<State>> {
        each_plan!(self, plan => Some(plan.declared_states()?.into_iter().map(Own::wrap).collect()))
    }

    fn output(&self, counts: &[(State, u64)]) -> Option<Output> {
        each_plan!(self, plan => plan.output(&own_counts(counts)))
    }

    fn expected(&self) -> Option<Output> {
        each_plan!(self, plan => plan.expected())
    }

    fn prospector(&self) -> Prospector<'_, State> {
        each_plan!(self, plan => {
            let mut own = plan.prospector();
            Box::new(move |counts, seed| {
                let wrap = |Prospect { change, rate, stands_for, signal }| {
                    Prospect { change: wrapped_change(change), rate, stands_for, signal }
                };
                own(&own_counts(counts), seed).into_iter().map(wrap).collect()
            })
        })
    }
}
