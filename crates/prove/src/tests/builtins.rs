//! What is proved of the built-in protocols.

use std::ops::ControlFlow;
use std::time::Duration;

use headcount_core::Protocol;
use headcount_model::{AnyProtocol, Source, State};
use headcount_verify::replay;

use super::ok;
use super::table::inputs_up_to;
use crate::clock::Clock;
use crate::net::Net;
use crate::{Claim, Finding, Prover, Solver, without_input};

fn param(name: &str, value: u64) -> (String, String) {
    (name.into(), value.to_string())
}

fn builtin(name: &str, params: &[(String, String)]) -> AnyProtocol {
    ok(without_input(&Source::builtin(name).unwrap(), params))
}

fn finding(name: &str, params: &[(String, String)], solver: &mut Solver) -> Finding<State> {
    let protocol = builtin(name, params);
    ok(Prover::new(&protocol, &ok(Claim::of(&protocol))).run(solver)).finding
}

fn assert_proved(name: &str, moduli: impl IntoIterator<Item = u64>) {
    let solver = &mut Solver::default();
    for m in moduli {
        let finding = finding(name, &[param("m", m)], solver);
        assert_eq!(finding.name(), "proved", "{name}, m = {m}: {finding:?}");
    }
}

#[test]
fn the_slow_protocols_are_proved() {
    let solver = &mut Solver::default();
    for name in ["slow-parity", "slow-majority", "slow-leader", "epidemic", "four-state-majority"] {
        assert_eq!(finding(name, &[], solver).name(), "proved", "{name}");
    }
    assert_proved("slow-congruence", [2, 3, 7, 12, 100]);
    assert_proved("slow-remainder", [2, 3, 7, 12]);
}

#[test]
#[ignore = "about a minute"]
fn every_modulus_in_the_manual_is_proved() {
    assert_proved("slow-congruence", 2..=100);
    assert_proved("slow-remainder", 2..=91);
}

#[test]
fn approximate_majority_is_refuted_by_a_schedule_that_replays() {
    let finding = finding("approx-majority", &[], &mut Solver::default());
    let Finding::Refuted(refutation) = finding else { panic!("{finding:?}") };
    let names = builtin("approx-majority", &[]);
    let count = |name| {
        let found = refutation.input.iter().find(|(state, _)| names.state_name(state) == name);
        found.map_or(0, |(_, count)| *count)
    };
    let input = [param("x", count("A")), param("y", count("B"))];
    let source = Source::builtin("approx-majority").unwrap();
    let protocol = source.build(Some(refutation.verdict.population), &input, None).unwrap();
    let end = replay(&protocol, &refutation.verdict.counterexample.unwrap().schedule).unwrap();
    assert!(protocol.expected().is_some() && protocol.output(&end) != protocol.expected());
}

/// The claim is about the protocol at every size, so sizes must differ in nothing but the input.
#[test]
fn claims_agree_with_the_protocols() {
    let mut claimed = 0;
    for entry in headcount_protocols::catalog::entries() {
        let two_agents = builtin(entry.name, &[]);
        let claim = match Claim::of(&two_agents) {
            Ok(claim) => claim,
            Err(error) => {
                let has_log = entry.parameters.iter().any(|parameter| parameter.name == "log");
                let grows = has_log || entry.name == "slow-count";
                assert_eq!(error.to_string().contains("built from n"), grows, "{error}");
                continue;
            }
        };
        claimed += 1;
        let listed = |protocol: &AnyProtocol| {
            let watch = &mut |_| ControlFlow::Continue(());
            let clock = &mut Clock::new(Duration::MAX, watch);
            let (net, states) = Net::of(protocol, &claim.inputs, clock).ok().unwrap();
            (net.rules, net.restless, states)
        };
        for [x, y, both, rest] in inputs_up_to(7) {
            let mut params =
                vec![param("x", x + both), param("y", y + both), param("overlap", both)];
            params.retain(|(name, _)| entry.parameters.iter().any(|known| known.name == name));
            let source = Source::builtin(entry.name).unwrap();
            let Ok(protocol) = source.build(Some(x + y + both + rest), &params, None) else {
                continue;
            };
            let mut input = vec![0; claim.inputs.len()];
            for (state, count) in protocol.initial() {
                input[claim.inputs.iter().position(|known| *known == state).unwrap()] += count;
            }
            let answer = claim.covers(&input).then(|| claim.answer.on(&input));
            assert_eq!(answer, protocol.expected(), "{} {params:?}", entry.name);
            assert!(listed(&protocol) == listed(&two_agents), "{}", entry.name);
        }
    }
    assert_eq!(claimed, 8);
}
