//! Protocols whose verdicts are known.

use headcount_core::{Protocol, Transition};
use headcount_verify::{Fault, replay};

use super::ok;
use super::table::{Expect, Table};
use crate::layers::{Layer, are_valid};
use crate::net::{Net, Rule};
use crate::{Claim, Error, Finding, Prover, Solver, Stage};

/// The input and the fault, once the schedule has replayed.
#[track_caller]
fn refutation(table: &Table) -> ([u64; 2], Fault) {
    let finding = table.finding(&mut Solver::default());
    let Finding::Refuted(refutation) = finding else { panic!("{finding:?}") };
    let mut input = [0; 2];
    refutation.input.iter().for_each(|(state, count)| input[*state] = *count);
    let found = refutation.verdict.counterexample.unwrap();
    let end = replay(&table.on(input), &found.schedule).unwrap();
    assert_eq!(table.output(&end), found.output);
    (input, found.fault)
}

#[test]
fn the_classics_are_proved() {
    let solver = &mut Solver::default();
    for table in [Table::majority(), Table::flock(10), Table::tower(10), Table::remainder(10, 3)] {
        assert_eq!(table.finding(solver).name(), "proved", "{:?}", table.expect);
    }
}

#[test]
fn majority_needs_its_tie_rule_only_if_ties_are_claimed() {
    let mut table = Table::majority();
    table.rules.remove(&(2, 3));
    assert_eq!(refutation(&table), ([1, 1], Fault::Wrong));
    let claim = ok(table.claim().given("q0 != q1"));
    assert_eq!(
        ok(Prover::new(&table, &claim).run(&mut Solver::default())).finding.name(),
        "proved"
    );
}

#[test]
fn a_fault_that_starts_at_40_agents_is_found() {
    let never = Expect::AtLeast(0, 0, 1);
    let tower = Table { expect: never, ..Table::tower(40) };
    let claim = tower.claim();
    let prover = Prover::new(&tower, &claim).max_configurations(1000);
    let Finding::Unknown(obstacle) = ok(prover.run(&mut Solver::default())).finding else {
        panic!()
    };
    assert_eq!(obstacle.stage, Stage::Endings);
    assert!(obstacle.reason.contains("40 × q1, which is too large"), "{obstacle:?}");

    // 40 is 32 + 8: equal powers of two merge, and those two raise an alarm.
    let mut rules: Vec<_> = (1..6).map(|level| [level, level, level + 1, 0]).collect();
    rules.push([6, 4, 7, 7]);
    rules.extend((0..7).map(|low| [7, low, 7, 7]));
    let opinions: Vec<_> = (0..8).map(|state| state == 7).collect();
    let mut binary = Table::new(&rules, &opinions, never);
    assert_eq!(refutation(&binary), ([0, 40], Fault::Wrong));

    // The output stays right, but from 40 agents up the run need not end.
    binary.opinions = vec![Some(false); 9];
    binary.rules.extend([((7, 7), Transition::To(8, 8)), ((8, 8), Transition::To(7, 7))]);
    assert_ne!(binary.finding(&mut Solver::default()).name(), "proved");
    assert!(binary.on([0, 39]).is_right() && !binary.on([0, 40]).is_right());
}

#[test]
fn shares_of_n_vary_with_the_input() {
    let with = |percent| Table { expect: Expect::Share(percent), ..Table::majority() };
    // A majority is 51% up to n = 50, and 26 of 51 is less.
    assert_eq!(refutation(&with(51)), ([26, 25], Fault::Wrong));
    let table = Table::majority();
    let claim = ok(Claim::new(&table, [0, 1], "q0 > n/2", |state| table.opinions[*state]));
    assert_eq!(
        ok(Prover::new(&table, &claim).run(&mut Solver::default())).finding.name(),
        "proved"
    );
}

#[test]
fn one_agent_is_no_population_and_cannot_meet_itself() {
    // Both inputs say false, and any two agents turn true.
    let rules = [[0, 0, 2, 2], [0, 1, 2, 2], [1, 1, 2, 2], [2, 0, 2, 2], [2, 1, 2, 2]];
    let mut table = Table::new(&rules, &[false, false, true], Expect::Share(0));
    assert_eq!(table.finding(&mut Solver::default()).name(), "proved");
    // Now one agent in state 1 is left over.
    table.rules.remove(&(2, 1));
    assert_eq!(refutation(&table).0.iter().sum::<u64>(), 3);
}

#[test]
fn swaps_and_signals_spoil_silence_only_in_an_ending() {
    for rule in [Transition::To(2, 0), Transition::Anomaly("signal", 0, 2)] {
        let mut table = Table::majority();
        table.rules.insert((0, 2), rule);
        assert_eq!(refutation(&table), ([2, 1], Fault::NeverSilent));
    }
    let mut table = Table::majority();
    table.rules.insert((1, 0), Transition::To(0, 1));
    assert_eq!(table.finding(&mut Solver::default()).name(), "proved");
}

#[test]
fn every_possible_outcome_counts_however_unlikely() {
    let mut table = Table::majority();
    let with = |p| Transition::Random(vec![(0.5, 2, 3), (p, 1, 1)]);
    table.rules.insert((0, 1), with(0.0));
    assert_eq!(table.finding(&mut Solver::default()).name(), "proved");
    table.rules.insert((0, 1), with(1e-300));
    assert_eq!(refutation(&table), ([2, 1], Fault::Wrong));
}

#[test]
fn a_cycle_is_fine_if_a_run_can_leave_it() {
    let cycle = [[0, 1, 2, 2], [2, 2, 0, 1]];
    let mut table = Table::new(&cycle, &[true; 4], Expect::Share(0));
    assert_eq!(refutation(&table), ([1, 1], Fault::NeverSilent));
    table.rules.insert((2, 2), Transition::Random(vec![(0.9, 0, 1), (0.1, 3, 3)]));
    assert_eq!(table.finding(&mut Solver::default()).name(), "proved");
}

#[test]
fn false_layers_fail_their_check() {
    let rules = [[0, 1, 2, 2], [2, 2, 0, 1]];
    let [there, back] = rules.map(|[a, b, c, d]| Rule { before: [a, b], after: [c, d] });
    let net =
        |rules: &[Rule]| Net { states: 3, inputs: 2, rules: rules.into(), restless: [].into() };
    let layer = |rule, weights: [u64; 3]| Layer { rules: vec![rule], weights: weights.into() };
    assert!(are_valid(&net(&[there]), &[layer(there, [1, 0, 0])]));
    assert!(!are_valid(&net(&[there]), &[layer(there, [1, 1, 1])]), "no lower");
    let cycle = net(&[there, back]);
    assert!(!are_valid(&cycle, &[layer(there, [1, 0, 0])]), "a pair is left out");
    assert!(!are_valid(&cycle, &[layer(there, [1, 0, 0]), layer(back, [0, 0, 1])]), "it wakes");
}

#[test]
fn bad_claims_and_endless_states_are_refused() {
    struct Counter;
    impl Protocol for Counter {
        type State = usize;
        fn initial(&self) -> Vec<(usize, u64)> {
            vec![(0, 2)]
        }
        fn transition(&self, a: &usize, b: &usize) -> Transition<usize> {
            if *b == 0 { Transition::To(a + 1, 0) } else { Transition::Null }
        }
    }
    let solver = &mut Solver::default();
    let claim = ok(Claim::new(&Counter, [0], "\"0\" > n/2", |_| Some(true)));
    assert_eq!(Prover::new(&Counter, &claim).run(solver), Err(Error::TooLarge));

    let table = Table::majority();
    let refusal = |result: Result<Claim<usize>, Error>| result.err().unwrap().to_string();
    assert!(refusal(Claim::new(&table, [0, 1], "q2 > 1", |_| None)).contains("choose from q0, q1"));
    assert!(refusal(Claim::new(&table, [], "q0 > 1", |_| None)).contains("no input state"));
    let empty = ok(table.claim().given("q0 + q1 < 2"));
    let error = Prover::new(&table, &empty).run(solver).unwrap_err();
    assert!(error.to_string().contains("nothing to prove"), "{error}");
}
