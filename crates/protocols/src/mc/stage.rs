//! What a stage is.

use headcount_core::Output;

use super::Agent;
use super::risk::Profile;

/// A fast protocol that is active for a fixed number of rounds.
///
/// It must keep the paper's promise: if no agent ever signals an anomaly, its result is right. The
/// clock guarantees that every agent passes through every round in order, or an anomaly follows.
pub trait Stage: Send + Sync {
    /// Its name in progress bars and in the field `stage`.
    fn name(&self) -> &'static str;

    /// How many rounds it takes, at least 1, given LOG.
    fn rounds(&self, _log: u16) -> u16 {
        1
    }

    /// `agent` enters `round`, with the local state that it had in the round before.
    ///
    /// A follower is pulled in by a `trigger` that is in the round already. A leader has none.
    fn enter(&self, round: Round, agent: &mut Agent, trigger: Option<&Agent>) -> Result<(), Halt>;

    /// Two agents in `round` meet. If the stage is a program's last, this must die out.
    fn interact(
        &self,
        _round: Round,
        _initiator: &mut Agent,
        _responder: &mut Agent,
    ) -> Result<(), Halt> {
        Ok(())
    }

    /// What the agents say when this is the last stage, and all are in its last round.
    fn output(&self, _configuration: &[(Agent, u64)]) -> Option<Output> {
        None
    }

    #[doc(hidden)]
    fn profile(&self) -> Profile {
        Profile::default()
    }
}

/// A round of a stage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Round {
    /// Its number within the stage, from 0.
    pub index: u16,
    /// Whether it is the stage's last.
    pub is_last: bool,
}

/// Why a rule of a stage does not go on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Halt {
    /// The entering agent, or both that interact, signal an anomaly with this cause.
    Anomaly(&'static str),
    /// The rule read cargo that an engine had stripped. The engine will ask again.
    NeedsCargo,
}
