//! Well-known protocols with a few states, and two that serve as benchmarks.

mod epidemic;
mod leader;
mod majority;
mod mix;
mod rps;

pub use epidemic::{Epidemic, Health};
pub use leader::{Rank, SlowLeader};
pub use majority::{ApproxMajority, FourStateMajority, Opinion, Vote};
pub use mix::Mix;
pub use rps::{RockPaperScissors, Species};
