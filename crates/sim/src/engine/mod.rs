//! The engines. Each advances the same chain by the same law, at a different cost.

mod agents;
mod batch;
mod batches;
mod forest;
mod holdout;
mod jump;
mod lookup;
mod schedule;
mod sieve;
mod slot_array;

pub(crate) use agents::{Agents, SharedPacking};
pub(crate) use batches::Batches;
pub(crate) use jump::{Jump, Leash};
