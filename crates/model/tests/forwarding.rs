//! An `AnyProtocol` is the protocol that it holds.

use std::sync::Arc;

use headcount_core::{Protocol, reachable_states};
use headcount_model::{AnyProtocol, Source};
use headcount_protocols::catalog;
use headcount_protocols::classics::Mix;

/// All that a protocol says about its first states, by name.
fn described<P: Protocol>(protocol: &P) -> String {
    let name = |state: P::State| protocol.state_name(&state);
    let initial = protocol.initial();
    let declared = protocol.declared_states().map(|all| Vec::from_iter(all.into_iter().map(name)));
    let mut text =
        format!("{declared:?} {:?} {:?}", protocol.expected(), protocol.output(&initial));
    for (a, count) in &initial {
        let stripped = protocol.without_cargo(a);
        text += &format!("\n{count} {} {:?}", name(a.clone()), protocol.fields(a));
        for (b, _) in &initial {
            let swapped = stripped.as_ref().map(|bare| name(protocol.with_cargo(bare, b)));
            text += &format!(" {:?} {swapped:?}", protocol.transition(a, b).map(name));
        }
    }
    text
}

fn builtin(name: &str) -> AnyProtocol {
    Source::builtin(name).unwrap().build(Some(60), &[], None).unwrap()
}

#[test]
fn every_kind_forwards_every_method() {
    for entry in catalog::entries() {
        let any = builtin(entry.name);
        assert_eq!(described(&any), described(any.as_builtin().unwrap()), "{}", entry.name);
    }
    let source = Source::rules("r", b"init A=3, B=2\nA + B -> U + U @ 0.5").unwrap();
    let rules = source.build(None, &[], None).unwrap();
    assert_eq!(described(&rules), described(rules.as_rules().unwrap()));
    let mix = Arc::new(Mix::new(9, 4).unwrap());
    assert_eq!(described(&AnyProtocol::custom("mix", mix.clone()).unwrap()), described(&mix));
}

#[test]
fn builtins_without_rounds_declare_each_reachable_state_once() {
    for entry in catalog::entries() {
        let protocol = builtin(entry.name);
        let has_rounds = protocol.progress(&protocol.initial()).is_some();
        let Some(declared) = protocol.declared_states() else {
            assert!(has_rounds, "{}", entry.name);
            continue;
        };
        for state in reachable_states(&protocol, 2000).unwrap() {
            assert_eq!(declared.iter().filter(|other| **other == state).count(), 1, "{state:?}");
        }
        for state in declared {
            assert_eq!(protocol.parse_state(&protocol.state_name(&state)), Some(state));
        }
    }
}
