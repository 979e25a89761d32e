//! Layered termination: from every configuration, some schedule ends the run.
//!
//! Each pair that has rules gets a layer, and one of its rules. Two things must hold.
//!
//! 1. Each layer has weights y ≥ 0 on the states with y·(after − before) < 0 for each of its rules.
//!    So it cannot run for ever by itself.
//! 2. If a rule t can bring together a pair u of an earlier layer, then the least configuration in
//!    which it does, before(t) + (u ∸ after(t)), already has a pair of an earlier layer.
//!
//! So a schedule can exhaust the layers one after another, and no rule is left to apply.
//!
//! In four-state majority, `A + B → a + b` and `A + b → A + a` lower the weights A = B = b = 1.
//! `B + a → B + b` comes later: if its new b finds an A, then A + B applied already.
//! Tests: `soundness::what_is_proved_passes_the_explorer` and `soundness::the_layers_are_needed`.

use std::collections::{BTreeMap, BTreeSet};

use num_bigint::BigInt;
use num_integer::Integer;
use num_traits::ToPrimitive;

use crate::Error;
use crate::clock::{Clock, Stop};
use crate::net::{Net, Pair, Rule, pair};
use crate::smt::{Formula, Query, Solver, Sum, Values, Var};

/// Past this many clauses a query would take more memory than it is worth.
const MAX_CLAUSES: usize = 2_000_000;

#[derive(Clone, Debug)]
pub(crate) struct Layer {
    pub rules: Vec<Rule>,
    /// One for each state.
    pub weights: Vec<u64>,
}

/// A checked split into at most `count` layers, if the solver finds one.
pub(crate) fn find(
    net: &Net,
    count: usize,
    solver: &mut Solver,
    clock: &mut Clock,
) -> Result<Option<Vec<Layer>>, Stop> {
    let pairs = net.choices().map(|rules| rules[0].before).zip(0..).collect();
    let encoding = Encoding { net, count, pairs };
    let Some(values) = solver.solve(&encoding.query(clock)?, clock)? else {
        return Ok(None);
    };
    let layers = encoding.read(&values).ok_or(Stop::GaveUp)?;
    match are_valid(net, &layers) {
        true => Ok(Some(layers)),
        false => Err(Error::Contradiction("the solver's layers fail their check".into()).into()),
    }
}

/// The least configuration in which `rule` applies and then leaves the two agents of `wanted`.
fn least_waking(rule: &Rule, wanted: Pair) -> Vec<usize> {
    let mut missing = wanted.to_vec();
    for made in rule.after {
        if let Some(place) = missing.iter().position(|state| *state == made) {
            missing.remove(place);
        }
    }
    missing.extend(rule.before);
    missing
}

fn pairs_among(agents: &[usize]) -> impl Iterator<Item = Pair> {
    (0..agents.len()).flat_map(move |i| (0..i).map(move |j| pair(agents[i], agents[j])))
}

/// Both conditions, straight from their definition and in integers.
pub(crate) fn are_valid(net: &Net, layers: &[Layer]) -> bool {
    let mut earlier = BTreeSet::new();
    for Layer { rules, weights } in layers {
        let weight = |[a, b]: Pair| u128::from(weights[a]) + u128::from(weights[b]);
        let is_fine = |rule: &Rule| {
            let stays_asleep = |sleeper: &Pair| {
                !rule.after.iter().any(|made| sleeper.contains(made))
                    || pairs_among(&least_waking(rule, *sleeper)).any(|p| earlier.contains(&p))
            };
            net.rules.binary_search(rule).is_ok()
                && weight(rule.after) < weight(rule.before)
                && earlier.iter().all(stays_asleep)
        };
        if !rules.iter().all(is_fine) {
            return false;
        }
        earlier.extend(rules.iter().map(|rule| rule.before));
    }
    net.rules.iter().all(|rule| earlier.contains(&rule.before))
}

struct Encoding<'a> {
    net: &'a Net,
    count: usize,
    /// The pairs that have rules, numbered.
    pairs: BTreeMap<Pair, usize>,
}

impl Encoding<'_> {
    fn weight(&self, layer: usize, state: usize) -> Var {
        Var('y', layer * self.net.states + state)
    }

    /// Whether the pair with this number is in one of the first `layers` layers.
    fn within(&self, layers: usize, pair: usize) -> Formula {
        match layers {
            0 => Formula::FALSE,
            _ if layers == self.count => Formula::TRUE,
            _ => Formula::Flag(Var('d', (layers - 1) * self.pairs.len() + pair)),
        }
    }

    /// Whether the rule with this number is in this layer, counting from 0.
    fn holds(&self, layer: usize, rule: usize) -> Formula {
        Formula::Flag(Var('r', layer * self.net.rules.len() + rule))
    }

    fn query(&self, clock: &mut Clock) -> Result<Query, Stop> {
        let Self { net, count, pairs } = self;
        let mut query = Query::in_rationals();
        (0..count * net.states).for_each(|index| query.declare_amount(Var('y', index)));
        (0..(count - 1) * pairs.len()).for_each(|index| query.declare_flag(Var('d', index)));
        (0..count * net.rules.len()).for_each(|index| query.declare_flag(Var('r', index)));
        let mut clauses = 0;
        for layer in 0..*count {
            let mut numbers = 0..;
            for (pair, rules) in net.choices().enumerate() {
                let (earlier, by_now) = (self.within(layer, pair), self.within(layer + 1, pair));
                query.require(Formula::any([!earlier.clone(), by_now.clone()]));
                let mut served = vec![earlier.clone(), !by_now.clone()];
                for (rule, number) in rules.iter().zip(&mut numbers) {
                    clock.tick()?;
                    let change = rule.changes().map(|(state, by)| (by, self.weight(layer, state)));
                    let mut needs =
                        vec![!earlier.clone(), by_now.clone(), Sum::new(change).at_most(-1)];
                    if layer > 0 {
                        needs.extend(self.wakes_nothing(rule, layer));
                    }
                    clauses += needs.len();
                    if clauses > MAX_CLAUSES {
                        return Err(Stop::GaveUp);
                    }
                    query.require(Formula::any([!self.holds(layer, number), Formula::All(needs)]));
                    served.push(self.holds(layer, number));
                }
                query.require(Formula::Any(served));
            }
        }
        Ok(query)
    }

    /// Condition 2. Only a pair with a state that the rule makes more of can be new.
    fn wakes_nothing(&self, rule: &Rule, layer: usize) -> impl Iterator<Item = Formula> {
        let is_earlier = move |pair| Some(self.within(layer, *self.pairs.get(&pair)?));
        let made = rule.changes().filter(|(_, change)| *change > 0);
        let woken = made.flat_map(|(a, _)| (0..self.net.states).map(move |b| pair(a, b)));
        woken.filter_map(move |sleeper| {
            let is_later = !is_earlier(sleeper)?;
            let before = least_waking(rule, sleeper);
            let others = pairs_among(&before).filter(|pair| *pair != rule.before);
            Some(Formula::any(others.filter_map(is_earlier).chain([is_later])))
        })
    }

    /// The layers that have rules, with whole weights; `None` if a weight does not fit.
    fn read(&self, values: &Values) -> Option<Vec<Layer>> {
        let mut layers = Vec::new();
        for layer in 0..self.count {
            let numbered = self.net.rules.iter().zip(0..);
            let held = numbered.filter(|(_, number)| values.satisfy(&self.holds(layer, *number)));
            let rules: Vec<_> = held.map(|(rule, _)| *rule).collect();
            if rules.is_empty() {
                continue;
            }
            let weights = || (0..self.net.states).map(|state| values.of(self.weight(layer, state)));
            let scale = weights().fold(BigInt::from(1), |scale, weight| scale.lcm(weight.denom()));
            let whole = weights().map(|weight| (weight * &scale).to_integer().to_u64());
            layers.push(Layer { rules, weights: whole.collect::<Option<_>>()? });
        }
        Some(layers)
    }
}
