//! The Markov chain's figures against closed forms.

use headcount_core::Transition::{Anomaly, Null, Random, To};
use headcount_verify::{Error, Exact, Verifier};

use crate::toy::{Toy, assert_close, slow_leader, voter};

fn solve(toy: Toy) -> Exact {
    Verifier::new(toy).exact(true).run().unwrap().exact.unwrap()
}

fn harmonic(n: u64) -> f64 {
    (1..=n).map(|k| 1.0 / k as f64).sum()
}

#[test]
fn pairwise_elimination_takes_n_minus_one_squared() {
    for n in [2, 3, 10, 1000, 200_000] {
        let time = solve(slow_leader(n)).expected_interactions;
        assert_close(time, ((n - 1) * (n - 1)) as f64);
    }
}

#[test]
fn a_one_way_epidemic_takes_twice_n_minus_one_harmonic_numbers() {
    let epidemic = Toy::new(&[(1, 1), (0, 499)], |a, b| To(a, a.max(b)));
    let time = solve(epidemic).expected_interactions;
    assert_close(time, 2.0 * 499.0 * harmonic(499));
}

#[test]
fn the_voter_model_ends_as_a_fair_game_does() {
    let (n, k) = (5000, 1500);
    let exact = solve(voter(k, n - k).expecting(true));
    assert_close(exact.wrong_probability.unwrap(), 0.3);
    let side = |k| k as f64 * (harmonic(n - 1) - harmonic(k - 1));
    let time = (n - 1) as f64 * (side(k) + side(n - k) - 1.0);
    assert_close(exact.expected_interactions, time);
}

/// A walker climbs from 0 to `top`, but is sent back with the probability 1/2 at each step.
fn climb(top: u32) -> Toy {
    const WALL: u32 = u32::MAX;
    Toy::new(&[(0, 1), (WALL, 1)], move |a, b| match b {
        WALL if a < top => Random(vec![(0.5, a + 1, WALL), (0.5, 0, WALL)]),
        _ => Null,
    })
}

#[test]
fn an_escape_far_rarer_than_the_rounding_error_keeps_its_digits() {
    for top in [10, 100, 900] {
        let tosses = 2_f64.powi(top + 1) - 2.0;
        assert_close(solve(climb(top as u32)).expected_interactions, 2.0 * tosses);
    }
}

#[test]
fn a_time_beyond_floating_point_is_refused() {
    let result = Verifier::new(climb(1200)).exact(true).run();
    assert_eq!(result, Err(Error::Overflow));
}

#[test]
fn a_tiny_probability_of_ruin_keeps_its_digits() {
    let rule = |a, b| match (a, b) {
        (1, 0) => To(1, 1),
        (0, 1) => Random(vec![(0.5, 0, 0)]),
        _ => Null,
    };
    let game = Toy::new(&[(1, 200), (0, 100)], rule).voting(|s| Some(s == 1));
    let ruin = solve(game.expecting(true)).wrong_probability.unwrap();
    assert_close(ruin, 0.5_f64.powi(200));
}

#[test]
fn an_anomaly_counts_once_however_often_it_repeats() {
    let race = Toy::new(&[(0, 1), (1, 1)], |a, b| match (a, b) {
        (0, 1) => Anomaly("again", 0, 1),
        (1, 0) => To(2, 2),
        _ => Null,
    });
    let exact = solve(race);
    assert_close(exact.anomaly_probability, 0.5);
    assert_close(exact.expected_interactions, 2.0);
    assert_eq!(exact.wrong_probability, None);
}
