//! Where an MC+ protocol can fail, and about how likely that is, for `headcount-rare`.
//!
//! [`Stages`] is the protocol up to its first anomaly. Each anomaly has at most one [`Blame`], which
//! is exact. A [`Hazard`] guesses the chance of one blame, and that guess only steers effort.

mod election;
mod hazard;
mod majority;
mod stages;
mod weights;
mod window;

pub use hazard::{Blame, FEW_LEADERS, Hazard};
pub use stages::Stages;

use super::Agent;
use crate::chain::Chain;

/// States, with or without cargo, and their counts. A state may repeat.
type Counts = [(Agent, u64)];

/// What the hazards know of a stage.
#[derive(Clone, Debug, Default)]
pub struct Profile(pub(super) Shape);

#[derive(Clone, Debug, Default)]
pub(super) enum Shape {
    #[default]
    Other,
    /// Values double on entering each round after the first `levelling + 1`.
    Majority {
        levelling: u16,
    },
    Creation {
        chain: Chain,
        wide: bool,
    },
}

fn count_where(counts: &Counts, test: impl Fn(&Agent) -> bool) -> f64 {
    counts.iter().filter(|(agent, _)| test(agent)).map(|(_, count)| count).sum::<u64>() as f64
}

/// The chance that there is any, from the mean number. It stays below 1, which means *settled*.
fn any_of(mean: f64) -> f64 {
    0.99 * mean / (1.0 + mean)
}
