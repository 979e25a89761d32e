//! What the fast stages need from the slow protocol behind them.

use headcount_core::Protocol;

/// A₀: the input sets that an agent belongs to.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u8)]
pub enum Input {
    /// In neither set.
    Neither,
    /// In X only.
    X,
    /// In Y only.
    Y,
    /// In X and in Y.
    Both,
}

impl Input {
    pub(crate) const ALL: [Self; 4] = [Self::Neither, Self::X, Self::Y, Self::Both];

    /// Whether the agent is in X.
    pub fn in_x(self) -> bool {
        matches!(self, Self::X | Self::Both)
    }

    /// Whether the agent is in Y.
    pub fn in_y(self) -> bool {
        matches!(self, Self::Y | Self::Both)
    }

    /// The inputs of `n` agents, `x` of them in X.
    pub(crate) fn subset(n: u64, x: u64) -> Vec<(Self, u64)> {
        vec![(Self::X, x), (Self::Neither, n - x)]
    }
}

/// A stable protocol that agents can join one by one, each knowing only its own input.
///
/// It supplies the input and the expected answer of the MC+ protocol that it backs.
pub trait Fallback: Protocol {
    /// How many agents have each input.
    fn inputs(&self) -> Vec<(Input, u64)>;

    /// The initial state of an agent with this input.
    fn start(&self, input: Input) -> Self::State;

    /// The initial configuration that the two methods above describe, for [`Protocol::initial`].
    fn starts(&self) -> Vec<(Self::State, u64)> {
        let inputs = self.inputs().into_iter();
        inputs.map(|(input, count)| (self.start(input), count)).collect()
    }
}
