//! The order of a proof's stages, and what is done when one fails.
//!
//! Layers show that every bottom component is a single configuration to which no rule applies. The
//! search among endings shows that each such configuration is silent and right. A proof is both.

use std::time::Duration;

use headcount_core::Protocol;

use crate::clock::{Clock, Stop};
use crate::endings::{self, Endings};
use crate::explorer::{Explored, Explorer};
use crate::input_test::InputTest;
use crate::layers::{self, Layer};
use crate::net::Net;
use crate::smt::Formula;
use crate::{Certificate, Error, Finding, Obstacle, Refutation, Solver, Stage};

const MAX_LAYERS: usize = 8;

/// More layers than this are slow to rule out, so small inputs are explored first.
const QUICK_LAYERS: usize = 2;

/// How many suspect inputs may turn out right before the search is given up.
const MAX_CLEARED: usize = 30;

/// The configurations spent on small inputs, to look for a counterexample and to check a proof.
const SEARCH_BUDGET: u64 = 200_000;
const CHECK_BUDGET: u64 = 500;
const TIME_FOR_SMALL_INPUTS: Duration = Duration::from_secs(2);

/// Why there is no proof.
enum Failure<S> {
    Stopped(Stop),
    Refuted(Box<Refutation<S>>),
    Stuck(Stage, String),
}

impl<S> From<Stop> for Failure<S> {
    fn from(stop: Stop) -> Self {
        Self::Stopped(stop)
    }
}

type Outcome<T, P> = Result<T, Failure<<P as Protocol>::State>>;
type Input<P> = Vec<(<P as Protocol>::State, u64)>;

pub(crate) struct Attempt<'a, P: Protocol> {
    explorer: &'a Explorer<'a, P>,
    solver: &'a mut Solver,
    clock: Clock<'a>,
    explored_up_to: u64,
    pub query: String,
}

impl<'a, P: Protocol> Attempt<'a, P> {
    pub fn new(explorer: &'a Explorer<'a, P>, solver: &'a mut Solver, clock: Clock<'a>) -> Self {
        Self { explorer, solver, clock, explored_up_to: 1, query: String::new() }
    }

    pub fn finding(&mut self) -> Result<Finding<P::State>, Error> {
        let limit = self.clock.limit.as_secs_f64();
        let (stage, reason, out_of_time) = match self.prove() {
            Ok(certificate) => {
                return match self.sweep(CHECK_BUDGET)? {
                    None => Ok(Finding::Proved(certificate)),
                    Some(_) => Err(Error::Contradiction(
                        "the solver ruled out a wrong ending that a small input has".into(),
                    )),
                };
            }
            Err(Failure::Refuted(refutation)) => return Ok(Finding::Refuted(refutation)),
            Err(Failure::Stopped(Stop::Failed(error))) => return Err(error),
            Err(Failure::Stopped(Stop::OutOfTime)) => {
                let activity = self.clock.stage.activity();
                (self.clock.stage, format!("the limit of {limit} s ran out while {activity}"), true)
            }
            Err(Failure::Stopped(Stop::GaveUp)) => {
                let activity = self.clock.stage.activity();
                (self.clock.stage, format!("the solver found no answer while {activity}"), false)
            }
            Err(Failure::Stuck(stage, reason)) => (stage, reason, false),
        };
        Ok(match self.sweep(SEARCH_BUDGET)? {
            Some(refutation) => Finding::Refuted(refutation),
            None => {
                let explored_up_to = self.explored_up_to;
                Finding::Unknown(Obstacle { stage, reason, out_of_time, explored_up_to })
            }
        })
    }

    fn prove(&mut self) -> Outcome<Certificate<P::State>, P> {
        let Explorer { protocol, claim, .. } = *self.explorer;
        let (net, states) = Net::of(protocol, &claim.inputs, &mut self.clock)?;

        self.clock.stage = Stage::Endings;
        let given = claim.given.as_ref().map_or(Formula::TRUE, InputTest::formula);
        let inputs = endings::inputs(&net, given);
        if claim.given.is_some() && self.solver.solve(&inputs, &mut self.clock)?.is_none() {
            let problem = "no input of two agents or more satisfies the condition on the inputs, \
                           so there is nothing to prove; loosen it";
            return Err(Stop::from(Error::Claim(problem.into())).into());
        }
        let says: Vec<_> = states.iter().map(|s| (claim.output)(&[(s.clone(), 1)])).collect();
        let mut endings = Endings::new(&net, inputs, claim.answer.is_given(&says));
        let explored = self.rule_out_wrong_endings(&mut endings);
        self.query = endings.script();
        let explored = explored?;

        let layers = self.layers(&net)?;
        Ok(Certificate::new((&net, &states), &layers, &endings.traps, explored))
    }

    /// The inputs that had to be explored.
    fn rule_out_wrong_endings(&mut self, endings: &mut Endings) -> Outcome<Vec<Input<P>>, P> {
        let Explorer { protocol, claim, .. } = *self.explorer;
        let mut cleared = Vec::new();
        while let Some(input) = endings.suspect(self.solver, &mut self.clock)? {
            let counts = claim.configuration(&input);
            let problem = match self.explorer.explore(&input, u64::MAX, &mut self.clock)? {
                Explored::Wrong(refutation) => return Err(Failure::Refuted(refutation)),
                Explored::TooLarge => "which is too large to explore",
                Explored::Right(_) if cleared.len() == MAX_CLEARED => {
                    "although it and every smaller suspect are right"
                }
                Explored::Right(_) => {
                    endings.clear(&input);
                    cleared.push(counts);
                    self.clock.stage = Stage::Endings;
                    continue;
                }
            };
            let spell = |(state, count): &_| format!("{count} × {}", protocol.state_name(state));
            let input = counts.iter().map(spell).collect::<Vec<_>>().join(", ");
            let reason =
                format!("no trap or siphon rules out a wrong ending on {input}, {problem}");
            return Err(Failure::Stuck(Stage::Endings, reason));
        }
        Ok(cleared)
    }

    fn layers(&mut self, net: &Net) -> Outcome<Vec<Layer>, P> {
        #[cfg(test)]
        if crate::tests::SKIPS_LAYERS.get() {
            return Ok(Vec::new());
        }
        let most = net.choices().count().clamp(1, MAX_LAYERS);
        for count in 1..=most {
            if count == QUICK_LAYERS + 1
                && let Some(refutation) = self.sweep(SEARCH_BUDGET / 10).map_err(Stop::from)?
            {
                return Err(Failure::Refuted(refutation));
            }
            self.clock.stage = Stage::Layers;
            if let Some(layers) = layers::find(net, count, self.solver, &mut self.clock)? {
                return Ok(layers);
            }
        }
        let reason = format!("no split into at most {most} layers shows that every run ends");
        Err(Failure::Stuck(Stage::Layers, reason))
    }

    /// Explores the next small inputs.
    fn sweep(&mut self, budget: u64) -> Result<Option<Box<Refutation<P::State>>>, Error> {
        #[cfg(test)]
        if crate::tests::SKIPS_LAYERS.get() {
            return Ok(None);
        }
        let mut clock = self.clock.apart(TIME_FOR_SMALL_INPUTS);
        match self.explorer.sweep(budget, &mut self.explored_up_to, &mut clock) {
            Ok(refutation) => Ok(refutation),
            Err(Stop::Failed(error)) => Err(error),
            Err(Stop::OutOfTime | Stop::GaveUp) => Ok(None),
        }
    }
}
