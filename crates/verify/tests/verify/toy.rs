//! Protocols made of closures, with numbers as states.

use headcount_core::{Output, Protocol, Transition};

type Rule = dyn Fn(u32, u32) -> Transition<u32> + Send + Sync;
type Reader = dyn Fn(&[(u32, u64)]) -> Option<Output> + Send + Sync;

pub struct Toy {
    initial: Vec<(u32, u64)>,
    rule: Box<Rule>,
    reader: Box<Reader>,
    pub expected: Option<Output>,
}

impl Toy {
    pub fn new(
        initial: &[(u32, u64)],
        rule: impl Fn(u32, u32) -> Transition<u32> + Send + Sync + 'static,
    ) -> Self {
        Self {
            initial: initial.to_vec(),
            rule: Box::new(rule),
            reader: Box::new(|_| None),
            expected: None,
        }
    }

    /// Outputs the opinion that all agents share, if they do.
    pub fn voting(mut self, opinion: fn(u32) -> Option<bool>) -> Self {
        self.reader = Box::new(move |counts| {
            let first = opinion(counts[0].0)?;
            let agree = counts.iter().all(|&(s, _)| opinion(s) == Some(first));
            agree.then_some(Output::Bool(first))
        });
        self
    }

    pub fn expecting(mut self, answer: bool) -> Self {
        self.expected = Some(Output::Bool(answer));
        self
    }
}

impl Protocol for Toy {
    type State = u32;

    fn initial(&self) -> Vec<(u32, u64)> {
        self.initial.clone()
    }
    fn transition(&self, a: &u32, b: &u32) -> Transition<u32> {
        (self.rule)(*a, *b)
    }
    fn output(&self, configuration: &[(u32, u64)]) -> Option<Output> {
        (self.reader)(configuration)
    }
    fn expected(&self) -> Option<Output> {
        self.expected.clone()
    }
}

pub fn slow_leader(n: u64) -> Toy {
    Toy::new(&[(1, n)], |a, b| match (a, b) {
        (1, 1) => Transition::To(1, 0),
        _ => Transition::Null,
    })
}

/// The responder adopts the initiator's opinion, 0 or 1.
pub fn voter(zeros: u64, ones: u64) -> Toy {
    Toy::new(&[(0, zeros), (1, ones)], |a, _| Transition::To(a, a)).voting(|s| Some(s == 1))
}

/// Agents count their interactions modulo `states`, so nearly all configurations reach each other.
/// Two agents that meet in the last state leave for good.
pub fn wheel(n: u64, states: u32) -> Toy {
    Toy::new(&[(0, n)], move |a, b| match (a, b) {
        _ if a == states || b == states => Transition::To(states, states),
        _ if a == states - 1 && b == a => Transition::To(states, states),
        _ => Transition::To((a + 1) % states, b),
    })
}

#[track_caller]
pub fn assert_close(found: f64, truth: f64) {
    let close = (found - truth).abs() <= 1e-11 * truth.abs();
    assert!(close, "{found} should be {truth}");
}
