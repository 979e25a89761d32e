//! Slow computation of |X| mod m in binary, with a number of states polylogarithmic in m.
//!
//! Equal powers of two merge. The holder of m's leading 1 also gathers m's next 1s, in order, and
//! each agent that it takes one from goes on showing that bit. Two masses that add up to m or more
//! lose m; what is left is split into powers of two again, and the shown bits are erased.
//!
//! Mass is kept modulo m, and between two losses only finitely many rules apply, so it falls
//! silent. Then there is at most one prefix of m, and distinct powers below the next 1 that it
//! needs. So the mass is less than m, and each of its 1s is shown by exactly one agent.

use headcount_core::{Output, Protocol, Transition, reachable_states};

use crate::chain::check_modulus;
use crate::error::check_subset;
use crate::mc::{Fallback, Input};
use crate::state::{MAX_DECLARED, binary_number, find_named, numbers_in, symmetric};
use crate::{Error, ParseState};
use State::{Holds, Settles, Shows};

/// Leaves |X| mod m in binary, each 1 shown by one agent.
#[derive(Clone, Debug)]
pub struct SlowRemainder {
    n: u64,
    x: u64,
    m: u32,
}

/// A state of [`SlowRemainder`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct RemainderState(State);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
enum State {
    /// Has this mass: 0, a power of two, or the leading 1s of m. Shows its highest bit.
    Holds(u32),
    /// Has no mass, but shows this power of two for the agent that gathered it.
    Shows(u32),
    /// Must erase the `stale` shown bits that follow m's leading 1, then split up `mass`.
    Settles { stale: u8, mass: u32 },
}

fn highest_bit(value: u32) -> u32 {
    value.checked_ilog2().map_or(0, |position| 1 << position)
}

fn settle(stale: u8, mass: u32) -> State {
    if stale == 0 && mass.count_ones() <= 1 { Holds(mass) } else { Settles { stale, mass } }
}

/// How many other agents show a bit of this mass.
fn shown_elsewhere(mass: u32) -> u8 {
    mass.count_ones().saturating_sub(1) as u8
}

impl SlowRemainder {
    /// `n` agents, of which `x` are in X, and a modulus `m` from 2 to 10⁹.
    pub fn new(n: u64, x: u64, m: u64) -> Result<Self, Error> {
        check_subset("x", x, n)?;
        let m = check_modulus(m, 2)?;
        Ok(Self { n, x, m })
    }

    /// Whether `mass` is m with its lower 1s cleared.
    fn is_prefix(&self, mass: u32) -> bool {
        mass > 0 && self.m >> mass.trailing_zeros() == mass >> mass.trailing_zeros()
    }

    /// How many 1s of m are higher than `bit`.
    fn rank(&self, bit: u32) -> u8 {
        (self.m / bit / 2).count_ones() as u8
    }

    fn rule(&self, a: State, b: State) -> Option<(State, State)> {
        Some(match (a, b) {
            (Holds(u), Holds(v)) if u >= v && u + v >= self.m => {
                (settle(shown_elsewhere(u), 0), settle(shown_elsewhere(v), u + v - self.m))
            }
            (Holds(u), Holds(v)) if u == v && u > 0 => (Holds(2 * u), Holds(0)),
            (Holds(u), Holds(v)) if self.is_prefix(u) && v == highest_bit(self.m - u) => {
                (Holds(u + v), Shows(v))
            }
            (Settles { stale, mass }, Shows(bit)) if stale == self.rank(bit) => {
                (settle(stale - 1, mass), Holds(0))
            }
            (Settles { stale: 0, mass }, Holds(0)) => {
                let bit = highest_bit(mass);
                (settle(0, mass - bit), Holds(bit))
            }
            _ => return None,
        })
    }
}

impl Protocol for SlowRemainder {
    type State = RemainderState;

    fn initial(&self) -> Vec<(RemainderState, u64)> {
        self.starts()
    }

    fn transition(&self, a: &RemainderState, b: &RemainderState) -> Transition<RemainderState> {
        symmetric(a, b, |a, b| {
            let (a, b) = self.rule(a.0, b.0)?;
            Some((RemainderState(a), RemainderState(b)))
        })
    }

    fn output(&self, configuration: &[(RemainderState, u64)]) -> Option<Output> {
        binary_number(configuration, |state| match state.0 {
            Holds(mass) | Shows(mass) => Some(highest_bit(mass).into()),
            Settles { .. } => None,
        })
    }

    fn expected(&self) -> Option<Output> {
        Some(Output::Number(self.x % u64::from(self.m)))
    }

    fn state_name(&self, state: &RemainderState) -> String {
        match state.0 {
            Holds(mass) => format!("holds{mass}"),
            Shows(bit) => format!("shows{bit}"),
            Settles { stale, mass } => format!("splits{mass}_erases{stale}"),
        }
    }

    fn declared_states(&self) -> Option<Vec<RemainderState>> {
        // Both kinds of input are present, so that the list does not depend on x.
        let mut states = reachable_states(&Self { n: 2, x: 1, m: self.m }, MAX_DECLARED).ok()?;
        states.sort_by_key(|state| state.0);
        Some(states)
    }
}

impl Fallback for SlowRemainder {
    fn inputs(&self) -> Vec<(Input, u64)> {
        Input::subset(self.n, self.x)
    }

    fn start(&self, input: Input) -> RemainderState {
        RemainderState(Holds(input.in_x().into()))
    }
}

impl ParseState for SlowRemainder {
    fn parse_state(&self, name: &str) -> Option<RemainderState> {
        let [mass, stale]: [u32; 2] = numbers_in(name)?;
        if mass >= self.m || stale >= self.m.count_ones() {
            return None;
        }
        let is_later_bit = mass.is_power_of_two() && self.m & mass != 0 && self.rank(mass) > 0;
        let candidates = [
            Some(settle(stale as u8, mass)),
            self.is_prefix(mass).then_some(Holds(mass)),
            is_later_bit.then_some(Shows(mass)),
        ];
        let candidates = candidates.into_iter().flatten().map(RemainderState);
        find_named(self, candidates, name)
    }
}
