//! Composing stages in sequence and in loops (Theorem 3).

use std::sync::Arc;

use super::clock::{Clock, Slot};
use super::stages::LeaderElection;
use super::{Fallback, McPlus, Round, Settings, Stage};
use crate::Error;
use crate::number::ceil_log2;

const MAX_ROUNDS: usize = u16::MAX as usize;

/// A sequence of stages under construction. [`or_else`](Self::or_else) reports any mistake in it.
#[derive(Clone, Debug)]
#[must_use]
pub struct Program {
    pub(super) settings: Settings,
    pub(super) has_weights: bool,
    pub(super) notes: usize,
    slots: Vec<Slot>,
    election_end: u16,
    mistake: Option<Error>,
}

impl Program {
    /// An empty program, in which one agent is the leader from the start.
    pub fn given_leader(settings: Settings) -> Self {
        Self {
            settings,
            has_weights: false,
            notes: 0,
            slots: Vec::new(),
            election_end: 0,
            mistake: None,
        }
    }

    /// A program in which all agents start as leaders, and LeaderElection (Algorithm 2) runs first.
    pub fn leader_election(settings: Settings) -> Self {
        let rounds = settings.election_rounds();
        Self {
            election_end: rounds,
            ..Self::given_leader(settings).then(LeaderElection { rounds })
        }
    }

    /// Appends a stage.
    pub fn then(mut self, stage: impl Stage + 'static) -> Self {
        let rounds = stage.rounds(self.settings.log.into());
        if rounds == 0 {
            let problem = format!("stage {} has no round; give it at least 1", stage.name());
            return self.refuse(Error::Program(problem));
        }
        if self.slots.len() + usize::from(rounds) > MAX_ROUNDS {
            let problem = format!("it has more than {MAX_ROUNDS} rounds; use fewer stages");
            return self.refuse(Error::Program(problem));
        }
        let stage: Arc<dyn Stage> = Arc::new(stage);
        self.slots.extend((0..rounds).map(|index| Slot {
            stage: stage.clone(),
            round: Round { index, is_last: index == rounds - 1 },
        }));
        self
    }

    /// Appends the stages of `body` once for each item: a loop, unrolled into rounds.
    pub fn for_each<T>(
        self,
        items: impl IntoIterator<Item = T>,
        body: impl FnMut(Self, T) -> Self,
    ) -> Self {
        items.into_iter().fold(self, body)
    }

    /// The stable protocol that runs these stages, and `fallback` after any anomaly (Theorem 2).
    pub fn or_else<F: Fallback>(self, fallback: F) -> Result<McPlus<F>, Error> {
        if let Some(mistake) = self.mistake {
            return Err(mistake);
        }
        let n = headcount_core::population(&fallback.inputs())?;
        let (log, least) = (self.settings.log, ceil_log2(n));
        if log < least {
            let problem = format!(
                "{log} is below log2({n}), which can give wrong answers; use at least {least}"
            );
            return Err(Error::parameter("log", problem));
        }
        if self.slots.len() == usize::from(self.election_end) {
            // Surplus leaders only signal once the election is over.
            let problem = "it has no stage past the choice of a leader; append one";
            return Err(Error::Program(problem.to_owned()));
        }
        let clock = Clock {
            slots: self.slots.into(),
            interactions_per_round: self.settings.interactions_per_round(),
            election_end: self.election_end,
        };
        McPlus::new(clock, fallback)
    }

    pub(super) fn refuse(mut self, mistake: Error) -> Self {
        self.mistake.get_or_insert(mistake);
        self
    }
}
