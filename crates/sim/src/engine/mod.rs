//! The engines. Each advances the same chain by the same law, at a different cost.

mod agents;
mod batch;
mod batches;
mod forest;
mod jump;
mod lookup;
mod schedule;
mod sieve;
mod slot_array;

use std::fmt;
use std::str::FromStr;

pub(crate) use agents::Agents;
pub(crate) use batches::Batches;
pub(crate) use jump::{Jump, Leash};

use crate::Error;

/// A way to sample the chain. The choice affects speed and what a seed gives, never the law.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// Switches among the others during a run, by a cost model.
    #[default]
    Auto,
    /// An array of agents, one interaction at a time. The reference.
    Agents,
    /// Skips null interactions. Best when few pairs are effective.
    Jump,
    /// The classic collision-free batches of about `√n` interactions.
    Batch,
    /// Batches of about `n^(2/3)` interactions. Best when n is large and much happens.
    Forest,
}

impl Engine {
    /// Every engine.
    pub const ALL: &[Self] = &[Self::Auto, Self::Agents, Self::Jump, Self::Batch, Self::Forest];

    fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Agents => "agents",
            Self::Jump => "jump",
            Self::Batch => "batch",
            Self::Forest => "forest",
        }
    }
}

impl fmt::Display for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for Engine {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        let known = Self::ALL.iter().find(|engine| engine.name() == name);
        known.copied().ok_or_else(|| Error::UnknownEngine(name.to_owned()))
    }
}
