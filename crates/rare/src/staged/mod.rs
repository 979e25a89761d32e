//! The failure rate of an MC+ protocol, cause by cause. `docs/rare-stages.md` has the argument.
//!
//! A failure has at most one *blame* B, such as the clock in round 40. An ordinary run leaves a
//! *lead* for B at the first configuration X from which B can be steered to. So
//!
//! ```text
//! P(failure) = P(a failure with no lead) + Σ_B E[P(B | X) if B gets a lead]
//! ```
//!
//! The ordinary run estimates the first term, and weighted probes from X each P(B | X). The test
//! `each_cause_has_its_exact_rate` holds the sum to exact values.

mod effort;
mod fault;
mod probe;
mod replica;
#[cfg(test)]
mod tests;
mod tilts;
mod walk;

use std::iter::successors;

use headcount_core::Protocol;
use headcount_model::AnyProtocol;
use headcount_protocols::ParseState;
use headcount_protocols::mc::risk::Stages;
use headcount_sim::Simulation;

use self::replica::Tally;
use crate::{Cancel, FailingRun, Halt, Method, Pilots, Replica, Row, Sampler};

/// Steered probes from the rounds of an ordinary run.
#[derive(Clone)]
pub struct Staged<P> {
    protocol: P,
    simulation: Simulation<Stages>,
}

impl Staged<AnyProtocol> {
    /// The method for this protocol's failures, if it is made of stages.
    pub fn of(protocol: &AnyProtocol) -> Option<Self> {
        let simulation = Simulation::new(protocol.as_builtin()?.stages()?);
        Some(Self { protocol: protocol.clone(), simulation })
    }
}

impl<P: ParseState + Clone> Method for Staged<P> {
    type State = P::State;

    fn tune(&self, _: u64, _: &Cancel) -> Result<Box<dyn Sampler<P::State> + '_>, Halt> {
        Ok(Box::new(self.clone()))
    }
}

impl<P: ParseState> Sampler<P::State> for Staged<P> {
    fn pilots(&self) -> Pilots {
        Pilots { method: "steered rounds".to_owned(), ..Pilots::default() }
    }

    fn replica(&self, seed: u64, cancel: &Cancel) -> Result<Replica, Halt> {
        let tally = Tally::measure(&self.simulation, seed, cancel, false)?;
        let diagnostics = [("steps", tally.steps), ("unprobed", f64::from(tally.is_unprobed))];
        let diagnostics = diagnostics.map(|(name, figure)| (name.to_owned(), figure)).into();
        Ok(Replica { causes: tally.causes, diagnostics, ..Replica::default() })
    }

    fn failing_run(
        &self,
        seed: u64,
        cancel: &Cancel,
    ) -> Result<Option<FailingRun<P::State>>, Halt> {
        let Some((cause, last)) = Tally::measure(&self.simulation, seed, cancel, true)?.drawn
        else {
            return Ok(None);
        };
        let stages = self.simulation.protocol();
        let n = headcount_core::population(&stages.initial())? as f64;
        let own = |(agent, count): &(_, u64)| {
            let state = self.protocol.parse_state(&stages.state_name(agent));
            (state.expect("a protocol reads the names of its own states"), *count)
        };
        let rows = successors(Some(&last), |trail| trail.before.as_ref()).map(|trail| Row {
            time: trail.interactions as f64 / n,
            interactions: trail.interactions,
            counts: trail.counts.iter().map(own).collect(),
        });
        let mut rows: Vec<_> = rows.collect();
        rows.reverse();
        Ok(Some(FailingRun { cause, rows }))
    }
}
