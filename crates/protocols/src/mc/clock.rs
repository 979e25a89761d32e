//! The round clock (Section 3.1), which decides what a meeting of two fast agents does.

use std::cmp::Ordering;
use std::fmt;
use std::sync::Arc;

use super::{Agent, Halt, Round, Stage};

/// One round of a program.
#[derive(Clone)]
pub(super) struct Slot {
    pub stage: Arc<dyn Stage>,
    pub round: Round,
}

impl fmt::Debug for Slot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.stage.name(), self.round.index)
    }
}

#[derive(Clone, Debug)]
pub(super) struct Clock {
    pub slots: Arc<[Slot]>,
    /// ⌈c·LOG⌉
    pub interactions_per_round: u16,
    /// The first round past leader election.
    pub election_end: u16,
}

impl Clock {
    pub fn last_round(&self) -> u16 {
        (self.slots.len() - 1) as u16
    }

    pub fn slot(&self, round: u16) -> &Slot {
        &self.slots[usize::from(round)]
    }

    /// Updates initiator and responder, and says for each whether it halts.
    #[inline]
    pub fn meet(&self, a: &mut Agent, b: &mut Agent) -> [Result<(), Halt>; 2] {
        if a.round.abs_diff(b.round) > 1 {
            return [Err(Halt::Anomaly("clock")); 2];
        }
        if a.leader && b.leader && a.round.max(b.round) >= self.election_end {
            return [Err(Halt::Anomaly("leaders")); 2];
        }
        let [result_a, result_b] = match a.round.cmp(&b.round) {
            Ordering::Less => [self.advance(a, Some(b)), Ok(())],
            Ordering::Greater => [Ok(()), self.advance(b, Some(a))],
            Ordering::Equal => {
                let Slot { stage, round } = self.slot(a.round);
                [stage.interact(*round, a, b); 2]
            }
        };
        [result_a.and_then(|()| self.count(a)), result_b.and_then(|()| self.count(b))]
    }

    /// A leader counts its interactions, and starts the next round when it has had enough.
    #[inline]
    fn count(&self, agent: &mut Agent) -> Result<(), Halt> {
        if agent.leader && agent.round < self.last_round() {
            agent.counter += 1;
            if agent.counter == self.interactions_per_round {
                return self.advance(agent, None);
            }
        }
        Ok(())
    }

    #[inline]
    fn advance(&self, agent: &mut Agent, trigger: Option<&Agent>) -> Result<(), Halt> {
        agent.round += 1;
        agent.counter = 0;
        self.enter(agent, trigger)
    }

    /// Applies the entry rule of the agent's round. The paper's leaders never read a trigger.
    #[inline]
    pub fn enter(&self, agent: &mut Agent, trigger: Option<&Agent>) -> Result<(), Halt> {
        let Slot { stage, round } = self.slot(agent.round);
        let trigger = trigger.filter(|_| !agent.leader);
        stage.enter(*round, agent, trigger)
    }
}
