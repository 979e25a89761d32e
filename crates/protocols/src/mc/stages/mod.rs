//! The paper's stages, each with the methods that append it to a program.

mod bits;
mod leader_election;
mod majority;
mod pan;
mod reports;
mod verdicts;
mod weight_creation;

pub(super) use leader_election::LeaderElection;
pub use majority::Rival;
