//! An MC+ protocol without its fallback.

use std::collections::BTreeSet;
use std::sync::{Mutex, PoisonError};

use headcount_core::{Output, Protocol, Transition};

use super::Counts;
use crate::mc::clock::Clock;
use crate::mc::{Agent, Halt, names};

/// The same chain as an [`McPlus`](crate::mc::McPlus) up to its first anomaly.
///
/// Agents that signal stay as they are, and the anomaly's cause is followed by its round.
#[derive(Clone, Debug)]
pub struct Stages {
    pub(super) clock: Clock,
    pub(super) population: f64,
    initial: Vec<(Agent, u64)>,
    expected: Option<Output>,
}

impl Stages {
    pub(in crate::mc) fn new(clock: Clock, initial: &Counts, expected: Option<Output>) -> Self {
        let population = super::count_where(initial, |_| true);
        Self { clock, population, initial: initial.to_vec(), expected }
    }

    /// The cause and the round in one of this protocol's anomalies.
    pub fn read_signal(signal: &str) -> (&str, u16) {
        let (cause, round) = signal.rsplit_once(' ').expect("a signal ends with its round");
        (cause, round.parse().expect("a round is a number"))
    }

    /// The latest round that has begun, and the most interactions that a leader has had in it.
    pub fn front(&self, counts: &Counts) -> (u16, u16) {
        let live = counts.iter().filter(|(_, count)| *count > 0);
        live.map(|(agent, _)| (agent.round, agent.counter)).max().unwrap_or_default()
    }

    /// The round that never ends.
    pub fn last_round(&self) -> u16 {
        self.clock.last_round()
    }
}

/// Anomalies carry static text, so each pair of cause and round is made once and kept.
#[cold]
fn signal(cause: &str, round: u16) -> &'static str {
    static KNOWN: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());
    let text = format!("{cause} {round}");
    let mut known = KNOWN.lock().unwrap_or_else(PoisonError::into_inner);
    known.get(&*text).copied().unwrap_or_else(|| {
        let kept = &*text.leak();
        known.insert(kept);
        kept
    })
}

impl Protocol for Stages {
    type State = Agent;

    fn initial(&self) -> Vec<(Agent, u64)> {
        self.initial.clone()
    }

    #[inline]
    fn transition(&self, initiator: &Agent, responder: &Agent) -> Transition<Agent> {
        let (mut a, mut b) = (*initiator, *responder);
        let (cause, round) = match self.clock.meet(&mut a, &mut b) {
            [Ok(()), Ok(())] if a == *initiator && b == *responder => return Transition::Null,
            [Ok(()), Ok(())] => return Transition::To(a, b),
            [Err(Halt::Anomaly(cause)), Err(Halt::Anomaly(_))] => (cause, a.round.max(b.round)),
            [Err(Halt::Anomaly(cause)), Ok(())] => (cause, a.round),
            [Ok(()), Err(Halt::Anomaly(cause))] => (cause, b.round),
            _ => return Transition::NeedsCargo,
        };
        Transition::Anomaly(signal(cause, round), *initiator, *responder)
    }

    fn output(&self, configuration: &Counts) -> Option<Output> {
        let last = self.clock.last_round();
        let is_finished = configuration.iter().all(|(agent, _)| agent.round == last);
        self.clock.slot(last).stage.output(is_finished.then_some(configuration)?)
    }

    fn expected(&self) -> Option<Output> {
        self.expected.clone()
    }

    fn state_name(&self, agent: &Agent) -> String {
        names::of_agent(agent)
    }

    #[inline]
    fn without_cargo(&self, agent: &Agent) -> Option<Agent> {
        agent.stripped()
    }

    #[inline]
    fn with_cargo(&self, stripped: &Agent, owner: &Agent) -> Agent {
        stripped.with_cargo_of(owner)
    }
}
