//! Networks whose molecules act independently, and so have known laws at any size.

use headcount_process::Engine;
use headcount_testing::chi_square::{SIGNIFICANCE, against_law, histogram};
use headcount_testing::unimodal::Unimodal;
use statrs::distribution::{Beta, ContinuousCDF, Discrete, Normal, Poisson};

use super::{ENGINES, count, gene, network, outcomes};
use crate::Simulation;
use crate::fault::Fault;

/// The p-value of probabilities being uniform.
fn uniform(probabilities: impl Iterator<Item = f64>) -> f64 {
    let tenths = histogram(probabilities.map(|p| ((p * 10.0) as u8).min(9)));
    against_law(&tenths, &(0..10).map(|tenth| (tenth, 0.1)).collect())
}

/// The least p-value for `A → B → C`, whose counts are multinomial, beside `∅ → X → Y`, whose
/// counts are Poisson.
fn chains(engine: Engine, n: u64, time: f64, runs: u64) -> f64 {
    let initial = [("A", n), ("B", 0), ("C", 0), ("X", 0), ("Y", 0)];
    let reactions = [("A > B", 1.0), ("B > C", 2.0), ("> X", 1.0), ("X > Y", 3.0)];
    let simulation = Simulation::new(network(&initial, &reactions, n as f64)).until(time);
    let outcomes = outcomes(&simulation, engine, runs);
    for outcome in &outcomes {
        let [a, b, c, x, y] = [0, 1, 2, 3, 4].map(|species| count(outcome, species));
        assert_eq!((a + b + c, outcome.parallel_time()), (n, time));
        assert_eq!(outcome.interactions, u128::from(b + 2 * c + x + 2 * y));
    }
    let (stays, leaves) = ((-time).exp(), -(-time).exp_m1());
    let (born, alive) = (n as f64 * time, n as f64 * -(-3.0 * time).exp_m1() / 3.0);
    let mut laws = vec![
        (0, Unimodal::binomial(n, stays)),
        (1, Unimodal::binomial(n, stays * leaves)),
        (3, Unimodal::poisson(alive)),
    ];
    // In a shorter time, hardly a molecule takes a second step.
    if born * time >= 0.5 {
        laws.push((2, Unimodal::binomial(n, leaves * leaves)));
        laws.push((4, Unimodal::poisson(born - alive)));
    }
    let p_value = |(species, law): &(usize, Unimodal)| {
        law.p_value(outcomes.iter().map(|outcome| count(outcome, *species)))
    };
    laws.iter().map(p_value).fold(1.0, f64::min)
}

#[test]
fn first_order_networks_follow_their_laws() {
    for (exponent, time) in [(3, 1.0), (6, 0.2), (9, 0.02), (12, 0.002)] {
        for engine in ENGINES {
            // The direct method gets about 2,000 reactions at every size.
            let n = 10u64.pow(exponent);
            let time = if engine == Engine::Direct { 1000.0 / n as f64 } else { time };
            let p = chains(engine, n, time, 1000);
            assert!(p > SIGNIFICANCE, "{engine} at 10^{exponent}: p = {p}");
        }
    }
}

#[test]
#[ignore = "takes about a minute"]
fn first_order_networks_follow_their_laws_for_long() {
    for (exponent, runs) in [(3, 200_000), (4, 100_000), (6, 20_000), (9, 2000), (12, 300)] {
        let p = chains(Engine::Tube, 10u64.pow(exponent), 1.0, runs);
        assert!(p > SIGNIFICANCE, "10^{exponent}: p = {p}");
    }
}

#[test]
fn the_tube_without_its_candidates_is_rejected() {
    for (n, time) in [(1000, 1.0), (1_000_000, 0.2), (1_000_000_000, 0.02)] {
        let p = Fault::NoCandidates.during(|| chains(Engine::Tube, n, time, 1000));
        assert!(p < SIGNIFICANCE, "{n}: p = {p}");
    }
}

/// Given the number of flips, the share of the time that the gene is on has a beta law.
#[test]
fn one_gene_that_flips_drives_a_billion_proteins() {
    let flips = Poisson::new(1.0).unwrap();
    let mut law = std::collections::BTreeMap::from([((0, 0), flips.pmf(0))]);
    for (k, tenth) in (1..20u64).flat_map(|k| (0..10).map(move |tenth| (k, tenth))) {
        let share = Beta::new(k.div_ceil(2) as f64, (k / 2 + 1) as f64).unwrap();
        let mass = share.cdf((tenth + 1) as f64 / 10.0) - share.cdf(tenth as f64 / 10.0);
        *law.entry((k % 2, tenth + 1)).or_default() += flips.pmf(k) * mass;
    }
    for engine in [Engine::Auto, Engine::Tube] {
        let outcomes = outcomes(&Simulation::new(gene(1e9)).until(1.0), engine, 4000);
        let seen = outcomes.iter().map(|outcome| {
            let made = count(outcome, 2) + count(outcome, 3);
            (count(outcome, 1), made.div_ceil(100_000_000).min(10))
        });
        let p = against_law(&histogram(seen), &law);
        assert!(p > SIGNIFICANCE, "{engine}: p = {p}");
    }
}

/// So many bursts are sure events. The count is normal, up to a skewness of 0.003.
#[test]
fn frequent_bursts_give_the_right_mean_and_variance() {
    let (rate, time) = (1e6, 0.1f64);
    let bursts = network(&[("X", 0)], &[("> 100*X", rate), ("X >", 1.0)], 1.0);
    let mean = rate * 100.0 * -(-time).exp_m1();
    let variance = mean + rate * 9900.0 * -(-2.0 * time).exp_m1() / 2.0;
    let law = Normal::new(mean, variance.sqrt()).unwrap();
    let outcomes = outcomes(&Simulation::new(bursts).until(time), Engine::Tube, 600);
    assert!(uniform(outcomes.iter().map(|end| law.cdf(count(end, 0) as f64))) > SIGNIFICANCE);
}

/// The last of n molecules that decay at rate 1 is gone by `t` with probability `(1 − e^−t)^n`.
#[test]
fn silence_is_timed_at_the_last_reaction() {
    for (engine, n) in [(Engine::Direct, 100), (Engine::Tube, 100_000), (Engine::Auto, 100_000)] {
        let decay = Simulation::new(network(&[("A", n)], &[("A >", 1.0)], 1.0));
        let outcomes = outcomes(&decay, engine, 2000);
        assert!(outcomes.iter().all(|end| end.silent && end.interactions == n.into()));
        let by = |time: f64| (n as f64 * (-(-time).exp()).ln_1p()).exp();
        let p = uniform(outcomes.iter().map(|end| by(end.parallel_time())));
        assert!(p > SIGNIFICANCE, "{engine}: p = {p}");
    }
}
