//! Schedules: spelling out a path of configurations as interactions, and replaying them.

use hashbrown::HashMap;
use headcount_core::{Protocol, population};

use crate::Error;
use crate::meter::{Meter, PROTOCOL_CALL};
use crate::packing::pack_after;
use crate::space::Space;
use crate::states::outcomes;

/// One interaction of a schedule.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Step<S> {
    /// The states of the initiator and the responder.
    pub before: (S, S),
    /// Their new states. For a randomized rule this picks one outcome.
    pub after: (S, S),
    /// The cause of the anomaly that it signals, if any. [`replay`] does not read it.
    pub anomaly: Option<&'static str>,
}

impl<S> Step<S> {
    /// The interaction in which an initiator and a responder go from `before` to `after`.
    pub fn new(before: (S, S), after: (S, S)) -> Self {
        Self { before, after, anomaly: None }
    }

    pub(crate) fn map<T>(&self, convert: impl Fn(&S) -> T) -> Step<T> {
        Step {
            before: (convert(&self.before.0), convert(&self.before.1)),
            after: (convert(&self.after.0), convert(&self.after.1)),
            anomaly: self.anomaly,
        }
    }
}

/// Runs `schedule` from the initial configuration, and returns the configuration it ends in.
///
/// It uses nothing but the protocol, so it checks a counterexample independently of the search.
/// Each step needs its two agents to exist, and its result to be a change that the rule can make.
/// States come in order of first appearance.
pub fn replay<P: Protocol>(
    protocol: &P,
    schedule: &[Step<P::State>],
) -> Result<Vec<(P::State, u64)>, Error> {
    let initial = protocol.initial();
    population(&initial)?;
    let mut agents = Agents { counts: Vec::new(), places: HashMap::new() };
    for (state, count) in initial.iter().filter(|(_, count)| *count > 0) {
        *agents.count(state) += count;
    }
    for (step, Step { before, after, .. }) in (1..).zip(schedule) {
        let name = |state| protocol.state_name(state);
        for state in [&before.0, &before.1] {
            let count = agents.count(state);
            *count = count.checked_sub(1).ok_or_else(|| Error::Replay {
                step,
                reason: format!("too few agents are in state {}", name(state)),
            })?;
        }
        let possible = outcomes(protocol, &before.0, &before.1)?;
        if !possible.iter().any(|outcome| outcome.to == *after) {
            let [a, b, c, d] = [&before.0, &before.1, &after.0, &after.1].map(name);
            let reason = format!("the protocol has no rule {a} + {b} -> {c} + {d}");
            return Err(Error::Replay { step, reason });
        }
        *agents.count(&after.0) += 1;
        *agents.count(&after.1) += 1;
    }
    agents.counts.retain(|(_, count)| *count > 0);
    Ok(agents.counts)
}

struct Agents<S> {
    counts: Vec<(S, u64)>,
    places: HashMap<S, usize>,
}

impl<S: Clone + Eq + std::hash::Hash> Agents<S> {
    fn count(&mut self, state: &S) -> &mut u64 {
        let place = *self.places.entry(state.clone()).or_insert_with(|| {
            self.counts.push((state.clone(), 0));
            self.counts.len() - 1
        });
        &mut self.counts[place].1
    }
}

/// An interaction that turns the configuration `source` into its successor `target`.
pub(crate) fn step_between(
    space: &mut Space,
    source: u32,
    target: u32,
    meter: &mut Meter,
) -> Result<Step<u32>, Error> {
    let counts = space.counts(source);
    let sorted = |(a, b): (u32, u32)| (a.min(b), a.max(b));
    let mut packed = Vec::new();
    for &(a, count) in &counts {
        for &(b, _) in counts.iter().filter(|(b, _)| a != *b || count > 1) {
            meter.tick(PROTOCOL_CALL)?;
            for outcome in space.rules.outcomes(a, b)? {
                packed.clear();
                pack_after(&counts, sorted((a, b)), sorted(outcome.to), &mut packed);
                if packed == space.store.packed(target) {
                    return Ok(Step {
                        before: (a, b),
                        after: outcome.to,
                        anomaly: outcome.anomaly,
                    });
                }
            }
        }
    }
    Err(Error::Impure)
}
