//! Populations too large for the exact chain, against closed forms and the agent array.

use headcount_core::Transition;
use headcount_testing::unimodal::Unimodal;

use super::chi_square::{SIGNIFICANCE, between, histogram};
use super::toys::Toy;
use super::tuned;
use crate::tuning::{Fault, Tuning};
use crate::{Engine, Simulation};

/// The two-sided normal quantile for `SIGNIFICANCE`.
const MAX_Z: f64 = 4.9;

/// How many standard errors the mean time to silence is from `mean`.
fn z_score(simulation: &Simulation<Toy>, trials: u64, mean: f64, variance: f64) -> f64 {
    let times =
        (0..trials).map(|seed| simulation.clone().seed(seed).run().unwrap().interactions as f64);
    (times.sum::<f64>() / trials as f64 - mean) / (variance / trials as f64).sqrt()
}

/// The mean `2(n-1)·H(n-1)` and the variance of the one-way epidemic's interactions.
fn epidemic_moments(n: u64) -> (f64, f64) {
    let m = (n - 1) as f64;
    // The tails of both sums beyond 10^5 terms are integrals, to far below a standard error.
    let terms = (n - 1).min(100_000);
    let sum = |power| (1..=terms).map(|k| (k as f64).powi(power)).sum::<f64>();
    let harmonic = sum(-1) + ((m + 0.5) / (terms as f64 + 0.5)).ln();
    let squares = sum(-2) + 1.0 / (terms as f64 + 0.5) - 1.0 / (m + 0.5);
    let mean = 2.0 * m * harmonic;
    (mean, m * m * (2.0 * squares + 4.0 * harmonic / n as f64) - mean)
}

#[test]
fn an_epidemic_takes_its_known_time_under_every_engine() {
    let (mean, variance) = epidemic_moments(2000);
    for &engine in Engine::ALL {
        let z = z_score(&Simulation::new(Toy::epidemic(2000)).engine(engine), 1000, mean, variance);
        assert!(z.abs() < MAX_Z, "{engine}: z = {z}");
    }
}

#[test]
fn an_epidemic_takes_its_known_time_among_a_billion() {
    let (mean, variance) = epidemic_moments(1_000_000_000);
    let simulation = Simulation::new(Toy::epidemic(1_000_000_000));
    let z = z_score(&simulation, 60, mean, variance);
    assert!(z.abs() < MAX_Z, "z = {z}");
    let two_way = Toy::new(&[999_999_999, 1], |a, b| Transition::To(a | b, a | b));
    assert!(z_score(&Simulation::new(two_way), 3, mean, variance).abs() > MAX_Z);
}

#[test]
fn slow_leader_election_takes_the_square_of_n_minus_one() {
    let n = 300.0;
    let waits = (2..=300).map(|k| n * (n - 1.0) / f64::from(k * (k - 1)));
    let variance = waits.map(|wait| wait * (wait - 1.0)).sum();
    for engine in [Engine::Auto, Engine::Jump, Engine::Agents] {
        let simulation = Simulation::new(Toy::slow_leader(300)).engine(engine);
        let z = z_score(&simulation, 1500, (n - 1.0) * (n - 1.0), variance);
        assert!(z.abs() < MAX_Z, "{engine}: z = {z}");
    }
}

/// A one-way epidemic whose rule fires with this `chance`.
fn unlikely_epidemic(n: u64, chance: f64) -> Toy {
    Toy::new(&[n - 1, 1], |a, b| Transition::Random(vec![(chance, a, a | b)]))
}

#[test]
fn unlikely_rules_take_their_known_time() {
    for (n, chance, engine, trials) in [
        (1000, 1e-9, Engine::Auto, 1000),
        (1000, 1e-25, Engine::Jump, 1000),
        (1_000_000, 1e-5, Engine::Auto, 100),
        (1_000_000_000, 1e-9, Engine::Auto, 10),
    ] {
        // Each wait is geometric, and its variance is its squared mean less that mean.
        let (mean, variance) = epidemic_moments(n);
        let (mean, variance) = (mean / chance, (variance + mean) / chance.powi(2) - mean / chance);
        let simulation = Simulation::new(unlikely_epidemic(n, chance)).engine(engine);
        let z = z_score(&simulation, trials, mean, variance);
        assert!(z.abs() < MAX_Z, "{n} at {chance}: z = {z}");
        assert!(z_score(&simulation, 4, 2.0 * mean, variance).abs() > MAX_Z);
    }
}

#[test]
fn a_tiny_weight_outlasts_the_large_ones_of_its_initiator() {
    // The leader 0 turns each 1 into a 2 for certain, and the lone 3 almost never.
    let toy = Toy::new(&[1, 500, 0, 1], |a, b| match (a, b) {
        (0, 1) => Transition::To(0, 2),
        (0, 3) => Transition::Random(vec![(1e-20, 0, 2)]),
        _ => Transition::Null,
    });
    let mean = 502.0 * 501.0 * 1e20;
    let z = z_score(&Simulation::new(toy).engine(Engine::Jump), 400, mean, mean * mean);
    assert!(z.abs() < MAX_Z, "z = {z}");
}

/// Each pair of equal states among 64 adds an agent to the last state, so that one count depends on
/// the diagonal of every meeting, which runs through both of its halves.
fn twins(n: u64) -> Toy {
    let initial = [[n / 64; 64].as_slice(), &[0]].concat();
    Toy::new(&initial, |a, b| match a == b && a < 64 {
        true => Transition::To(64, b),
        false => Transition::Null,
    })
}

#[test]
fn halved_meetings_keep_the_law() {
    const PAIRS: u64 = 6_400_000;
    // So few agents of so many change that the law is binomial, to within 10⁻⁸.
    let law = Unimodal::binomial(PAIRS, 1.0 / 64.0);
    let p_value = |fault| {
        let simulation =
            tuned(twins(1 << 49), Engine::Forest, Tuning { fault, ..Tuning::default() })
                .until_interactions(PAIRS.into());
        law.p_value((0..1500).map(|seed| {
            let counts = simulation.clone().seed(seed).run().unwrap().counts;
            counts.iter().find(|entry| entry.0 == 64).unwrap().1
        }))
    };
    assert!(p_value(None) > SIGNIFICANCE);
    assert!(p_value(Some(Fault::HalvesGetTheirOwnKinds)) < SIGNIFICANCE);
}

/// The least p-value over the states' counts, with views and batch sizes as a real run has them.
fn against_agents(toy: &Toy, engine: Engine, fault: Option<Fault>) -> f64 {
    let n: u64 = toy.initial.iter().sum();
    let endings = |engine, fault| {
        let simulation = tuned(toy.clone(), engine, Tuning { fault, ..Tuning::default() })
            .until_interactions(n.into());
        (0..1200)
            .map(|seed| simulation.clone().seed(seed).run().unwrap().counts)
            .collect::<Vec<_>>()
    };
    let (tested, reference) = (endings(engine, fault), endings(Engine::Agents, None));
    let p_value = |state| {
        let count = |counts: &Vec<(usize, u64)>| {
            counts.iter().find(|entry| entry.0 == state).map_or(0, |entry| entry.1)
        };
        between(&histogram(tested.iter().map(count)), &histogram(reference.iter().map(count)))
    };
    (0..toy.initial.len()).map(p_value).fold(1.0, f64::min)
}

#[test]
fn long_batches_match_the_agent_array() {
    let views = Toy::with_views(1, &[9000, 5000, 3000, 2000, 900, 90, 9, 1, 0]);
    let many_states = Toy::deterministic(2, &[[5000, 300].as_slice(), &[500; 14]].concat(), 0.1);
    for toy in [&views, &many_states, &Toy::rock_paper_scissors(&[15_000, 4000, 1000])] {
        for engine in [Engine::Forest, Engine::Batch] {
            let p = against_agents(toy, engine, None);
            assert!(p > SIGNIFICANCE, "{engine} with {} states: p = {p}", toy.initial.len());
        }
    }
    assert!(against_agents(&views, Engine::Forest, Some(Fault::HubsAlwaysInitiate)) < SIGNIFICANCE);
}
