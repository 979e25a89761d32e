//! The engines. Each advances the same chain by the same law, at a different cost.

mod agents;
mod batches;
mod classic;
mod forest;
mod holdout;
mod jump;
mod loners;
mod lookup;
mod lottery;
mod schedule;
mod sieve;
mod slot_array;
mod thinning;

pub(crate) use agents::{Agents, SharedPacking};
pub(crate) use batches::{Batches, MAX_ROOM};
pub(crate) use jump::{Jump, Leash};
