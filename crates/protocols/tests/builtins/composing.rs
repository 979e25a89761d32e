//! Programs of one's own. The examples of docs/composing.md run as doctests.

use std::cmp::Ordering;

use headcount_core::{Output, Protocol, check_cargo, reachable_states};
use headcount_protocols::ParseState;
use headcount_protocols::mc::{Agent, Halt, Program, Rival, Round, Settings, Stage};
use headcount_protocols::slow::{Both, GiveUp, SlowCongruence, SlowMajority, SlowParity};
use headcount_sim::Simulation;

use crate::support::refusal;

/// Hands every agent a fixed verdict, for some rounds.
struct Decree(Ordering, u16);

impl Stage for Decree {
    fn name(&self) -> &'static str {
        "decree"
    }

    fn rounds(&self, _log: u16) -> u16 {
        self.1
    }

    fn enter(&self, _: Round, agent: &mut Agent, _: Option<&Agent>) -> Result<(), Halt> {
        agent.set_verdict(self.0);
        Ok(())
    }
}

fn empty() -> Program {
    Program::given_leader(Settings::new(2))
}

fn noting(verdicts: &[Ordering]) -> Program {
    empty().for_each(verdicts, |program, &verdict| program.then(Decree(verdict, 1)).note_verdict())
}

#[test]
fn the_answer_gets_five_noted_verdicts_in_order_and_then_the_latest() {
    use Ordering::{Equal, Greater, Less};
    let all = [Less, Greater, Equal, Less, Less, Greater];
    let protocol = noting(&all[..5])
        .then(Decree(all[5], 1))
        .answer(move |verdicts| verdicts == all)
        .or_else(GiveUp::new(2, 1).unwrap())
        .unwrap();
    let outcome = Simulation::new(&protocol).run().unwrap();
    assert_eq!(outcome.output, Some(Output::Bool(true)));

    let states = reachable_states(&protocol, 1000).unwrap();
    assert_eq!(check_cargo(&protocol, &states), Ok(()));
    for state in states {
        assert_eq!(protocol.parse_state(&protocol.state_name(&state)), Some(state));
    }
}

#[test]
fn a_program_that_makes_no_sense_is_refused_with_the_fix() {
    let long = || Decree(Ordering::Equal, 40_000);
    for (program, fix) in [
        (empty(), "append one"),
        (Program::leader_election(Settings::new(2)), "append one"),
        (empty().then(Decree(Ordering::Equal, 0)), "at least 1"),
        (empty().then(long()).then(long()), "fewer stages"),
        (noting(&[Ordering::Less; 6]), "note fewer"),
        (noting(&[Ordering::Less]).answer(|[_]| true), "read all 2"),
        (empty().answer(|[_]| true), "start with another"),
        (empty().weight_creation(0), "from 1 to"),
    ] {
        let message = refusal(program.or_else(GiveUp::new(2, 0).unwrap()));
        assert!(message.contains(fix), "{message}");
    }
}

#[test]
fn an_answer_with_no_verdict_before_it_leaves_the_job_to_the_fallback() {
    let protocol = empty()
        .majority(Rival::Pan)
        .note_verdict()
        .answer(|[_, _]| true)
        .or_else(SlowParity::new(2, 1).unwrap())
        .unwrap();
    let outcome = Simulation::new(protocol).run().unwrap();
    assert_eq!(outcome.anomaly.unwrap().cause, "no-verdict");
    assert_eq!(outcome.output, Some(Output::Bool(false)));
}

#[test]
fn two_fallbacks_run_side_by_side_only_on_the_same_input() {
    let parity = || SlowParity::new(12, 6).unwrap();
    let both = Both::new(parity(), SlowCongruence::new(12, 6, 3).unwrap(), |a, b| a == b).unwrap();
    assert_eq!(Simulation::new(&both).run().unwrap().correct, Some(true));
    for state in reachable_states(&both, 100).unwrap() {
        assert_eq!(both.parse_state(&both.state_name(&state)), Some(state));
    }

    let other_x = Both::new(parity(), SlowParity::new(12, 5).unwrap(), |_, _| true);
    assert!(refusal(other_x).contains("same n and x"));
    let y_second = Both::new(parity(), SlowMajority::new(12, 6, 2, 0).unwrap(), |_, _| true);
    assert!(refusal(y_second).contains("reads Y first"));
}
