//! The complete MC+ protocols under every schedule, and two protocols that fail under some.

use std::cmp::Ordering;
use std::collections::BTreeSet;

use headcount_core::{Output, Protocol, Transition};
use headcount_protocols::mc::{McPlus, Settings, State};
use headcount_protocols::paper;
use headcount_protocols::slow::{ParityState, SlowParity};
use headcount_verify::{Fault, Verifier, replay};

use crate::support::{build, prove};

#[test]
fn the_efficient_protocols_are_stable_and_silent_for_two_agents() {
    for line in ["parity", "parity wide=true", "congruence m=3", "count", "remainder m=2"] {
        for (c, x) in [1, 2, 3, 6].into_iter().flat_map(|c| [(c, 0), (c, 1), (c, 2)]) {
            prove(2, &format!("{line} c={c} x={x}"));
        }
    }
}

#[test]
fn the_efficient_protocols_are_stable_and_silent_for_three_agents_with_a_short_round() {
    for line in ["parity", "congruence m=3", "congruence m=2", "count"] {
        for x in 0..=3 {
            prove(3, &format!("{line} c=1 d=0 x={x}"));
        }
    }
}

#[test]
fn parity_is_stable_although_some_schedule_signals_each_kind_of_anomaly() {
    let verdict = prove(3, "parity c=2 d=0 x=1");
    let all = ["clock", "leaders", "majority", "too-few-weights", "weights"];
    assert_eq!(verdict.anomaly_causes, all);
}

#[test]
fn majority_and_leader_election_are_stable_and_silent_on_their_own() {
    let mut causes = BTreeSet::new();
    for (x, y) in (0..=3).flat_map(|x| (0..=3).map(move |y| (x, y))) {
        causes.extend(prove(3, &format!("majority c=2 x={x} y={y}")).anomaly_causes);
    }
    causes.extend(prove(4, "leader-election c=1.5 d=1").anomaly_causes);
    assert_eq!(Vec::from_iter(causes), ["clock", "leaders", "majority"]);
}

/// The wrong output that the counterexample's schedule leads to.
fn refute<P: Protocol>(protocol: &P) -> Option<Output> {
    let verdict = Verifier::new(protocol).run().unwrap();
    let counterexample = verdict.counterexample.unwrap();
    assert_eq!(counterexample.fault, Fault::Wrong);
    let end = replay(protocol, &counterexample.schedule).unwrap();
    assert_eq!(protocol.output(&end), counterexample.output);
    counterexample.output
}

#[test]
fn approximate_majority_is_refuted_by_a_schedule_that_replays() {
    // The quickest way for the majority A to lose is for everyone to end up undecided.
    assert_eq!(refute(&build(5, "approx-majority x=3")), None);
}

/// Parity, where an agent that would signal `too-few-weights` goes on as if they were enough.
struct Trusting(McPlus<SlowParity>);

impl Protocol for Trusting {
    type State = State<ParityState>;

    fn initial(&self) -> Vec<(Self::State, u64)> {
        self.0.initial()
    }

    fn transition(&self, a: &Self::State, b: &Self::State) -> Transition<Self::State> {
        let reassure = |before: &Self::State, after| match (*before, after) {
            (State::Fast(mut agent), State::Slow(_)) => {
                agent.set_verdict(Ordering::Equal);
                State::Fast(agent)
            }
            _ => *before,
        };
        match self.0.transition(a, b) {
            Transition::Anomaly("too-few-weights", c, d) => {
                self.0.transition(&reassure(a, c), &reassure(b, d))
            }
            other => other,
        }
    }

    fn output(&self, configuration: &[(Self::State, u64)]) -> Option<Output> {
        self.0.output(configuration)
    }

    fn expected(&self) -> Option<Output> {
        self.0.expected()
    }
}

#[test]
fn parity_without_its_check_for_too_few_weights_is_refuted_by_a_schedule_that_replays() {
    let parity = paper::parity(2, 2, Settings::new(2)).unwrap();
    assert!(Verifier::new(&parity).run().unwrap().stable);
    assert_eq!(refute(&Trusting(parity)), Some(Output::Bool(false)));
}
