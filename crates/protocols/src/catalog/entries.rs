//! The list of built-in protocols, with their parameters and defaults.

use super::{Entry, Parameter};
use crate::classics::{
    ApproxMajority, Epidemic, FourStateMajority, Mix, RockPaperScissors, SlowLeader,
};
use crate::slow::SlowParity;

const fn parameter(name: &'static str, meaning: &'static str, default: &'static str) -> Parameter {
    Parameter {
        name,
        meaning,
        default,
    }
}

const X: Parameter = parameter("x", "size of the input set X", "n/6");
const VOTES_FOR_A: Parameter = parameter("x", "agents that start in A", "51%, at least n/2 + 1");

fn narrow_majority(n: u64) -> u64 {
    (n * 51 / 100).max(n / 2 + 1)
}

pub(super) const ALL: &[Entry] = &[
    Entry {
        name: "slow-parity",
        summary: "Is |X| even? Four states, O(n log n) time",
        parameters: &[X],
        falls_silent: true,
        build: |n, given| Ok(SlowParity::new(n, given.agents("x", n / 6)?)?.into()),
    },
    Entry {
        name: "slow-leader",
        summary: "Leader election by L + L -> L + F",
        parameters: &[],
        falls_silent: true,
        build: |n, _| Ok(SlowLeader::new(n)?.into()),
    },
    Entry {
        name: "epidemic",
        summary: "The one-way epidemic I + S -> I + I",
        parameters: &[parameter("x", "agents that start infected", "1")],
        falls_silent: true,
        build: |n, given| Ok(Epidemic::new(n, given.agents("x", 1)?)?.into()),
    },
    Entry {
        name: "approx-majority",
        summary: "Does A outnumber B? Three states, fast, sometimes wrong",
        parameters: &[
            VOTES_FOR_A,
            parameter("y", "agents that start in B; the rest start in U", "n - x"),
        ],
        falls_silent: true,
        build: |n, given| {
            let x = given.agents("x", narrow_majority(n))?;
            let y = given.agents("y", n.saturating_sub(x))?;
            Ok(ApproxMajority::new(n, x, y)?.into())
        },
    },
    Entry {
        name: "four-state-majority",
        summary: "Does A outnumber B? Four states, always right, slow on a close vote",
        parameters: &[VOTES_FOR_A],
        falls_silent: true,
        build: |n, given| {
            Ok(FourStateMajority::new(n, given.agents("x", narrow_majority(n))?)?.into())
        },
    },
    Entry {
        name: "rps",
        summary: "Rock-paper-scissors, an oscillator with three states",
        parameters: &[
            parameter("x", "agents that start in A", "n/3"),
            parameter(
                "y",
                "agents that start in B; the rest start in C",
                "(n - x)/2",
            ),
        ],
        falls_silent: false,
        build: |n, given| {
            let x = given.agents("x", n / 3)?;
            let y = given.agents("y", n.saturating_sub(x) / 2)?;
            Ok(RockPaperScissors::new(n, x, y)?.into())
        },
    },
    Entry {
        name: "mix",
        summary: "(i, j) -> (i + j, i + 2j + 1) mod q from equal counts, a benchmark",
        parameters: &[parameter("q", "number of states, 2 to 65536", "16")],
        falls_silent: false,
        build: |n, given| Ok(Mix::new(n, given.count("q", 16)?)?.into()),
    },
];
