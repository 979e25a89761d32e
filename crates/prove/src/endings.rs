//! Looking for a run that comes to a wrong end.
//!
//! A run from the input x that fires each rule t f(t) times ends in c = x + Σ f(t)·(after − before).
//! The query asks for x, f and c in whole numbers such that no rule applies to c, and c has the
//! wrong output or is not silent. If there are none, no run ends badly. A solution may belong to no
//! run, so each trap or siphon that it breaks joins the query, which is then asked again.
//!
//! In `slow-parity` the equation keeps the number of L1 modulo 2, and an ending has at most one
//! leader. Test: `soundness::what_is_proved_passes_the_explorer`.

use crate::clock::{Clock, Stop};
use crate::net::{Net, Pair};
use crate::smt::{Formula, Query, Solver, Sum, Var};
use crate::traps::Trap;

/// The agents in a state at the start.
pub(crate) fn start(state: usize) -> Var {
    Var('x', state)
}

/// How often a rule fires.
pub(crate) fn fired(rule: usize) -> Var {
    Var('f', rule)
}

/// The agents in a state at the end.
pub(crate) fn end(state: usize) -> Var {
    Var('c', state)
}

fn is_absent([a, b]: Pair) -> Formula {
    match a == b {
        true => Sum::of([end(a)]).at_most(1),
        false => Formula::any([a, b].map(|state| Sum::of([end(state)]).at_most(0))),
    }
}

fn agents(net: &Net) -> Sum {
    Sum::of((0..net.inputs).map(start))
}

/// That the start is an input of two agents or more, which satisfies `given`.
pub(crate) fn inputs(net: &Net, given: Formula) -> Query {
    let mut query = Query::in_integers();
    (0..net.states).for_each(|state| query.declare_amount(start(state)));
    (net.inputs..net.states).for_each(|state| query.require(Sum::of([start(state)]).equals(0)));
    query.require(agents(net).at_least(2));
    query.require(given);
    query
}

pub(crate) struct Endings<'a> {
    net: &'a Net,
    query: Query,
    pub traps: Vec<Trap>,
    /// The query has no solution with fewer agents.
    fewest: i128,
}

impl<'a> Endings<'a> {
    /// The search among the [`inputs`] in `query`, for an ending that is not `right`.
    pub fn new(net: &'a Net, mut query: Query, right: Formula) -> Self {
        let balance = |state| Sum::new([(1, start(state)), (-1, end(state))]);
        let mut balances: Vec<_> = (0..net.states).map(balance).collect();
        for (number, rule) in net.rules.iter().enumerate() {
            query.declare_amount(fired(number));
            rule.changes().for_each(|(state, by)| balances[state].terms.push((by, fired(number))));
        }
        for (state, balance) in balances.into_iter().enumerate() {
            query.declare_amount(end(state));
            query.require(balance.equals(0));
        }
        net.choices().for_each(|rules| query.require(is_absent(rules[0].before)));
        query.require(!Formula::all(net.restless.iter().copied().map(is_absent).chain([right])));
        Self { net, query, traps: Vec::new(), fewest: 2 }
    }

    /// A smallest input on which a wrong ending is not ruled out, if there is one.
    pub fn suspect(
        &mut self,
        solver: &mut Solver,
        clock: &mut Clock,
    ) -> Result<Option<Vec<u64>>, Stop> {
        let Some(mut best) = self.solve(Formula::TRUE, solver, clock)? else {
            return Ok(None);
        };
        loop {
            let size: i128 = best.iter().copied().map(i128::from).sum();
            if size <= self.fewest {
                return Ok(Some(best));
            }
            let bound = self.fewest.midpoint(size).min(2 * self.fewest);
            match self.solve(agents(self.net).at_most(bound), solver, clock)? {
                Some(smaller) => best = smaller,
                None => self.fewest = bound + 1,
            }
        }
    }

    pub fn script(&self) -> String {
        let legend =
            "; x: agents in each state at the start; f: firings of each rule; c: agents at the end";
        format!("{legend}\n{}", self.query.script())
    }

    /// Leaves out an input that is known to be right.
    pub fn clear(&mut self, input: &[u64]) {
        let has = |(state, count): (_, &u64)| Sum::of([start(state)]).equals((*count).into());
        self.query.require(!Formula::all(input.iter().enumerate().map(has)));
    }

    /// The input of a solution that satisfies `also` and breaks no trap or siphon.
    fn solve(
        &mut self,
        also: Formula,
        solver: &mut Solver,
        clock: &mut Clock,
    ) -> Result<Option<Vec<u64>>, Stop> {
        while let Some(values) =
            self.query.with(also.clone(), |query| solver.solve(query, clock))?
        {
            let Some(trap) = Trap::broken_by(self.net, &values) else {
                let input = (0..self.net.inputs).map(|state| values.count(start(state)));
                return input.collect::<Option<_>>().map(Some).ok_or(Stop::GaveUp);
            };
            self.query.require(trap.constraint(self.net));
            self.traps.push(trap);
        }
        Ok(None)
    }
}
