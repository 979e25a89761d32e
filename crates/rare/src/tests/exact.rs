//! Estimates with the default settings, against exact values.

use super::{Case, deviation};
use crate::{Goal, Rate, Summary};

/// From the master equations, by uniformisation.
const BIRTH_DEATH: f64 = 2.985_960_8e-7;
const FUTILE_CYCLE: f64 = 1.738_153_1e-7;

fn birth_death() -> Case {
    Case::file("birth-death", None).meets("X >= 80").until("100")
}

/// The chance that the one-way epidemic has not reached all after so many interactions.
fn epidemic_outlasts(n: usize, interactions: usize) -> f64 {
    let mut chances = vec![0.0; n + 1];
    chances[1] = 1.0;
    for _ in 0..interactions {
        for infected in (1..n).rev() {
            let moving = chances[infected] * (infected * (n - infected)) as f64;
            let moving = moving / (n * (n - 1)) as f64;
            chances[infected] -= moving;
            chances[infected + 1] += moving;
        }
    }
    chances[..n].iter().sum()
}

/// Allows twice the half-width of the interval, which is about four standard errors.
#[track_caller]
fn assert_agrees(summary: &Summary, exact: f64) {
    let Rate { estimate, low, high, .. } = summary.failure_rate;
    assert!(summary.reliable, "{:?}", summary.doubt);
    assert!(high < 1.21 * estimate, "{summary:?}");
    let allowed = 2.0 * low - estimate..2.0 * high - estimate;
    assert!(allowed.contains(&exact), "{low:e} to {high:e}, not {exact:e}");
}

#[track_caller]
fn assert_measures(case: &Case, exact: f64) {
    assert_agrees(&case.rare().run().unwrap().summary, exact);
}

#[test]
fn a_wrong_answer_agrees_with_the_markov_chain() {
    let case = Case::builtin("approx-majority", 20, "17");
    assert_measures(&case, case.verified());
}

#[test]
fn a_slow_epidemic_is_found_whether_it_starts_or_ends_late() {
    let case = Case::builtin("epidemic", 30, "1").slower_than("22");
    assert_measures(&case, epidemic_outlasts(30, 660));
}

#[test]
fn a_condition_on_a_network_agrees_with_the_master_equation() {
    assert_measures(&birth_death(), BIRTH_DEATH);
}

#[test]
fn a_run_that_is_stopped_first_is_without_the_event() {
    // The gambler's ruin between 2 and 9, from 8.
    let case = Case::rumour(8).meets("Knows <= 2").stop_when("Knows >= 9");
    assert_measures(&case, 2.0 / (3f64.powi(7) - 1.0));
}

#[test]
fn a_route_that_no_output_shows_is_counted_beside_one_that_they_do() {
    let case = Case::text(
        "init T0=1, Knows=8, Unaware=5
         output true: Knows, T0, T1, T2
         output false: Unaware, Alarm
         expect true
         Knows + Unaware -> Knows + Knows @ 3/4
         Knows + Unaware -> Unaware + Unaware @ 1/4
         T0 + Unaware -> T1 + Unaware @ 1/8
         T1 + Unaware -> T2 + Unaware @ 1/8
         T2 + Unaware -> Alarm + Unaware @ 1/8
         T1 + Knows -> T0 + Knows
         T2 + Knows -> T0 + Knows",
    );
    let (exact, dying_out) = (case.verified(), 3f64.powi(-8));
    assert!(exact > 1.8 * dying_out, "{exact:e}");
    assert_measures(&case, exact);
}

#[test]
fn an_unlikely_step_that_hardly_matters_casts_no_doubt() {
    let case = Case::alarm(4, "1e-9");
    assert_measures(&case, case.verified());
}

#[test]
#[ignore = "takes a minute"]
fn replicas_grow_until_they_take_an_unlikely_step() {
    let case = Case::alarm(3, "5e-4");
    assert_measures(&case, case.verified());
}

#[test]
fn a_test_of_success_takes_the_place_of_the_expected_answer() {
    let case = Case::rumour(3);
    let trials = case.trials().success(|outcome| outcome.correct.map(|correct| !correct));
    let rare = crate::Rare::of_any(trials, case.event.clone()).unwrap().threads(1);
    assert_agrees(&rare.run().unwrap().summary, 1.0 - case.verified());
}

#[test]
fn a_failing_run_goes_from_the_start_to_the_failure_and_can_be_repeated() {
    let case = Case::rumour(6);
    let draw = || case.rare().goal(Goal::replicas(2)).failing_run(true).run().unwrap().failing_run;
    let run = draw().unwrap();
    let (first, last) = (&run.rows[0], run.rows.last().unwrap());
    assert_eq!((first.time, &first.counts), (0.0, &case.model.initial()));
    assert_eq!(last.counts, [(case.model.parse_state("Unaware").unwrap(), 12)]);
    assert!(run.rows.is_sorted_by(|a, b| a.interactions < b.interactions));
    assert_eq!(draw().unwrap(), run);
}

#[test]
#[ignore = "takes a minute"]
fn deep_failures_agree_with_their_exact_values() {
    let files = [("extinction", 60), ("no-leader", 66), ("timeout", 60), ("two-routes", 60)];
    let files = files.map(|(name, n)| Case::file(name, Some(n)));
    for case in files.into_iter().chain([Case::builtin("approx-majority", 200, "130")]) {
        assert!(case.verified() < 1e-10);
        assert_measures(&case, case.verified());
    }
    let futile_cycle = Case::file("futile-cycle", None).meets("S5 <= 25").until("100");
    assert_measures(&futile_cycle, FUTILE_CYCLE);
}

fn assert_covers(case: &Case, exact: f64) {
    let measure = |seed| case.rare().seed(seed).run().unwrap().summary;
    let summaries: Vec<_> = (0..200).map(measure).collect();
    let covers = |Summary { reliable, failure_rate: rate, .. }: &&Summary| {
        *reliable && (rate.low..rate.high).contains(&exact)
    };
    let covered = summaries.iter().filter(covers).count();
    let estimates: Vec<_> = summaries.iter().map(|one| one.failure_rate.estimate).collect();
    let deviation = deviation(&estimates, exact);
    println!("{exact:.3e}: {covered} of 200 cover it; the mean is {deviation:.2} errors off");
    assert!(covered >= 180 && deviation.abs() < 3.0);
}

#[test]
#[ignore = "takes minutes"]
fn intervals_cover_a_wrong_answer() {
    let case = Case::builtin("approx-majority", 20, "17");
    assert_covers(&case, case.verified());
}

#[test]
#[ignore = "takes minutes"]
fn intervals_cover_a_slow_run() {
    let case = Case::builtin("epidemic", 30, "1").slower_than("22");
    assert_covers(&case, epidemic_outlasts(30, 660));
}

#[test]
#[ignore = "takes minutes"]
fn intervals_cover_a_condition() {
    assert_covers(&birth_death(), BIRTH_DEATH);
}
