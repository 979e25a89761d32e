use std::collections::HashSet;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use headcount_core::{Protocol, Transition};
use headcount_sim::Simulation;
use headcount_trials::{Ending, Method, Params, Rate, Record, Stop, Trials};

use crate::protocols::{Gamble, gamble, go_on, trap};

#[test]
fn the_failure_rate_and_the_mean_time_match_their_laws() {
    let summary = gamble(10, 0.25).stop(Stop::after(40_000)).run().unwrap();
    let agrees =
        |p: f64| (summary.failure_rate.estimate - p).abs() < 4.0 * (p * (1.0 - p) / 4e4).sqrt();
    assert!(agrees(0.25) && !agrees(0.27), "{summary:?}");
    assert_eq!((summary.wrong, summary.anomalies), (summary.failures, 0));
    // The wait for one initiator is geometric, with a mean of n interactions.
    let times = summary.parallel_time.unwrap();
    assert!((times.mean - 1.0).abs() < 0.02 && (times.sd - 0.9f64.sqrt()).abs() < 0.03);
    assert_eq!((times.min, times.median), (0.1, 0.7));
}

#[test]
fn quantiles_interpolate_between_ranks() {
    let trials = gamble(1000, 0.0).stop(Stop::after(4));
    let mut records = trials.run_range(0..4, go_on).unwrap();
    for (record, time) in records.iter_mut().zip([4.0, 1.0, 11.0, 2.0]) {
        record.parallel_time = time;
    }
    let times = trials.summarize(&records).unwrap().parallel_time.unwrap();
    assert_eq!((times.mean, times.median, times.max), (4.5, 3.0, 11.0));
    assert!((times.p95 - 9.95).abs() < 1e-9 && (times.sd - (61.0f64 / 3.0).sqrt()).abs() < 1e-9);
}

#[test]
fn threads_do_not_change_the_result() {
    for stop in [Stop::after(5000), Stop::default().or_failures(700)] {
        let run = |threads| gamble(5, 0.2).stop(stop).threads(threads).run().unwrap();
        assert_eq!(run(1), run(2));
        assert_eq!(run(1), run(7));
    }
}

#[test]
fn seeds_are_distinct_exact_in_a_double_and_tied_to_the_point() {
    let params =
        |pairs: [(&str, u64); 2]| Params::from_iter(pairs.map(|(k, v)| (k.into(), v.into())));
    let with = |pairs| gamble(5, 0.2).params(params(pairs));
    let variants =
        [gamble(5, 0.2), gamble(6, 0.2), gamble(5, 0.2).seed(2), with([("a", 1), ("b", 2)])];
    let seeds = variants.iter().flat_map(|trials| (0..2000).map(|trial| trials.trial_seed(trial)));
    let seeds: HashSet<_> = seeds.collect();
    assert_eq!(seeds.len(), 8000);
    assert!(seeds.iter().all(|seed| *seed < 1 << 53));
    assert_eq!(variants[3].trial_seed(9), with([("b", 2), ("a", 1)]).trial_seed(9));
}

#[test]
fn a_simulation_with_a_trials_seed_repeats_it() {
    let protocol = Gamble { n: 50, wrong: 0.5, ..Gamble::default() };
    for record in Trials::new("g", protocol).run_range(10..30, go_on).unwrap() {
        let outcome = Simulation::new(protocol).seed(record.seed).run().unwrap();
        let mut again = Record::new("g", &Params::new(), record.seed, &protocol, &outcome, 0.0);
        (again.trial, again.wall_seconds) = (record.trial, record.wall_seconds);
        assert_eq!(again, record);
    }
}

#[test]
fn ranges_run_apart_summarize_as_one_run() {
    let trials = gamble(5, 0.2).stop(Stop::after(300));
    let parts =
        [200..300, 0..120, 100..200, 7..7].map(|part| trials.run_range(part, go_on).unwrap());
    assert_eq!(trials.summarize(&parts.concat()).unwrap(), trials.run().unwrap());

    let with_gap = trials.summarize(&parts[..2].concat()).unwrap();
    assert_eq!((with_gap.trials, with_gap.ended_by), (120, Ending::Interruption));
    assert!(trials.seed(2).summarize(&parts[1]).is_err());
}

#[test]
fn a_limit_on_failures_ends_with_the_last_failure() {
    let trials = gamble(5, 0.1).stop(Stop::after(1_000_000).or_failures(20));
    let (summary, records) = trials.run_recorded(go_on).unwrap();
    assert_eq!((summary.failures, summary.ended_by), (20, Ending::Failures));
    assert_eq!(records.len() as u64, summary.trials);
    assert_eq!(records.last().unwrap().correct, Some(false));
    let first = records.iter().find(|record| record.correct == Some(false)).unwrap();
    assert_eq!(summary.first_failure.unwrap().seed, first.seed);
    let high = Rate::clopper_pearson(19, summary.trials - 1).unwrap().high;
    assert_eq!(summary.failure_rate.high, high);
}

#[test]
fn a_budget_waits_for_slow_trials_and_counts_every_one_it_started() {
    let started = Arc::new(AtomicU64::new(0));
    let counter = Arc::clone(&started);
    let trials = gamble(5, 0.2).success(move |outcome| {
        counter.fetch_add(1, Ordering::Relaxed);
        if outcome.correct == Some(false) {
            std::thread::sleep(Duration::from_millis(60));
        }
        None
    });
    let stop = Stop::default().or_budget(Duration::from_millis(30));
    let summary = trials.stop(stop).threads(3).run().unwrap();
    assert_eq!(summary.trials, started.load(Ordering::Relaxed));
    assert_eq!((summary.ended_by, summary.failure_rate.method), (Ending::Budget, Method::Anytime));
    let fixed = gamble(5, 0.2).stop(Stop::after(summary.trials)).run().unwrap();
    assert_eq!((summary.failures, summary.parallel_time), (fixed.failures, fixed.parallel_time));
}

#[test]
fn an_unfinished_trial_is_no_success() {
    let summary = trap(0.5, false).until_interactions(400).run().unwrap();
    assert!((430..570).contains(&summary.unfinished), "{summary:?}");
    assert_eq!((summary.failures, summary.failure_rate.low), (0, 0.0));
    let as_failures = Rate::clopper_pearson(summary.unfinished, 1000).unwrap();
    assert_eq!(summary.failure_rate.high, as_failures.high);
    assert_eq!(summary.parallel_time.unwrap().cut_off, summary.unfinished);
}

#[test]
fn stopping_at_an_anomaly_skips_an_endless_fallback() {
    let summary = trap(0.5, true).stop(Stop::after(100)).stop_at_anomaly(true).run().unwrap();
    assert!((30..70).contains(&summary.anomalies), "{summary:?}");
    assert_eq!(summary.causes["trapped"], summary.failures);
    assert_eq!(summary.unfinished, 0);
    assert_eq!(summary.parallel_time.unwrap().count, 100 - summary.anomalies);
}

#[test]
fn a_users_test_judges_trials_that_never_fall_silent() {
    let trials = trap(0.5, false).until_interactions(400);
    let looping = trials.success(|outcome| Some(!outcome.silent));
    let (summary, records) = looping.run_recorded(go_on).unwrap();
    let silent = records.iter().filter(|record| record.silent).count() as u64;
    assert_eq!((summary.wrong, summary.unfinished), (silent, 0));
    assert_eq!(looping.summarize(&records).unwrap(), summary);
}

#[test]
fn cancelling_ends_trials_that_would_never_end() {
    let mut calls = 0;
    let summary = trap(1.0, false).run_watched(|_| {
        calls += 1;
        if calls < 3 { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    });
    let summary = summary.unwrap();
    assert_eq!((summary.trials, summary.ended_by), (0, Ending::Interruption));
    assert_eq!((summary.failure_rate.low, summary.failure_rate.high), (0.0, 1.0));
}

#[test]
#[should_panic(expected = "in the user's test")]
fn a_panic_in_one_trial_halts_the_others() {
    let trials = trap(0.1, false).threads(64).success(|_| panic!("in the user's test"));
    trials.run().ok();
}

#[test]
fn a_failing_rule_is_reported_with_the_seed() {
    struct Broken;
    impl Protocol for Broken {
        type State = u8;
        fn initial(&self) -> Vec<(u8, u64)> {
            vec![(0, 2)]
        }
        fn transition(&self, _: &u8, _: &u8) -> Transition<u8> {
            Transition::Fail("no rule".to_owned())
        }
    }
    let trials = Trials::new("broken", Broken).threads(1);
    let message = trials.run().unwrap_err().to_string();
    assert!(message.contains("no rule") && message.contains(&trials.trial_seed(0).to_string()));
}

#[test]
fn settings_out_of_range_are_refused() {
    let after = Stop::after;
    for stop in [Stop::default(), after(0), after(u64::MAX), after(5).or_failures(0)] {
        assert!(gamble(5, 0.2).stop(stop).run().is_err(), "{stop:?}");
    }
    assert!(gamble(5, 0.2).threads(0).run().is_err());
    assert!(gamble(1, 0.2).run().is_err());
}
