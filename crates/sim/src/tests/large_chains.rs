//! Populations up to 10¹⁵, with the settings that users get, against a chain with known moments.
//!
//! In `S_a + S_b → S_a + S_(a+1 mod 5)` an agent passes on what it last heard, so the order of its
//! interactions matters. Yet the drift is linear: among `K` such agents, one of their interactions
//! adds `(c_(k-1) - c_k)/K` to the mean of count `k`.

use std::array::from_fn;

use headcount_core::Transition;
use statrs::distribution::{ChiSquared, ContinuousCDF, Discrete, Normal, Poisson, StudentsT};
use statrs::statistics::Statistics;

use super::chi_square::{SIGNIFICANCE, against_law, histogram};
use super::exact_chain::Ending;
use super::toys::Toy;
use super::tuned;
use crate::Engine;
use crate::tuning::{Fault, Tuning};

const Q: usize = 5;
/// The percentages of the relaying agents that start in each state.
const START: [u64; Q] = [50, 30, 15, 4, 1];
/// Bystanders have this state. Those above it are a leader's, which counts up to `MAX_TICKS`.
const BYSTANDER: usize = Q;
const MAX_TICKS: usize = 8;

#[derive(Clone, Copy, Debug)]
struct Relay {
    n: u64,
    /// The agents that relay. If they are not all, the rest are bystanders and one leader.
    relaying: u64,
    interactions: u64,
}

impl Relay {
    fn toy(self) -> Toy {
        let mut initial = START.map(|percent| self.relaying / 100 * percent).to_vec();
        if self.relaying < self.n {
            initial.extend([self.n - self.relaying - 1, 1]);
            initial.extend([0; MAX_TICKS]);
        }
        let counting = BYSTANDER + 1..BYSTANDER + 1 + MAX_TICKS;
        // The leader takes one role with each other agent, so it ticks with probability 1/n.
        Toy::new(&initial, |a, b| match (a, b) {
            (0..Q, 0..Q) => Transition::To(a, (a + 1) % Q),
            (_, BYSTANDER) if counting.contains(&a) => Transition::To(a + 1, b),
            (0..Q, _) if counting.contains(&b) => Transition::To(a, b + 1),
            _ => Transition::Null,
        })
    }

    fn endings(self, engine: Engine, fault: Option<Fault>, runs: u64) -> Vec<Vec<u64>> {
        let toy = self.toy();
        let states = toy.initial.len();
        let simulation = tuned(toy, engine, Tuning { fault, ..Tuning::default() })
            .until_interactions(self.interactions.into());
        let ending =
            |seed| Ending::of(&simulation.clone().seed(seed).run().unwrap(), states).counts;
        (0..runs).map(ending).collect()
    }

    /// The probability that an interaction is between two relaying agents.
    fn share(self) -> f64 {
        let pairs = |agents: u64| agents as f64 * (agents - 1) as f64;
        pairs(self.relaying) / pairs(self.n)
    }

    /// The exact mean change of each count: the start, rotated a binomial number of times.
    fn mean_changes(self) -> [f64; Q] {
        let (m, p) = (self.interactions as f64, self.share() / self.relaying as f64);
        let start = |k: usize| (self.relaying / 100 * START[k % Q]) as f64;
        let (mut changes, mut mass) = ([0.0; Q], (m * (-p).ln_1p()).exp());
        for turns in 1..60 {
            mass *= (m + 1.0 - turns as f64) / turns as f64 * p / (1.0 - p);
            for (k, change) in changes.iter_mut().enumerate() {
                *change += mass * (start(k + (Q - 1) * turns) - start(k));
            }
        }
        changes
    }

    /// Each count's variance, to about a thousandth, by integrating the covariances' equation.
    fn variances(self) -> [f64; Q] {
        const STEPS: usize = 4000;
        let (agents, share) = (self.relaying as f64, self.share());
        let step = self.interactions as f64 * share / agents / STEPS as f64;
        let before = |k: usize| (k + Q - 1) % Q;
        let mut x = START.map(|percent| percent as f64 / 100.0);
        let mut cov = [[0.0; Q]; Q];
        for _ in 0..STEPS {
            let drift: [f64; Q] = from_fn(|k| x[before(k)] - x[k]);
            let of_one_draw = |j: usize, k: usize| x[j] * (f64::from(j == k) - x[k]);
            let slope = |j: usize, k: usize| {
                let gained_and_lost = of_one_draw(before(j), before(k)) + of_one_draw(j, k);
                let noise = gained_and_lost + (1.0 - share) * drift[j] * drift[k];
                cov[before(j)][k] + cov[j][before(k)] - 2.0 * cov[j][k] + agents * noise
            };
            cov = from_fn(|j| from_fn(|k| cov[j][k] + step * slope(j, k)));
            x = from_fn(|k| x[k] + step * drift[k]);
        }
        from_fn(|k| cov[k][k])
    }

    /// The least p-value over the means and the spreads of the counts, which are nearly normal.
    fn p_value(self, endings: &[Vec<u64>]) -> f64 {
        let (start, runs) = (self.toy().initial, endings.len() as f64);
        let (changes, variances) = (self.mean_changes(), self.variances());
        let two_sided = |below: f64| 2.0 * below.min(1.0 - below);
        let of_state = |k: usize| {
            let scores = endings.iter().map(|counts| {
                (counts[k] as f64 - start[k] as f64 - changes[k]) / variances[k].sqrt()
            });
            let mean = Normal::standard().cdf(scores.clone().sum::<f64>() / runs.sqrt());
            let spread = ChiSquared::new(runs).unwrap().cdf(scores.map(|z| z * z).sum());
            two_sided(mean).min(two_sided(spread))
        };
        (0..Q).map(of_state).fold(1.0, f64::min)
    }

    /// The runs must fit, and must not fit a clock that is off by a few standard errors.
    #[track_caller]
    fn assert_exact(self, engine: Engine, runs: u64) -> Vec<Vec<u64>> {
        let endings = self.endings(engine, None, runs);
        let p = self.p_value(&endings);
        assert!(p > SIGNIFICANCE, "{self:?} under {engine}: p = {p}");
        let events = self.interactions as f64 * self.share() * runs as f64;
        let excess = self.interactions as f64 * 40.0 / events.sqrt();
        let hasty = Self { interactions: self.interactions + excess as u64, ..self };
        assert!(hasty.p_value(&endings) < SIGNIFICANCE, "{self:?} under {engine}");
        endings
    }
}

const SIZES: [u64; 3] = [1_000_000_000, 1_000_000_000_000, 1_000_000_000_000_000];

fn all_relay(n: u64, interactions: u64) -> Relay {
    Relay { n, relaying: n, interactions }
}

#[test]
fn forest_and_auto_keep_the_law_up_to_the_largest_population() {
    for (n, fraction) in SIZES.into_iter().zip([2, 20, 200]) {
        let relay = all_relay(n, n / fraction);
        for engine in [Engine::Forest, Engine::Auto] {
            relay.assert_exact(engine, 60);
            let biased = relay.endings(engine, Some(Fault::HubsAlwaysInitiate), 4);
            assert!(relay.p_value(&biased) < SIGNIFICANCE, "{relay:?} under {engine}");
        }
    }
}

#[test]
fn pooled_quartets_keep_the_law_where_the_cost_model_chooses_them() {
    // Each agent counts its interactions, and after n/2 in all the counts are Poisson's with mean 1.
    const RUNS: usize = 100;
    let n = SIZES[0];
    let toy = Toy::new(&[n, 0, 0, 0, 0], |a, b| Transition::To((a + 1).min(4), (b + 1).min(4)));
    let p_value = |fault| {
        let simulation = tuned(&toy, Engine::Auto, Tuning { fault, ..Tuning::default() })
            .until_interactions((n / 2).into());
        let ending = |seed| Ending::of(&simulation.clone().seed(seed).run().unwrap(), 5).counts;
        let endings: Vec<_> = (0..RUNS as u64).map(ending).collect();
        let of_count = |k: usize| {
            let counts = || endings.iter().map(move |counts| counts[k] as f64);
            let error = counts().mean() - n as f64 * Poisson::new(1.0).unwrap().pmf(k as u64);
            let t = error / counts().std_dev() * (RUNS as f64).sqrt();
            2.0 * StudentsT::new(0.0, 1.0, RUNS as f64 - 1.0).unwrap().cdf(-t.abs())
        };
        (0..4).map(of_count).fold(1.0, f64::min)
    };
    assert!(p_value(None) > SIGNIFICANCE);
    assert!(p_value(Some(Fault::PathsKeepTheirHub)) < SIGNIFICANCE);
}

#[test]
fn batch_keeps_the_law_up_to_the_largest_population() {
    for n in SIZES {
        all_relay(n, 300 * n.isqrt()).assert_exact(Engine::Batch, 100);
    }
}

#[test]
fn jump_keeps_the_law_up_to_the_largest_population() {
    for n in SIZES {
        let relay = all_relay(n, 5000);
        relay.assert_exact(Engine::Jump, 200);
        let biased = relay.endings(Engine::Jump, Some(Fault::JumpSkipsOneMore), 4);
        assert!(relay.p_value(&biased) < SIGNIFICANCE, "{relay:?}");
    }
}

#[test]
#[ignore = "takes about a minute"]
fn whole_units_of_time_keep_the_law_in_huge_populations() {
    let [small, _, large] = SIZES;
    all_relay(large, large).assert_exact(Engine::Auto, 60);
    all_relay(small, small).assert_exact(Engine::Batch, 200);
}

#[test]
fn the_sieve_keeps_the_law_where_the_cost_model_chooses_it() {
    const TIME: u64 = 2;
    // At these sizes the binomial law of the ticks is Poisson's, to within 10⁻⁸.
    let poisson = Poisson::new(TIME as f64).unwrap();
    let capped = |ticks: usize| match ticks {
        MAX_TICKS => 1.0 - (0..ticks as u64).map(|fewer| poisson.pmf(fewer)).sum::<f64>(),
        _ => poisson.pmf(ticks as u64),
    };
    let law = (0..=MAX_TICKS).map(|ticks| (ticks, capped(ticks))).collect();
    let of_leader = |endings: &[Vec<u64>]| {
        let ticks = |counts: &Vec<u64>| counts[BYSTANDER + 1..].iter().position(|c| *c == 1);
        against_law(&histogram(endings.iter().map(|counts| ticks(counts).unwrap())), &law)
    };
    for (n, one_in) in SIZES.into_iter().zip([20, 200, 2000]) {
        let relay = Relay { n, relaying: n / one_in, interactions: TIME * n };
        for engine in [Engine::Forest, Engine::Auto] {
            let p = of_leader(&relay.assert_exact(engine, 400));
            assert!(p > SIGNIFICANCE, "{relay:?} under {engine}: p = {p}");
            // Each fault is in one method alone, so its showing proves that this did the work.
            let biased = relay.endings(engine, Some(Fault::LonersCountTwice), 150);
            assert!(of_leader(&biased) < SIGNIFICANCE, "{relay:?} under {engine}");
            let biased = relay.endings(engine, Some(Fault::SieveRunsItsCoreFast), 4);
            assert!(relay.p_value(&biased) < SIGNIFICANCE, "{relay:?} under {engine}");
        }
    }
}
