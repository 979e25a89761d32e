//! The samplers against their exact laws.

use std::collections::BTreeMap;

use headcount_testing::unimodal::Unimodal;
use rand::SeedableRng;
use statrs::distribution::{ContinuousCDF, Normal};

use super::hypergeometric::chance_of_none;
use super::{LANES, Rng, Table, binomial, deal_in_lanes, geometric, hypergeometric, poisson};
use headcount_testing::chi_square::{SIGNIFICANCE, against_law, histogram};

const SAMPLES: usize = 400_000;

fn samples<K: Ord>(mut draw: impl FnMut(&mut Rng) -> K) -> BTreeMap<K, u64> {
    let mut rng = Rng::seed_from_u64(1);
    histogram((0..SAMPLES).map(|_| draw(&mut rng)))
}

fn p_value(law: &Unimodal, draw: impl Fn(&mut Rng) -> u64) -> f64 {
    let mut rng = Rng::seed_from_u64(1);
    law.p_value((0..SAMPLES).map(|_| draw(&mut rng)))
}

fn against_hypergeometric(case: (u64, u64, u64), draw: impl Fn(&mut Rng) -> u64) -> f64 {
    p_value(&hypergeometric_law(case), draw)
}

fn hypergeometric_law((total, marked, drawn): (u64, u64, u64)) -> Unimodal {
    let (p, r) = (marked as f64 / total as f64, drawn as f64 / total as f64);
    let mean = p * drawn as f64;
    let ratio = |k| {
        (marked - k) as f64 * (drawn - k) as f64
            / ((k + 1) as f64 * (total + k + 1 - marked - drawn) as f64)
    };
    let range = ((marked + drawn).saturating_sub(total), marked.min(drawn));
    Unimodal::new(range, mean, (mean * (1.0 - p) * (1.0 - r)).sqrt(), ratio)
}

const HUGE: u64 = 1_000_000_000_000_000;
/// All items, the marked ones, and those drawn.
const URNS: [(u64, u64, u64); 28] = [
    (2, 1, 1),
    (5, 4, 3),
    (10, 7, 9),
    (40, 20, 20),
    (45, 21, 21),
    (100, 50, 49),
    (100, 80, 70),
    (1000, 99, 100),
    (1000, 101, 100),
    (10_000, 700, 9000),
    (1_000_000, 5000, 3000),
    (1 << 39, 1 << 38, 1000),
    (1 << 40, 1 << 39, 1 << 38),
    (HUGE, 3, HUGE / 2),
    (HUGE, 25, HUGE / 3),
    (HUGE, 10_000_000, 2_000_000),
    (HUGE, 90_000_000, 100_000_000),
    (HUGE, 110_000_000, 100_000_000),
    (HUGE, HUGE - 1_000_000_000, HUGE - 50_000_000),
    (HUGE, HUGE / 2, HUGE / 2),
    (5_277_655_813_324_800, 527_765_581_332_480, 52_776_558_133_248),
    (280, 140, 12),
    (400, 130, 130),
    (1_000_000, 1000, 27_900),
    (1_000_000, 1000, 28_100),
    (1_000_000, 10, 9000),
    (1_000_000, 300, 1000),
    (100_000, 30_000, 21),
];

#[test]
fn lanes_follow_their_laws_side_by_side() {
    // The windows overlap, so that each method has the others as neighbours.
    for cases in URNS.windows(LANES).step_by(4) {
        let lanes =
            |part: fn(&(u64, u64, u64)) -> u64| std::array::from_fn(|l| part(&cases[l]) as f64);
        let (mut rng, mut taken) = (Rng::seed_from_u64(1), vec![[0.0; LANES]; SAMPLES]);
        for taken in taken.chunks_mut(1) {
            taken[0] = lanes(|c| c.1);
            deal_in_lanes(&mut rng, taken, [lanes(|c| c.0), lanes(|c| c.2)]);
        }
        for (lane, &case) in cases.iter().enumerate() {
            let draws = || taken.iter().map(|taken| taken[lane] as u64);
            let p = hypergeometric_law(case).p_value(draws());
            assert!(p > SIGNIFICANCE, "{case:?}: p = {p}");
            if case.0 == 1_000_000 && case.1 == 1000 {
                let hasty = hypergeometric_law((case.0, case.1, case.2 + case.2 / 200));
                assert!(hasty.p_value(draws()) < SIGNIFICANCE, "{case:?}");
            }
        }
    }
}

/// The cells that some rows share with some columns add up to one hypergeometric draw.
#[test]
fn a_table_has_the_law_of_samples_taken_in_turn() {
    let rows: Vec<u64> = (0..75).map(|row| [3, 40, 0, 900, 2500, 17_000][row % 6]).collect();
    let urn: Vec<u64> = (0..21).map(|column| [9000, 2, 60_000, 700, 25_000][column % 5]).collect();
    type Set = fn(usize) -> bool;
    let blocks: [(Set, Set); 5] = [
        (|row| row % 2 == 1, |column| column % 3 == 0),
        (|row| row >= 63, |column| column > 9),
        (|row| row == 9, |column| column == 4),
        (|row| row == 70, |column| column == 20),
        (|row| row < 3, |column| column < 4),
    ];
    let (mut table, rng) = (Table::default(), &mut Rng::seed_from_u64(1));
    let sums = Vec::from_iter((0..10_000).map(|_| {
        let (mut sums, mut columns, mut left) = ([0; 5], urn.clone(), urn.clone());
        table.draw(rng, &rows, &mut columns, |row, column, count| {
            left[column] -= count;
            for (sum, (has_row, has_column)) in sums.iter_mut().zip(blocks) {
                *sum += count * u64::from(has_row(row) && has_column(column));
            }
        });
        assert_eq!(columns, left);
        sums
    }));
    let within =
        |counts: &[u64], set: Set| (0..counts.len()).filter(|&i| set(i)).map(|i| counts[i]).sum();
    for (block, (has_row, has_column)) in blocks.into_iter().enumerate() {
        let (total, marked, drawn) =
            (urn.iter().sum(), within(&urn, has_column), within(&rows, has_row));
        let draws = || sums.iter().map(|sums| sums[block]);
        assert!(
            hypergeometric_law((total, marked, drawn)).p_value(draws()) > SIGNIFICANCE,
            "{block}"
        );
        if block == 0 {
            let with_replacement = Unimodal::binomial(drawn, marked as f64 / total as f64);
            assert!(with_replacement.p_value(draws()) < SIGNIFICANCE);
        }
    }
}

#[test]
fn hypergeometric_draws_follow_their_law() {
    for case in URNS {
        let p = against_hypergeometric(case, |rng| hypergeometric(rng, case.0, case.1, case.2));
        assert!(p > SIGNIFICANCE, "{case:?}: p = {p}");
    }
    assert_eq!(samples(|rng| hypergeometric(rng, 5, 5, 3)), BTreeMap::from([(3, SAMPLES as u64)]));
}

#[test]
fn binomial_draws_follow_their_law() {
    for (n, chance) in [
        (1, 0.3),
        (19, 0.5),
        (20, 0.5),
        (100, 0.099),
        (100, 0.9),
        (5000, 0.3),
        (16_000_000, 3.144_475_314_855_856_6e-10),
        (2_517_438_726_000, 0.999_999_999_999_999_4),
        (1_000_000_000_000_000, 0.999_999_999_999_999_4),
        (1_000_000_000_000_000, 1e-14),
        (1_000_000_000_000_000, 3e-15),
        (1_000_000_000_000_000, 0.01),
    ] {
        let p = p_value(&Unimodal::binomial(n, chance), |rng| binomial(rng, n, chance));
        assert!(p > SIGNIFICANCE, "{n} at {chance}: p = {p}");
    }
    // These samples expect 0.56 misses in all, too few for χ². Eight have probability 10⁻⁷.
    let misses =
        samples(|rng| 2_517_438_726 - binomial(rng, 2_517_438_726, 0.999_999_999_999_999_4));
    assert!(misses.iter().map(|(count, times)| count * times).sum::<u64>() < 8, "{misses:?}");
    let rng = &mut Rng::seed_from_u64(1);
    assert_eq!([binomial(rng, 9, 0.0), binomial(rng, 9, 1.0), binomial(rng, 0, 0.4)], [0, 9, 0]);
}

#[test]
fn poisson_draws_follow_their_law() {
    for mean in [1e-3, 0.7, 4.0, 9.99, 10.0, 13.5, 64.2, 1e3, 123_456.7, 1e12] {
        let p = p_value(&Unimodal::poisson(mean), |rng| poisson(rng, mean));
        assert!(p > SIGNIFICANCE, "{mean}: p = {p}");
    }
    assert_eq!(poisson(&mut Rng::seed_from_u64(1), 0.0), 0);
}

/// At these means the law is within 10^-7 of the normal one, far below what the samples can show.
#[test]
fn huge_poisson_draws_have_the_right_spread_and_last_digits() {
    for mean in [1e15, 2e16f64] {
        let sixteenths = (0..16).map(|bin| (bin, 1.0 / 16.0)).collect();
        let quantile = |k: u64| {
            let deviations = (k as i64 - mean as i64) as f64 / mean.sqrt();
            (Normal::standard().cdf(deviations) * 16.0) as u64
        };
        let bins = samples(|rng| quantile(poisson(rng, mean)));
        assert!(against_law(&bins, &sixteenths) > SIGNIFICANCE, "{mean}");
        assert!(against_law(&samples(|rng| poisson(rng, mean) % 16), &sixteenths) > SIGNIFICANCE);
    }
}

#[test]
fn the_usual_approximations_are_rejected() {
    let with_replacement = |rng: &mut Rng| binomial(rng, 100, 0.101);
    assert!(against_hypergeometric((1000, 101, 100), with_replacement) < SIGNIFICANCE);
    let normal = Normal::new(100.0, 90f64.sqrt()).unwrap();
    let rounded = |rng: &mut Rng| normal.inverse_cdf(super::unit(rng)).round() as u64;
    assert!(p_value(&Unimodal::binomial(1000, 0.1), rounded) < SIGNIFICANCE);
    let normal = Normal::new(100.0, 10.0).unwrap();
    let rounded = |rng: &mut Rng| normal.inverse_cdf(super::unit(rng)).round() as u64;
    assert!(p_value(&Unimodal::poisson(100.0), rounded) < SIGNIFICANCE);
}

#[test]
fn the_chance_of_no_marked_item_is_right_to_twelve_digits() {
    for (total, many, few) in [
        (40, 2, 1),
        (60, 27, 21),
        (200, 60, 30),
        (10_000, 100, 3),
        (10_000, 400, 200),
        (1 << 50, 1 << 48, 30),
        (1 << 50, 1 << 37, 50_000),
    ] {
        let log: f64 = (0..few).map(|i| (-(many as f64) / (total - i) as f64).ln_1p()).sum();
        let error = chance_of_none(total, many, few) / log.exp() - 1.0;
        assert!(error.abs() < 1e-12, "{total}, {many}, {few}: {error}");
    }
}

fn against_geometric(p: f64, draw: impl Fn(&mut Rng) -> u128) -> f64 {
    let width = (0.1 / p).ceil();
    let beyond = |bin: u128| (bin as f64 * width * (-p).ln_1p()).exp();
    let law = (0..400).map(|bin| (bin, beyond(bin) - beyond(bin + 1))).collect();
    against_law(&samples(|rng| draw(rng) / width as u128), &law)
}

#[test]
fn geometric_draws_follow_their_law() {
    for chance in [0.9, 0.2, 1.1e-3, 0.9e-3, 1e-10, 1e-12, 1e-30] {
        let p = against_geometric(chance, |rng| geometric(rng, chance));
        assert!(p > SIGNIFICANCE, "{chance}: p = {p}");
    }
    assert!(against_geometric(0.2, |rng| geometric(rng, 1.0 - (-0.2f64).exp())) < SIGNIFICANCE);
}

#[test]
fn a_wait_beyond_128_bits_saturates() {
    assert_eq!(geometric(&mut Rng::seed_from_u64(1), 1e-60), u128::MAX);
}

#[test]
fn the_last_digits_of_a_huge_wait_are_uniform() {
    let law = (0..16).map(|digit| (digit, 1.0 / 16.0)).collect();
    assert!(against_law(&samples(|rng| geometric(rng, 1e-30) % 16), &law) > SIGNIFICANCE);
}
