//! The names of the engines.

use std::fmt;
use std::str::FromStr;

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
    /// For reaction networks: one reaction at a time. Best for few molecules.
    Direct,
    /// For reaction networks: windows of about `n^(2/3)` reactions. Best for many molecules.
    Tube,
}

impl Engine {
    /// Every engine that runs a population protocol.
    pub const ALL: &[Self] = &[Self::Auto, Self::Agents, Self::Jump, Self::Batch, Self::Forest];

    /// Every engine that runs a reaction network.
    pub const FOR_NETWORKS: &[Self] = &[Self::Auto, Self::Direct, Self::Tube];

    fn name(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Agents => "agents",
            Self::Jump => "jump",
            Self::Batch => "batch",
            Self::Forest => "forest",
            Self::Direct => "direct",
            Self::Tube => "tube",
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
        let known = Self::ALL.iter().chain(Self::FOR_NETWORKS).find(|engine| engine.name() == name);
        known.copied().ok_or_else(|| Error::UnknownEngine(name.to_owned()))
    }
}
