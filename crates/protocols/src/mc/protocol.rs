//! Fast stages and their fallback as one protocol: the switching mechanism.

use headcount_core::{Output, Protocol, Transition};

use super::cargo::Cargo;
use super::clock::Clock;
use super::risk::Stages;
use super::{Agent, Fallback, Halt, Input, names};
use crate::{Error, ParseState};

const ROLES: [&str; 2] = ["follower", "leader"];
const FALLBACK: &str = "fallback";
const FALLBACK_PREFIX: &str = "fallback/";

/// A finished [`Program`](super::Program) with its fallback `F`, and so with its input.
#[derive(Clone, Debug)]
pub struct McPlus<F: Protocol> {
    clock: Clock,
    initial: Vec<(Agent, u64)>,
    fallback: F,
    /// The fallback's initial state for each of `Input::ALL`.
    starts: [F::State; 4],
}

/// A state of [`McPlus`], where `S` is a state of its fallback.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum State<S> {
    /// The agent runs the stages.
    Fast(Agent),
    /// The agent has signalled an anomaly, or heard of one.
    Slow(S),
}

impl<F: Fallback> McPlus<F> {
    pub(super) fn new(clock: Clock, fallback: F) -> Result<Self, Error> {
        let all_lead = clock.election_end > 0;
        let mut initial: Vec<_> = (fallback.inputs().into_iter())
            .filter(|(_, count)| *count > 0)
            .map(|(input, count)| (Agent::new(all_lead, Cargo::new(input)), count))
            .collect();
        if !all_lead && let Some((follower, count)) = initial.last_mut() {
            *count -= 1;
            let mut leader = *follower;
            leader.leader = true;
            initial.push((leader, 1));
        }
        // The last class leads, and pulls the others into round 0.
        let mut trigger = None;
        for (agent, _) in initial.iter_mut().rev() {
            clock.enter(agent, trigger.as_ref()).map_err(|halt| {
                Error::Program(format!(
                    "its first stage halts at once with {halt:?}; start with another"
                ))
            })?;
            trigger.get_or_insert(*agent);
        }
        Ok(Self { clock, initial, starts: Input::ALL.map(|input| fallback.start(input)), fallback })
    }
}

impl<F: Protocol> McPlus<F> {
    /// The number of rounds of all stages.
    pub fn rounds(&self) -> usize {
        self.clock.slots.len()
    }

    /// All values of a field, except of `value`, whose values depend on the stage.
    pub(crate) fn field_values(&self, field: &str) -> Option<Vec<String>> {
        let slots = &self.clock.slots;
        let mut values: Vec<String> = match field {
            "stage" => slots.iter().map(|slot| slot.stage.name().to_owned()).collect(),
            "round" => (0..slots.len()).map(|round| round.to_string()).collect(),
            "role" => ROLES.map(str::to_owned).into(),
            _ => return None,
        };
        values.push(FALLBACK.to_owned());
        Some(values)
    }

    /// The stage of the latest round that has begun, and the share of the rounds before it.
    ///
    /// After an anomaly that is `("fallback", 1.0)`.
    pub fn progress(&self, configuration: &[(State<F::State>, u64)]) -> (&'static str, f64) {
        let mut latest = 0;
        for (state, _) in configuration {
            match state {
                State::Fast(agent) => latest = latest.max(agent.round),
                State::Slow(_) => return (FALLBACK, 1.0),
            }
        }
        let share = f64::from(latest) / f64::from(self.clock.last_round().max(1));
        (self.clock.slot(latest).stage.name(), share)
    }

    #[doc(hidden)]
    pub fn stages(&self) -> Stages {
        Stages::new(self.clock.clone(), &self.initial, self.fallback.expected())
    }

    /// The same protocol, with its fallback and that one's states wrapped in other types.
    pub(crate) fn wrap_fallback<G: Protocol>(
        self,
        wrap: impl FnOnce(F) -> G,
        wrap_state: impl FnMut(F::State) -> G::State,
    ) -> McPlus<G> {
        McPlus {
            clock: self.clock,
            initial: self.initial,
            fallback: wrap(self.fallback),
            starts: self.starts.map(wrap_state),
        }
    }

    /// The state in which `agent` joins the fallback; `None` if its input is stripped.
    fn join(&self, agent: &Agent) -> Option<State<F::State>> {
        let input = agent.input().ok()?;
        Some(State::Slow(self.starts[input as usize].clone()))
    }

    #[inline]
    fn meet(&self, initiator: &Agent, responder: &Agent) -> Transition<State<F::State>> {
        let (mut a, mut b) = (*initiator, *responder);
        match self.clock.meet(&mut a, &mut b) {
            [Ok(()), Ok(())] if a == *initiator && b == *responder => Transition::Null,
            [Ok(()), Ok(())] => Transition::To(State::Fast(a), State::Fast(b)),
            results => self.signal(a, b, results).unwrap_or(Transition::NeedsCargo),
        }
    }

    /// Each agent that signals enters the fallback. `None` if that, or the rule, needs cargo.
    #[cold]
    fn signal(
        &self,
        a: Agent,
        b: Agent,
        [result_a, result_b]: [Result<(), Halt>; 2],
    ) -> Option<Transition<State<F::State>>> {
        let Err(Halt::Anomaly(cause)) = result_a.and(result_b) else {
            return None;
        };
        let settle = |agent, result| match result {
            Ok(()) => Some(State::Fast(agent)),
            Err(Halt::Anomaly(_)) => self.join(&agent),
            Err(Halt::NeedsCargo) => None,
        };
        let (a, b) = (settle(a, result_a)?, settle(b, result_b)?);
        Some(Transition::Anomaly(cause, a, b))
    }
}

impl<F: Protocol> Protocol for McPlus<F> {
    type State = State<F::State>;

    fn initial(&self) -> Vec<(Self::State, u64)> {
        (self.initial.iter()).map(|&(agent, count)| (State::Fast(agent), count)).collect()
    }

    #[inline]
    fn transition(&self, a: &Self::State, b: &Self::State) -> Transition<Self::State> {
        let joined = match (a, b) {
            (State::Fast(a), State::Fast(b)) => return self.meet(a, b),
            (State::Slow(a), State::Slow(b)) => {
                return self.fallback.transition(a, b).map(State::Slow);
            }
            (State::Fast(a), State::Slow(_)) => self.join(a).map(|a| (a, b.clone())),
            (State::Slow(_), State::Fast(b)) => self.join(b).map(|b| (a.clone(), b)),
        };
        joined.map_or(Transition::NeedsCargo, |(a, b)| Transition::To(a, b))
    }

    /// Only agents that are all in the last round, or all in the fallback, say anything.
    fn output(&self, configuration: &[(Self::State, u64)]) -> Option<Output> {
        let last = self.clock.last_round();
        let (mut finished, mut slow) = (Vec::new(), Vec::new());
        for (state, count) in configuration {
            match state {
                State::Fast(agent) if agent.round == last => finished.push((*agent, *count)),
                State::Fast(_) => return None,
                State::Slow(state) => slow.push((state.clone(), *count)),
            }
        }
        match (finished.is_empty(), slow.is_empty()) {
            (false, true) => self.clock.slot(last).stage.output(&finished),
            (true, false) => self.fallback.output(&slow),
            _ => None,
        }
    }

    fn expected(&self) -> Option<Output> {
        self.fallback.expected()
    }

    fn state_name(&self, state: &Self::State) -> String {
        match state {
            State::Fast(agent) => names::of_agent(agent),
            State::Slow(state) => FALLBACK_PREFIX.to_owned() + &self.fallback.state_name(state),
        }
    }

    fn fields(&self, state: &Self::State) -> Vec<(&'static str, String)> {
        let (stage, round, role, value) = match state {
            State::Fast(agent) => (
                self.clock.slot(agent.round).stage.name(),
                agent.round.to_string(),
                ROLES[usize::from(agent.leader)],
                agent.local.to_string(),
            ),
            State::Slow(state) => {
                (FALLBACK, FALLBACK.to_owned(), FALLBACK, self.fallback.state_name(state))
            }
        };
        vec![
            ("stage", stage.to_owned()),
            ("round", round),
            ("role", role.to_owned()),
            ("value", value),
        ]
    }

    #[inline]
    fn without_cargo(&self, state: &Self::State) -> Option<Self::State> {
        match state {
            State::Fast(agent) => agent.stripped().map(State::Fast),
            State::Slow(_) => None,
        }
    }

    #[inline]
    fn with_cargo(&self, stripped: &Self::State, owner: &Self::State) -> Self::State {
        match (stripped, owner) {
            (State::Fast(agent), State::Fast(owner)) => State::Fast(agent.with_cargo_of(owner)),
            _ => stripped.clone(),
        }
    }
}

impl<F: ParseState> ParseState for McPlus<F> {
    fn parse_state(&self, name: &str) -> Option<Self::State> {
        if let Some(name) = name.strip_prefix(FALLBACK_PREFIX) {
            return self.fallback.parse_state(name).map(State::Slow);
        }
        let agent = names::parse_agent(name)?;
        let on_clock = agent.round <= self.clock.last_round()
            && agent.counter < self.clock.interactions_per_round;
        on_clock.then_some(State::Fast(agent))
    }
}
