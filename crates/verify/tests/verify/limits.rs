//! Limits, progress and cancellation.

use std::ops::ControlFlow;
use std::sync::atomic::{AtomicU32, Ordering};

use headcount_core::Transition::To;
use headcount_verify::{Error, Phase, Verifier};

use crate::toy::{Toy, slow_leader, wheel};

#[test]
fn a_population_out_of_range_is_refused_before_any_rule_runs() {
    let with = |n| Verifier::new(Toy::new(&[(0, n)], |_, _| unreachable!())).run();
    assert_eq!(with(1_000_001), Err(Error::Population(1_000_001)));
    assert!(matches!(with(1), Err(Error::Protocol(_))));
}

#[test]
fn the_configuration_limit_is_exact() {
    let with = |limit| Verifier::new(slow_leader(9)).max_configurations(limit).run();
    assert_eq!(with(9).unwrap().configurations, 9);
    assert_eq!(with(8), Err(Error::TooManyConfigurations(8)));
}

#[test]
fn wide_configurations_and_endless_states_meet_the_memory_limit() {
    let everyone_differs: Vec<_> = (0..3000).map(|state| (state, 1)).collect();
    let wide = Toy::new(&everyone_differs, |a, b| To(a + 1, b + 1));
    let endless = Toy::new(&[(0, 2)], |a, b| To(a + 1, b + 1));
    for (toy, most) in [(wide, 4000), (endless, 100_000)] {
        match Verifier::new(toy).max_memory(10_000_000).run() {
            Err(Error::Memory { configurations, .. }) => assert!(configurations < most),
            other => panic!("{other:?}"),
        }
    }
}

#[test]
fn a_component_that_would_fill_in_is_refused_but_still_decided() {
    let verifier = Verifier::new(wheel(7, 13));
    assert!(verifier.run().unwrap().silent);
    let result = verifier.exact(true).run();
    assert!(matches!(result, Err(Error::ComponentTooLarge(_))));
}

#[test]
fn every_phase_reports_and_can_be_cancelled_midway() {
    for phase in [Phase::Exploring, Phase::Deciding, Phase::Solving] {
        let verifier = Verifier::new(slow_leader(100_000)).exact(true);
        let result = verifier.run_with(|progress| {
            assert!(progress.done <= progress.configurations);
            if progress.phase == phase && progress.done > 0 {
                return ControlFlow::Break(());
            }
            ControlFlow::Continue(())
        });
        assert_eq!(result, Err(Error::Cancelled));
    }
}

#[test]
fn a_rule_that_changes_its_mind_is_an_error() {
    let calls = AtomicU32::new(0);
    let fickle = Toy::new(&[(0, 2)], move |a, b| match a {
        0 => To(1 + calls.fetch_add(1, Ordering::Relaxed), 1),
        _ => To(a, b),
    });
    let result = Verifier::new(fickle.expecting(true)).run();
    assert_eq!(result, Err(Error::Impure));
}
