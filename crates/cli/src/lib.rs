//! An exact simulator of population protocols and reaction networks.
//!
//! This page follows one protocol from its rules to a rare failure rate.
//!
//! # Write a protocol
//!
//! In approximate majority, two agents that disagree both become undecided, and an undecided agent
//! takes the side of whoever it meets. A [`Protocol`] is a type of state, the initial counts and
//! such a rule. `output` and `expected` let a run be right or wrong.
//!
//! ```
//! use headcount::rare::Goal;
//! use headcount::{Event, Output, Protocol, Rare, Simulation, Stop, Transition, Trials, Verifier};
//!
//! #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
//! enum Vote { Yes, No, Undecided }
//! use Vote::*;
//!
//! #[derive(Clone)]
//! struct Majority { yes: u64, no: u64 }
//!
//! impl Protocol for Majority {
//!     type State = Vote;
//!
//!     fn initial(&self) -> Vec<(Vote, u64)> {
//!         vec![(Yes, self.yes), (No, self.no)]
//!     }
//!
//!     fn transition(&self, initiator: &Vote, responder: &Vote) -> Transition<Vote> {
//!         match (*initiator, *responder) {
//!             (Yes, No) | (No, Yes) => Transition::To(Undecided, Undecided),
//!             (Undecided, side) | (side, Undecided) => Transition::To(side, side),
//!             _ => Transition::Null,
//!         }
//!     }
//!
//!     fn output(&self, counts: &[(Vote, u64)]) -> Option<Output> {
//!         match counts {
//!             [(side @ (Yes | No), _)] => Some(Output::Bool(*side == Yes)),
//!             _ => None,
//!         }
//!     }
//!
//!     fn expected(&self) -> Option<Output> {
//!         Some(Output::Bool(self.yes > self.no))
//!     }
//! }
//!
//! // One run, of a billion agents, until nothing can change.
//! let outcome = Simulation::new(Majority { yes: 510_000_000, no: 490_000_000 }).seed(7).run()?;
//! assert_eq!(outcome.counts, [(Yes, 1_000_000_000)]);
//!
//! // A close vote often goes wrong. Trials, on all cores, say how often.
//! let close = Trials::new("majority", Majority { yes: 22, no: 18 }).seed(7);
//! assert!(close.stop(Stop::after(1000)).run()?.failure_rate.low > 0.05);
//!
//! // A clear one seldom does. Splitting measures that, and rates that trials could never see.
//! let clear = Majority { yes: 18, no: 2 };
//! let rare = Rare::new(Trials::new("majority", clear.clone()), Event::Failure)?;
//! let rate = rare.seed(7).goal(Goal::error(0.5)).run()?.summary.failure_rate;
//! println!("{rate:?}");
//!
//! // So few agents allow a check of every schedule, which finds one that goes wrong.
//! assert!(Verifier::new(clear).run()?.counterexample.is_some());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Or load one
//!
//! A [`Source`] is what the command takes: the name of a built-in protocol, or a rule file.
//!
//! ```
//! use headcount::{Simulation, Source};
//!
//! let rules = Source::rules("rumour", b"I + S -> I + I")?;
//! let rumour = rules.build(Some(1_000_000), &[], Some("I=1, S=rest"))?;
//! let half = "I >= 50%".parse()?;
//! let outcome = Simulation::new(rumour).stop_when(&half).run()?;
//! assert!(outcome.counts.iter().all(|(_, agents)| *agents == 500_000));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Where to go on
//!
//! | to | see |
//! | --- | --- |
//! | record histories, traces and ensembles | [`watch`] |
//! | store trials, merge them and fit exponents | [`trials`] |
//! | prove a protocol for every number of agents | [`prove`] |
//! | simulate a reaction network | [`reactions`] |
//! | use the built-in protocols, or compose one from stages | [`protocols`] |
//!
//! The default feature `command` builds the `headcount` program. A library can turn it off.

#[doc(inline)]
pub use headcount_condition as condition;
pub use headcount_condition::Condition;
pub use headcount_core::{
    Error as ProtocolError, MAX_POPULATION, Output, Protocol, Transition, check_cargo, population,
    reachable_states,
};
#[doc(inline)]
pub use headcount_model as model;
pub use headcount_model::Source;
#[doc(inline)]
pub use headcount_process as process;
#[doc(inline)]
pub use headcount_protocols as protocols;
#[doc(inline)]
pub use headcount_prove as prove;
pub use headcount_prove::{Claim, Prover, Solver};
#[doc(inline)]
pub use headcount_rare as rare;
pub use headcount_rare::{Event, Rare};
#[doc(inline)]
pub use headcount_reactions as reactions;
#[doc(inline)]
pub use headcount_sim as sim;
pub use headcount_sim::{Engine, Outcome, Run, Simulation};
#[doc(inline)]
pub use headcount_trials as trials;
pub use headcount_trials::{Stop, Trials};
#[doc(inline)]
pub use headcount_verify as verify;
pub use headcount_verify::Verifier;
#[doc(inline)]
pub use headcount_watch as watch;
