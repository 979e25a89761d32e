//! Switches that let tests reach, at a small n, what only a large n would bring about.

use std::ops::Deref;

/// Departures from the normal choices. None changes the law of a run, except a [`Fault`].
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tuning {
    /// The forest's mean degree, in place of the cost model's.
    pub degree: Option<f64>,
    /// `auto` picks a random engine after every few interactions.
    pub restless: bool,
    /// Cargo is stripped before every step, even if a rule is about to ask for it.
    pub always_strip: bool,
    /// The agent array reads the table as it is.
    pub never_pack: bool,
    /// Cargo stays on.
    pub never_strip: bool,
    /// Batches use views even where they might end in silence, whose time is then rounded up.
    pub always_views: bool,
    /// The forest goes through the sieve whenever it can, with only lone agents as scarce.
    pub always_sieve: bool,
    /// `agents` draws its agents from the counts, in short rounds.
    pub always_lottery: bool,
    /// Batches leave lone agents out whenever there are any.
    pub always_hold: bool,
    /// The forest pools its quartets whenever it may.
    pub always_pool: bool,
    /// Meetings split their tables into all their parts, however small.
    pub always_split: bool,
    /// Batches ignore the grid, whose cells have few interactions at a tiny n. `degree` implies it.
    pub uncut: bool,
    #[cfg(test)]
    pub fault: Option<Fault>,
}

/// A run's tuning. Outside the tests it is a constant, so that the switches compile out.
#[derive(Clone, Copy, Default)]
pub(crate) struct Tuned(#[cfg(test)] pub Tuning);

impl Deref for Tuned {
    type Target = Tuning;

    #[cfg(test)]
    fn deref(&self) -> &Tuning {
        &self.0
    }

    #[cfg(not(test))]
    #[inline(always)]
    fn deref(&self) -> &Tuning {
        &Tuning {
            degree: None,
            restless: false,
            always_strip: false,
            never_pack: false,
            never_strip: false,
            always_views: false,
            always_sieve: false,
            always_lottery: false,
            always_hold: false,
            always_pool: false,
            always_split: false,
            uncut: false,
        }
    }
}

/// Deliberate errors, with which the tests show that they would notice one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    LowerAgentInitiates,
    JumpSkipsOneMore,
    BatchCollidesWithFreshOnly,
    ForestKeepsEdgeOrder,
    HubsAlwaysInitiate,
    PathsStartInTheMiddle,
    IdleStatesMayReact,
    ViewsIgnoreResponders,
    SieveForgetsScarceAgents,
    SieveRunsItsCoreFast,
    LonersCountTwice,
    PathsKeepTheirHub,
    HalvesGetTheirOwnKinds,
    EventsAtBatchEnd,
    CargoReversed,
    BatchOvershoots,
    OneHeldAgentRests,
    JumpForgetsWeight,
    PairsShareAToss,
    LotteryForgetsDrawnAgents,
    GamblesForgetEarlierOutcomes,
    ThinnedEventsComeEvenly,
}

impl Tuning {
    #[cfg(test)]
    pub fn has(&self, fault: Fault) -> bool {
        self.fault == Some(fault)
    }

    #[cfg(not(test))]
    #[inline(always)]
    pub fn has(&self, _: Fault) -> bool {
        false
    }
}
