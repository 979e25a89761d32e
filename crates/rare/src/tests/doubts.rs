//! Where no figure can be trusted, none is given.

use std::ops::ControlFlow;
use std::time::Duration;

use super::Case;
use crate::{Ending, Goal, Summary};

const BLINKER: &str = "init A=1, B=1\nA + B -> B + A\nstates C";

#[track_caller]
fn assert_doubts(summary: &Summary, ending: Ending, reason: &str) {
    let rate = &summary.failure_rate;
    assert_eq!((summary.reliable, rate.low, rate.high), (false, 0.0, 1.0));
    assert_eq!(summary.ended_by, ending);
    assert!(summary.doubt.as_ref().unwrap().contains(reason), "{:?}", summary.doubt);
}

#[test]
fn an_impossible_event_is_given_up() {
    let case = Case::text("init A=2\nA + A -> A + B");
    let summary = case.clone().meets("A = 0").rare().run().unwrap().summary;
    assert_doubts(&summary, Ending::GivingUp, "may be impossible");
    assert_doubts(&case.rare().run().unwrap().summary, Ending::GivingUp, "no answer is expected");
}

#[test]
fn too_few_replicas_give_an_estimate_but_no_interval() {
    let summary = Case::rumour(3).rare().goal(Goal::replicas(5)).run().unwrap().summary;
    assert_doubts(&summary, Ending::Replicas, "needs 24 replicas");
    assert!(summary.failure_rate.estimate > 0.0);
}

#[test]
fn a_budget_or_the_caller_ends_runs_that_never_do() {
    let rare = || Case::text(BLINKER).meets("C >= 1").rare();
    let goal = Goal::default().or_budget(Duration::from_millis(30));
    assert_doubts(&rare().goal(goal).run().unwrap().summary, Ending::Budget, "never end");
    let summary = rare().run_watched(|_| ControlFlow::Break(())).unwrap().summary;
    assert_doubts(&summary, Ending::Interruption, "did not finish");
}

#[test]
fn runs_that_are_cut_off_raise_the_upper_bound() {
    let case = Case::rumour(3);
    let summary = case.clone().until("2").rare().run().unwrap().summary;
    assert!(summary.unfinished > 0.5 && summary.failure_rate.high > summary.unfinished);
    assert!(summary.failure_rate.estimate < case.verified());
}

#[test]
fn a_step_that_replicas_cannot_take_is_named() {
    let case = Case::alarm(4, "2e-5");
    let summary = case.rare().run().unwrap().summary;
    assert!(summary.failure_rate.estimate < 0.8 * case.verified());
    assert!(!summary.reliable);
    assert!(summary.doubt.unwrap().contains("Unaware + Unaware -> Alarm + Unaware"));
}

#[test]
fn an_unlikely_reaction_is_named_too() {
    let network = "volume 1\ninit X=6, Z=0\nX -> 2X rate 1\nX -> 0 rate 4\n2X -> Z rate 1e-7";
    let summary = Case::text(network).meets("X >= 16 or Z >= 1").rare().run().unwrap().summary;
    assert!(!summary.reliable && summary.doubt.unwrap().contains("2 X -> Z"));
}

#[test]
fn what_follows_a_negligible_step_may_be_endless_or_an_error() {
    let dying = "volume 1\ninit X=4\nX -> 2X rate 1\nX -> 0 rate 4\nX -> X + Z rate 1e-7";
    for sequel in ["Z -> Y rate 1\nY -> Z rate 1", "Z -> 1000 Z rate 1000"] {
        let case = Case::text(&format!("{dying}\n{sequel}")).meets("X >= 8");
        let summary = case.rare().goal(Goal::error(0.5)).run().unwrap().summary;
        assert!(summary.reliable, "{:?}", summary.doubt);
    }
}
