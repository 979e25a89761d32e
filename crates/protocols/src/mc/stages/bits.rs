//! Reading the pan as a binary number, one agent for each 1 (the paper's conclusion).

use headcount_core::Output;

use crate::mc::agent::Local::{Bit, Idle, TwoBits};
use crate::mc::cargo::Place;
use crate::mc::{Agent, Halt, Program, Round, Stage};
use crate::state::{binary_number, either_order};

impl Program {
    /// Appends the output round of a program whose weights have holders.
    pub(crate) fn output_bits(self) -> Self {
        self.then(Bits)
    }
}

struct Bits;

impl Stage for Bits {
    fn name(&self) -> &'static str {
        "output"
    }

    fn enter(&self, _: Round, agent: &mut Agent, _: Option<&Agent>) -> Result<(), Halt> {
        let cargo = agent.cargo()?;
        agent.local = match (cargo.place, cargo.copies_of_u) {
            (Place::Holder(level), _) if cargo.on_pan => Bit(level),
            (Place::HolderOfU(level), 1) => Bit(level),
            (Place::HolderOfU(level), 2) => Bit(level.saturating_add(1)),
            (Place::HolderOfU(level), 3) => TwoBits(level),
            _ => Idle,
        };
        Ok(())
    }

    // A number up to n has fewer 1s than there are agents, and the last round never ends, so the
    // spare bit always finds a taker.
    fn interact(&self, _: Round, a: &mut Agent, b: &mut Agent) -> Result<(), Halt> {
        let pass_on = |a, b| match (a, b) {
            (TwoBits(level), Idle) => Some((Bit(level), Bit(level.saturating_add(1)))),
            _ => None,
        };
        if let Some(locals) = either_order(a.local, b.local, pass_on) {
            (a.local, b.local) = locals;
        }
        Ok(())
    }

    fn output(&self, configuration: &[(Agent, u64)]) -> Option<Output> {
        binary_number(configuration, |agent| match agent.local {
            Idle => Some(0),
            Bit(position) => 1u64.checked_shl(position.into()),
            _ => None,
        })
    }
}
