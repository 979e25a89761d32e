use headcount_trials::{Exponent, Series, Stop, Summary};

use crate::protocols::gamble;

/// Summaries with these populations and failures, of 1000 trials each.
fn with_failures(points: &[(u64, u64)]) -> Vec<Summary> {
    let summary = |&(n, failures): &(u64, u64)| {
        let mut summary = gamble(n, 0.0).stop(Stop::after(2)).run().unwrap();
        (summary.trials, summary.failures) = (1000, failures);
        summary
    };
    points.iter().map(summary).collect()
}

fn eta(points: &[(u64, u64)]) -> Option<Exponent> {
    Series::of(&with_failures(points))[0].fits.eta
}

fn holds(exponent: Option<Exponent>, value: f64) -> bool {
    let exponent = exponent.unwrap();
    (exponent.low.unwrap()..=exponent.high.unwrap()).contains(&value)
}

#[test]
fn eta_matches_a_profile_likelihood_computed_with_scipy() {
    let fit = eta(&[(10, 200), (100, 20), (1000, 0)]).unwrap();
    for (ours, theirs) in
        [fit.estimate, fit.low, fit.high].into_iter().zip([1.069829, 0.900565, 1.268162])
    {
        assert!((ours.unwrap() - theirs).abs() < 1e-5, "{fit:?}");
    }
    let without_the_zero = eta(&[(10, 200), (100, 20)]).unwrap();
    assert!((without_the_zero.estimate.unwrap() - 1.0).abs() < 1e-6);
}

#[test]
fn failures_at_one_end_bound_eta_on_one_side() {
    let falling = eta(&[(10, 50), (100, 0)]).unwrap();
    assert_eq!((falling.estimate, falling.high), (None, None));
    assert!((1.3..1.5).contains(&falling.low.unwrap()), "{falling:?}");
    let rising = eta(&[(10, 0), (100, 50)]).unwrap();
    assert!(rising.low.is_none() && (rising.high.unwrap() + falling.low.unwrap()).abs() < 1e-6);
    assert_eq!(eta(&[(10, 0), (100, 0)]), None);
    assert_eq!(eta(&[(10, 5)]), None);
    assert!(holds(eta(&[(10, 1000), (100, 1000)]), 0.0));
}

#[test]
fn points_without_a_verdict_stay_out_of_the_fit() {
    let mut summaries = with_failures(&[(5, 0), (10, 200), (100, 20), (1000, 0)]);
    (summaries[0].unjudged, summaries[1].wrong, summaries[3].unfinished) = (1000, 200, 1);
    assert_eq!(Series::of(&summaries)[0].fits.eta, eta(&[(10, 200), (100, 20)]));
}

#[test]
fn a_rate_that_is_no_power_of_n_is_flagged() {
    assert!(eta(&[(10, 300), (100, 10), (1000, 300)]).unwrap().p_value.unwrap() < 1e-6);
    assert!(eta(&[(10, 400), (100, 40), (1000, 4)]).unwrap().p_value.unwrap() > 0.9);
}

#[test]
fn the_intervals_cover_the_true_exponents_and_reject_others() {
    let fits = (0..100).map(|seed| {
        let point =
            |n: u64| gamble(n, 2.0 / n as f64).seed(seed).stop(Stop::after(300)).run().unwrap();
        let mut summaries = [4, 16, 64].map(point);
        // The time has mean 1 at every n, so this makes it log² n.
        for summary in &mut summaries {
            let scale = (summary.point.n as f64).ln().powi(2);
            let times = summary.parallel_time.as_mut().unwrap();
            (times.mean, times.sd) = (times.mean * scale, times.sd * scale);
        }
        Series::of(&summaries)[0].fits
    });
    let fits: Vec<_> = fits.collect();
    let etas = |value| fits.iter().filter(|fits| holds(fits.eta, value)).count();
    let ks = |value| fits.iter().filter(|fits| holds(fits.k, value)).count();
    assert!(etas(1.0) >= 88 && etas(1.5) <= 10, "{} {}", etas(1.0), etas(1.5));
    assert!(ks(2.0) >= 88 && ks(4.0) <= 10, "{} {}", ks(2.0), ks(4.0));
}

#[test]
fn series_group_by_the_settings_as_given() {
    let summaries = [(20, "3"), (10, "4"), (10, "3.0")]
        .map(|(n, c)| gamble(n, 0.5).given("c", c).stop(Stop::after(10)).run().unwrap());
    let members: Vec<_> = Series::of(&summaries).into_iter().map(|series| series.members).collect();
    assert_eq!(members, [vec![2, 0], vec![1]]);
}
