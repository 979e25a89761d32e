//! The yardstick: `parity` at n = 1000 as anyone would first write it, with an array of states and
//! a call of the rule for each interaction. Prints interactions per second.

use std::time::Instant;

use headcount_core::{Protocol, Transition};
use headcount_protocols::catalog;
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const N: usize = 1000;
/// Nearly a whole run.
const INTERACTIONS: u32 = 7_000_000;

fn main() {
    let protocol = catalog::build("parity", N as u64, &[]).expect("the defaults are valid");
    let initial = protocol.initial().into_iter();
    let mut agents: Vec<_> =
        initial.flat_map(|(state, count)| vec![state; count as usize]).collect();
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let start = Instant::now();
    for _ in 0..INTERACTIONS {
        let (i, other) = (rng.random_range(0..N), rng.random_range(0..N - 1));
        let j = other + usize::from(other >= i);
        if let Transition::To(c, d) | Transition::Anomaly(_, c, d) =
            protocol.transition(&agents[i], &agents[j])
        {
            (agents[i], agents[j]) = (c, d);
        }
    }
    std::hint::black_box(agents);
    println!("{}", f64::from(INTERACTIONS) / start.elapsed().as_secs_f64());
}
