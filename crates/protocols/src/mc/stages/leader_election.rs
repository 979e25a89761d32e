//! Algorithm 2, LeaderElection. The clock signals the anomaly `leaders`, in all later rounds.

use crate::mc::agent::Local::{Heads, Idle, Tails};
use crate::mc::{Agent, Halt, Round, Stage};

pub(in crate::mc) struct LeaderElection {
    /// ⌈d·LOG⌉ + 1
    pub rounds: u16,
}

impl Stage for LeaderElection {
    fn name(&self) -> &'static str {
        "leader-election"
    }

    fn rounds(&self, _log: u16) -> u16 {
        self.rounds
    }

    fn enter(&self, _: Round, agent: &mut Agent, _: Option<&Agent>) -> Result<(), Halt> {
        agent.local = Idle;
        Ok(())
    }

    fn interact(&self, _: Round, initiator: &mut Agent, responder: &mut Agent) -> Result<(), Halt> {
        // Each leader flips once a round, and the scheduler is its coin.
        for (agent, side) in [(&mut *initiator, Heads), (&mut *responder, Tails)] {
            if agent.leader && agent.local == Idle {
                agent.local = side;
            }
        }
        // The news that H was flipped spreads, and a leader that flipped T becomes a follower.
        if initiator.local == Heads || responder.local == Heads {
            for agent in [initiator, responder] {
                if agent.local == Tails {
                    (agent.leader, agent.counter) = (false, 0);
                }
                agent.local = Heads;
            }
        }
        Ok(())
    }
}
