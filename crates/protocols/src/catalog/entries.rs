//! The list of built-in protocols, with their parameters and defaults.

use super::{Arguments, Entry, Parameter};
use crate::Error;
use crate::classics::{
    ApproxMajority, Epidemic, FourStateMajority, Mix, RockPaperScissors, SlowLeader,
};
use crate::paper;
use crate::slow::{SlowCongruence, SlowCount, SlowMajority, SlowParity, SlowRemainder};

const fn parameter(name: &'static str, meaning: &'static str, default: &'static str) -> Parameter {
    Parameter { name, meaning, default }
}

const X: Parameter = parameter("x", "size of the input set X", "n/6");
const Y: Parameter = parameter("y", "size of the input set Y", "n/6");
const OVERLAP: Parameter = parameter("overlap", "agents in both X and Y", "as few as fit");
const M: Parameter = parameter("m", "modulus, 2 to 1e9", "3");
const C: Parameter = parameter("c", "a round lasts c*log interactions of a leader", "6");
const D: Parameter = parameter("d", "leader election has d*log + 1 rounds", "3");
const LOG: Parameter = parameter("log", "LOG, from log2(n) to 100", "log2(n), rounded up");
const WIDE: Parameter = parameter("wide", "stay efficient for x above n/6", "false");
const VOTES_FOR_A: Parameter = parameter("x", "agents that start in A", "51%, at least n/2 + 1");

fn narrow_majority(n: u64) -> u64 {
    (n * 51 / 100).max(n / 2 + 1)
}

fn x_and_m(n: u64, given: &mut Arguments) -> Result<(u64, u64), Error> {
    Ok((given.agents("x", n / 6)?, given.count("m", 3)?))
}

fn two_sets(n: u64, given: &mut Arguments) -> Result<(u64, u64, u64), Error> {
    let (x, y) = (given.agents("x", n / 6)?, given.agents("y", n / 6)?);
    let overlap = given.agents("overlap", x.saturating_add(y).saturating_sub(n))?;
    Ok((x, y, overlap))
}

pub(super) const ALL: &[Entry] = &[
    Entry {
        name: "parity",
        summary: "Is |X| even? Stable and silent in O(log^3 n) time",
        parameters: &[X, C, D, LOG, WIDE],
        falls_silent: true,
        build: |n, given| {
            let (x, settings) = (given.agents("x", n / 6)?, given.settings()?);
            given.warn_of_scale(x, 1, settings.wide);
            Ok(paper::parity(n, x, settings)?.into())
        },
    },
    Entry {
        name: "congruence",
        summary: "Does m divide |X|? Stable and silent in O(log^3 n) time",
        parameters: &[X, M, C, D, LOG, WIDE],
        falls_silent: true,
        build: |n, given| {
            let ((x, m), settings) = (x_and_m(n, given)?, given.settings()?);
            given.warn_of_scale(x, m, settings.wide);
            Ok(paper::congruence(n, x, m, settings)?.into())
        },
    },
    Entry {
        name: "count",
        summary: "|X| in binary, one agent for each 1; x=100% counts the population",
        parameters: &[X, C, D, LOG],
        falls_silent: true,
        build: |n, given| Ok(paper::count(n, given.agents("x", n / 6)?, given.settings()?)?.into()),
    },
    Entry {
        name: "remainder",
        summary: "|X| mod m in binary, one agent for each 1",
        parameters: &[X, M, C, D, LOG],
        falls_silent: true,
        build: |n, given| {
            let (x, m) = x_and_m(n, given)?;
            given.warn_of_scale(x, m, true);
            Ok(paper::remainder(n, x, m, given.settings()?)?.into())
        },
    },
    Entry {
        name: "majority",
        summary: "Which of X and Y is larger, or is it a tie? One leader is given",
        parameters: &[X, Y, OVERLAP, C, LOG],
        falls_silent: true,
        build: |n, given| {
            let (x, y, overlap) = two_sets(n, given)?;
            Ok(paper::majority(n, x, y, overlap, given.settings()?)?.into())
        },
    },
    Entry {
        name: "leader-election",
        summary: "Rounds of coin flips; outputs the number of leaders",
        parameters: &[C, D, LOG],
        falls_silent: true,
        build: |n, given| Ok(paper::leader_election(n, given.settings()?)?.into()),
    },
    Entry {
        name: "weights",
        summary: "Weight creation; outputs the size of the heaviest. One leader is given",
        parameters: &[
            X,
            parameter("m", "size of the lightest weight, 1 to 1e9", "1"),
            C,
            LOG,
            WIDE,
        ],
        falls_silent: true,
        build: |n, given| {
            let (x, m) = (given.agents("x", n / 6)?, given.count("m", 1)?);
            let settings = given.settings()?;
            given.warn_of_scale(x, m, settings.wide);
            Ok(paper::weights(n, x, m, settings)?.into())
        },
    },
    Entry {
        name: "clock",
        summary: "The round clock, with empty rounds. One leader is given",
        parameters: &[
            parameter("rounds", "rounds that the leader counts, 1 to 65534", "10"),
            C,
            LOG,
        ],
        falls_silent: true,
        build: |n, given| Ok(paper::clock(n, given.count("rounds", 10)?, given.settings()?)?.into()),
    },
    Entry {
        name: "slow-parity",
        summary: "Is |X| even? Four states, O(n log n) time",
        parameters: &[X],
        falls_silent: true,
        build: |n, given| Ok(SlowParity::new(n, given.agents("x", n / 6)?)?.into()),
    },
    Entry {
        name: "slow-congruence",
        summary: "Does m divide |X|? O(log m) states, O(n^2) time",
        parameters: &[X, M],
        falls_silent: true,
        build: |n, given| {
            let (x, m) = x_and_m(n, given)?;
            Ok(SlowCongruence::new(n, x, m)?.into())
        },
    },
    Entry {
        name: "slow-count",
        summary: "|X| in binary, by merging equal powers of two",
        parameters: &[X],
        falls_silent: true,
        build: |n, given| Ok(SlowCount::new(n, given.agents("x", n / 6)?)?.into()),
    },
    Entry {
        name: "slow-remainder",
        summary: "|X| mod m in binary, by merging powers of two and taking m away",
        parameters: &[X, M],
        falls_silent: true,
        build: |n, given| {
            let (x, m) = x_and_m(n, given)?;
            Ok(SlowRemainder::new(n, x, m)?.into())
        },
    },
    Entry {
        name: "slow-majority",
        summary: "Which of X and Y is larger, or is it a tie? Six states",
        parameters: &[X, Y, OVERLAP],
        falls_silent: true,
        build: |n, given| {
            let (x, y, overlap) = two_sets(n, given)?;
            Ok(SlowMajority::new(n, x, y, overlap)?.into())
        },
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
            parameter("y", "agents that start in B; the rest start in C", "(n - x)/2"),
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
