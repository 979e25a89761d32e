//! The state of an agent that runs the fast stages: the paper's tuple (A₀)(A₁)(A₂)(A₃).

use std::cmp::Ordering;

use super::cargo::Cargo;
use super::{Halt, Input};

/// An agent that has not joined the fallback, as a [`Stage`](super::Stage) sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Agent {
    pub(super) round: u16,
    /// A leader's interactions in this round; 0 for a follower.
    pub(super) counter: u16,
    pub(super) leader: bool,
    pub(super) local: Local,
    /// `None` while an engine has stripped it.
    cargo: Option<Cargo>,
}

/// A₃: what an agent knows within one stage.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u8)]
pub(super) enum Local {
    /// Nothing. In leader election: a leader that has not flipped, or a follower without news.
    Idle,

    /// Flipped heads in this round, or learned that some leader did.
    Heads,
    /// A leader that flipped tails, and has not learned of heads.
    Tails,

    /// (a)
    Value(i16),
    /// (x_win)
    XWinning,
    /// (y_win)
    YWinning,
    /// (X_win), (tie) or (Y_win): how |X| compares with |Y|.
    Verdict(Ordering),

    /// φ, a free agent.
    Phi,
    /// λ, the leader without mass.
    Lambda,
    /// λ_r, the leader with the mass of this round's weight.
    LambdaR,
    /// w_r(i), which holds mass m_i of weight W_r. One agent of a weight may be its `holder`.
    Share { r: u8, i: u8, holder: bool },
    /// w, a member of a finished weight.
    W,
    /// m(1): some weight failed to unfold.
    M1,
    /// m(2): the leader knows it, and creation is over.
    M2,

    /// The value of a predicate.
    Answer(bool),
    /// Holds a 1 at this position of a binary number.
    Bit(u8),
    /// Holds 1s at this position and the next, until it passes one on.
    TwoBits(u8),
}

impl Agent {
    pub(super) fn new(leader: bool, cargo: Cargo) -> Self {
        Self { round: 0, counter: 0, leader, local: Local::Idle, cargo: Some(cargo) }
    }

    /// Whether it is a leader.
    pub fn is_leader(&self) -> bool {
        self.leader
    }

    /// The input sets that it belongs to. This is cargo: pass the error on with `?`.
    pub fn input(&self) -> Result<Input, Halt> {
        Ok(self.cargo()?.input)
    }

    /// Its local state, if that is a number.
    pub fn value(&self) -> Option<i16> {
        match self.local {
            Local::Value(value) => Some(value),
            _ => None,
        }
    }

    /// Replaces its local state with a number, whose meaning is up to the stage.
    pub fn set_value(&mut self, value: i16) {
        self.local = Local::Value(value);
    }

    /// The verdict that it holds, such as Majority's. Having none is the anomaly `no-verdict`.
    pub fn verdict(&self) -> Result<Ordering, Halt> {
        match self.local {
            Local::Verdict(verdict) => Ok(verdict),
            _ => Err(Halt::Anomaly("no-verdict")),
        }
    }

    /// Replaces its local state with a verdict, for the next stage to read.
    pub fn set_verdict(&mut self, verdict: Ordering) {
        self.local = Local::Verdict(verdict);
    }

    // The field is private to this file, so no stage can read cargo without declaring it.
    pub(super) fn cargo(&self) -> Result<Cargo, Halt> {
        self.cargo.ok_or(Halt::NeedsCargo)
    }

    pub(super) fn cargo_mut(&mut self) -> Result<&mut Cargo, Halt> {
        self.cargo.as_mut().ok_or(Halt::NeedsCargo)
    }

    pub(super) fn stripped(self) -> Option<Self> {
        self.cargo.map(|_| Self { cargo: None, ..self })
    }

    pub(super) fn with_cargo_of(self, owner: &Self) -> Self {
        Self { cargo: owner.cargo, ..self }
    }
}
