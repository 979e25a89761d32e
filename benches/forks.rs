//! What `Run::fork` costs, and whether the copy runs at full speed at once. Prints a line of JSON
//! for each population, with median seconds.

use std::hint::black_box;
use std::time::Instant;

use headcount_core::{Protocol, Transition};
use headcount_sim::{Error, Run, Simulation};

const STATES: u64 = 251;

/// All states stay live, and every rule is random.
struct Scatter(u64);

impl Protocol for Scatter {
    type State = u64;

    fn initial(&self) -> Vec<(u64, u64)> {
        (0..STATES).map(|state| (state, (self.0 + state) / STATES)).collect()
    }

    fn transition(&self, &a: &u64, &b: &u64) -> Transition<u64> {
        Transition::Random(vec![(0.5, (a + b + 1) % STATES, b), (0.5, a, (a + 2 * b + 1) % STATES)])
    }
}

fn advance(run: &mut Run<Scatter>, interactions: u128) -> Result<f64, Error> {
    let start = Instant::now();
    run.set_limit(Some(run.interactions() + interactions));
    while run.step()? {}
    Ok(start.elapsed().as_secs_f64())
}

fn main() -> Result<(), Error> {
    for (n, stretch, turns) in [(1000, 10_000, 2001), (1_000_000_000, 62_500_000, 11)] {
        let mut run = Simulation::new(Scatter(n)).start()?;
        advance(&mut run, stretch)?;
        let mut seconds: [Vec<f64>; 3] = Default::default();
        for seed in 0..turns {
            let start = Instant::now();
            (0..100).for_each(|_| drop(black_box(run.fork(seed))));
            seconds[0].push(start.elapsed().as_secs_f64() / 100.0);
            seconds[1].push(advance(&mut run, stretch)?);
            seconds[2].push(advance(&mut run.fork(seed), stretch)?);
        }
        let [fork, original, copy] = seconds.map(|mut all| {
            all.sort_by(f64::total_cmp);
            all[all.len() / 2]
        });
        let engine = run.engine();
        println!(
            r#"{{"n": {n}, "engine": "{engine}", "fork": {fork:e}, "original": {original:e}, "copy": {copy:e}}}"#
        );
    }
    Ok(())
}
