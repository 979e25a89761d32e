//! The clock and each stage on its own, to measure them. All but the election are given a leader.

use crate::Error;
use crate::classics::SlowLeader;
use crate::error::check_range;
use crate::mc::{McPlus, Program, Rival, Settings};
use crate::slow::{GiveUp, SlowMajority};

/// The round clock, from round 0 to round `rounds`, at most 65,534. It outputs true at the end.
pub fn clock(n: u64, rounds: u64, settings: Settings) -> Result<McPlus<GiveUp>, Error> {
    check_range("rounds", rounds, 1..=u64::from(u16::MAX - 1))?;
    Program::given_leader(settings).idle_for(rounds as u16 + 1).or_else(GiveUp::new(n, 0)?)
}

/// LeaderElection, and a last round whose output is the number of leaders.
pub fn leader_election(n: u64, settings: Settings) -> Result<McPlus<SlowLeader>, Error> {
    Program::leader_election(settings).output_leaders().or_else(SlowLeader::new(n)?)
}

/// Majority between `x` and `y` agents, `overlap` of them in both sets: `X`, `Y` or `tie`.
pub fn majority(
    n: u64,
    x: u64,
    y: u64,
    overlap: u64,
    settings: Settings,
) -> Result<McPlus<SlowMajority>, Error> {
    Program::given_leader(settings)
        .majority(Rival::InputY)
        .or_else(SlowMajority::new(n, x, y, overlap)?)
}

/// m-WeightCreation with its check against X. The output is the size of the heaviest weight.
pub fn weights(n: u64, x: u64, m: u64, settings: Settings) -> Result<McPlus<GiveUp>, Error> {
    Program::given_leader(settings)
        .weight_creation(m)
        .output_heaviest_weight()
        .or_else(GiveUp::new(n, x)?)
}
