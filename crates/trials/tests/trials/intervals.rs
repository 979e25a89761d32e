use headcount_trials::Rate;

/// Failures, trials, and the bounds from `scipy.stats.beta` in SciPy 1.17.1.
#[rustfmt::skip]
const SCIPY: [(u64, u64, f64, f64); 18] = [
    (0, 1_000_000_000, 0.0, 3.6888794473100202e-09),
    (1, 1_000_000_000, 2.531780798396938e-11, 5.571643429123393e-09),
    (500_000_000, 1_000_000_000, 0.4999690097484223, 0.5000309902515777),
    (1_000_000_000, 1_000_000_000, 0.9999999963111206, 1.0),
    (999_999_999, 1_000_000_000, 0.9999999944283565, 0.9999999999746821),
    (0, 1, 0.0, 0.975),
    (1, 1, 0.025, 1.0),
    (93, 2_000, 0.037692824415269686, 0.0566651760410299),
    (5_000, 10_000, 0.4901513805899805, 0.5098486194100196),
    (0, 10_000, 0.0, 0.0003688199146187623),
    (5_000, 10_001, 0.4901018949756838, 0.5097981441518102),
    (5_001, 10_001, 0.49020185584818976, 0.5098981050243162),
    (3, 1_000_000, 6.186725501906401e-07, 8.76724778806768e-06),
    (40, 100_000, 0.0002857807597596747, 0.0005446470633997486),
    (999_999, 100_000_000, 0.009980497798328844, 0.01001951057552367),
    (1_000_001, 100_000_000, 0.00998051777902385, 0.010019530594827493),
    (1_000_000, 2_000_000, 0.49930679850754905, 0.500693201492451),
    (7, 1_000_000_000_000_000, 2.814363051519871e-15, 1.4422675361702325e-14),
];

#[test]
fn clopper_pearson_matches_scipy_to_eight_digits() {
    for (failures, trials, low, high) in SCIPY {
        let rate = Rate::clopper_pearson(failures, trials).unwrap();
        for (ours, theirs) in [(rate.low, low), (rate.high, high)] {
            let error = (ours - theirs).abs();
            assert!(error <= 1e-8 * theirs, "{failures}/{trials}: {ours}, not {theirs}");
        }
    }
}

#[test]
fn the_interval_holds_the_estimate_at_every_scale() {
    let counts = || (0..64).step_by(3).map(|bits| (1u64 << bits) - 1);
    for trials in counts().skip(1) {
        for failures in counts().filter(|failures| *failures <= trials) {
            for failures in [failures, trials - failures] {
                let rate = Rate::clopper_pearson(failures, trials).unwrap();
                assert!([0.0, rate.low, rate.estimate, rate.high, 1.0].is_sorted(), "{rate:?}");
            }
        }
    }
    assert!(Rate::clopper_pearson(2, 1).is_err());
}
