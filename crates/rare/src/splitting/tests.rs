//! The ensemble on its own.

use std::time::Duration;

use headcount_model::AnyPlan;

use super::ensemble::Steering;
use super::{Fault, Splitting, Tuned};
use crate::tests::{Case, deviation};
use crate::{Cancel, Halt, Method, Pilots, Replica, Sampler};

fn splitting(case: &Case) -> Splitting<'static, AnyPlan> {
    Splitting::new(case.model.plan(&case.settings).unwrap(), case.event.clone(), &case.settings)
}

fn unguided(splitting: &Splitting<AnyPlan>, times: &[f64], count: u64) -> Vec<Replica> {
    let times = times.to_vec();
    let steering = Steering { size: 4.0, least_tail: 1e-5, is_broad: true, times, guide: None };
    let tuned = Tuned { splitting, steering, pilots: Pilots::default() };
    (0..count).map(|seed| tuned.replica(seed, &Cancel::default()).unwrap()).collect()
}

#[test]
fn even_tiny_replicas_are_unbiased() {
    let case = Case::rumour(7);
    let estimates =
        Vec::from_iter(unguided(&splitting(&case), &[], 500).iter().map(Replica::estimate));
    assert!(deviation(&estimates, case.verified()).abs() < 3.5);
}

#[test]
fn tuned_replicas_that_drop_weights_are_rejected() {
    let case = Case::rumour(7);
    let splitting = Splitting { fault: Some(Fault::DropsWeights), ..splitting(&case) };
    let sampler = splitting.tune(1, &Cancel::default()).unwrap();
    let estimate = |seed| sampler.replica(seed, &Cancel::default()).unwrap().estimate();
    assert!(deviation(&(0..24).map(estimate).collect::<Vec<_>>(), case.verified()) < -5.0);
}

#[test]
fn the_search_ends_if_runs_never_do() {
    let case = Case::text("init A=1, B=1\nA + B -> B + A");
    let splitting = Splitting { patience: Some(Duration::from_millis(20)), ..splitting(&case) };
    let Err(Halt::Unreached(reason)) = splitting.tune(1, &Cancel::default()) else { panic!() };
    assert!(reason.contains("time limit"), "{reason}");
}

#[test]
fn runs_that_outlast_the_pilots_for_good_count_as_unfinished() {
    let case = Case::text("init A=1, B=1\nA + B -> B + A");
    let [replica] = unguided(&splitting(&case), &[1.0, 2.0], 1).try_into().unwrap();
    assert_eq!((replica.estimate(), replica.unfinished), (0.0, 1.0));
}
