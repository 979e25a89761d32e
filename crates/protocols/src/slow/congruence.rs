//! SlowCongruence (Section 4.1 of the paper), with the paper's rule numbers.

use std::collections::BTreeSet;

use headcount_core::{Output, Protocol, Transition};

use crate::chain::Chain;
use crate::error::check_subset;
use crate::mc::{Fallback, Input};
use crate::state::{consensus, find_named, symmetric};
use crate::{Error, ParseState};
use CongruenceState::{Mass, StrongTrue, WeakFalse, WeakTrue};

/// Agents gather mass, and destroy it m at a time. True means that m divides |X|.
#[derive(Clone, Debug)]
pub struct SlowCongruence {
    n: u64,
    x: u64,
    chain: Chain,
}

/// A state of [`SlowCongruence`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CongruenceState {
    /// (0,T)
    StrongTrue,
    /// (0,t)
    WeakTrue,
    /// (0,f)
    WeakFalse,
    /// (mass,F), where the mass is some m_i (main) or m_i - 1 (auxiliary), from 1 to m - 1.
    Mass(u32),
}

type Pair = (CongruenceState, CongruenceState);

impl SlowCongruence {
    /// `n` agents, of which `x` are in X, and a modulus `m` from 2 to 10⁹.
    pub fn new(n: u64, x: u64, m: u64) -> Result<Self, Error> {
        check_subset("x", x, n)?;
        let chain = Chain::new(m, 2)?;
        Ok(Self { n, x, chain })
    }

    fn m(&self) -> u32 {
        self.chain.mass(self.chain.k())
    }

    /// Two main states (m_i,F) + (m_j,F), with j ≤ i.
    fn gather(&self, m_i: u32, m_j: u32) -> Option<Pair> {
        let (i, j) = (self.chain.index(m_i)?, self.chain.index(m_j)?);
        let reaches_m = i + 1 == self.chain.k();
        match (self.chain.doubles(i), reaches_m) {
            (true, false) if j == i => Some((Mass(2 * m_i), WeakFalse)), // (10)
            (false, false) if j == 0 => Some((Mass(m_i + 1), WeakFalse)), // (20)
            (true, true) if j == i => Some((StrongTrue, StrongTrue)),    // (30)
            (false, true) if j == 0 => Some((StrongTrue, StrongTrue)),   // (40)
            (false, false) if j <= i => Some((Mass(m_i + 1), Mass(m_j - 1))), // (50)
            (false, true) if j <= i => Some((WeakFalse, Mass(m_j - 1))), // (70)
            _ => None,
        }
    }

    fn rule(&self, a: CongruenceState, b: CongruenceState) -> Option<Pair> {
        match (a, b) {
            (Mass(m_i), Mass(m_j)) => self.gather(m_i, m_j),
            // (60): an auxiliary mass is 2m_i - 1.
            (Mass(mass), _) if self.chain.index(mass).is_none() => {
                Some((Mass(mass / 2), Mass(mass / 2 + 1)))
            }
            (Mass(_), StrongTrue | WeakTrue) => Some((a, WeakFalse)), // (80), (85)
            (StrongTrue, WeakFalse) => Some((a, WeakTrue)),           // (90)
            _ => None,
        }
    }
}

impl Protocol for SlowCongruence {
    type State = CongruenceState;

    fn initial(&self) -> Vec<(CongruenceState, u64)> {
        self.starts()
    }

    fn transition(&self, a: &CongruenceState, b: &CongruenceState) -> Transition<CongruenceState> {
        symmetric(a, b, |a, b| self.rule(a, b))
    }

    fn output(&self, configuration: &[(CongruenceState, u64)]) -> Option<Output> {
        consensus(configuration, |state| Some(Output::Bool(matches!(state, StrongTrue | WeakTrue))))
    }

    fn expected(&self) -> Option<Output> {
        Some(Output::Bool(self.x.is_multiple_of(self.m().into())))
    }

    fn state_name(&self, state: &CongruenceState) -> String {
        match state {
            StrongTrue => "(0,T)".to_owned(),
            WeakTrue => "(0,t)".to_owned(),
            WeakFalse => "(0,f)".to_owned(),
            Mass(mass) => format!("({mass},F)"),
        }
    }

    fn declared_states(&self) -> Option<Vec<CongruenceState>> {
        let main = (0..=self.chain.k()).map(|i| self.chain.mass(i));
        let masses: BTreeSet<u32> = main.flat_map(|mass| [mass - 1, mass]).collect();
        let masses = masses.range(1..self.m()).copied().map(Mass);
        Some([StrongTrue, WeakTrue, WeakFalse].into_iter().chain(masses).collect())
    }
}

impl Fallback for SlowCongruence {
    fn inputs(&self) -> Vec<(Input, u64)> {
        Input::subset(self.n, self.x)
    }

    fn start(&self, input: Input) -> CongruenceState {
        if input.in_x() { Mass(1) } else { WeakTrue }
    }
}

impl ParseState for SlowCongruence {
    fn parse_state(&self, name: &str) -> Option<CongruenceState> {
        find_named(self, self.declared_states()?, name)
    }
}
