//! Putting the parts of a proof in the protocol's own states.

use headcount_verify::Step;

use crate::net::{Net, Rule};
use crate::traps::Trap;
use crate::{Certificate, Invariant, Layer, layers};

impl<S: Clone> Certificate<S> {
    pub(crate) fn new(
        (net, states): (&Net, &[S]),
        layers: &[layers::Layer],
        traps: &[Trap],
        explored: Vec<Vec<(S, u64)>>,
    ) -> Self {
        let step = |&Rule { before: [a, b], after: [c, d] }: &Rule| {
            // An agent that keeps its state keeps its place.
            let (c, d) = if a == d || b == c { (d, c) } else { (c, d) };
            let [a, b, c, d] = [a, b, c, d].map(|state| states[state].clone());
            Step::new((a, b), (c, d))
        };
        let layer = |layer: &layers::Layer| {
            let weights = states.iter().cloned().zip(layer.weights.iter().copied());
            Layer {
                rules: layer.rules.iter().map(step).collect(),
                weights: weights.filter(|(_, weight)| *weight > 0).collect(),
            }
        };
        let invariant = |trap: &Trap| Invariant {
            kind: trap.kind,
            states: trap.states().map(|state| states[state].clone()).collect(),
            unless: net.rules.iter().filter(|rule| trap.is_broken_by(rule)).map(step).collect(),
        };
        Self {
            layers: layers.iter().map(layer).collect(),
            invariants: traps.iter().map(invariant).collect(),
            explored,
        }
    }
}
