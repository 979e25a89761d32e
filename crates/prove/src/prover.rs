//! The options of a proof.

use std::ops::ControlFlow;
use std::time::Duration;

use headcount_core::Protocol;
use headcount_verify::{DEFAULT_MAX_CONFIGURATIONS, DEFAULT_MAX_MEMORY};

use crate::attempt::Attempt;
use crate::clock::Clock;
use crate::explorer::Explorer;
use crate::{Claim, Error, Proof, Solver, Stage};

/// The default of [`Prover::time_limit`].
pub const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(60);

/// The plan of a proof of one claim about one protocol.
pub struct Prover<'a, P: Protocol> {
    explorer: Explorer<'a, P>,
    time_limit: Duration,
}

impl<'a, P: Protocol> Prover<'a, P> {
    /// A proof with the default limits. Only the protocol's rules matter, not its own input.
    pub fn new(protocol: &'a P, claim: &'a Claim<'a, P::State>) -> Self {
        let (max_configurations, max_memory) = (DEFAULT_MAX_CONFIGURATIONS, DEFAULT_MAX_MEMORY);
        let explorer = Explorer { protocol, claim, max_configurations, max_memory };
        Self { explorer, time_limit: DEFAULT_TIME_LIMIT }
    }

    /// Stops trying for a proof after this long. Small inputs are then explored for up to 2 s more.
    #[must_use]
    pub fn time_limit(mut self, limit: Duration) -> Self {
        self.time_limit = limit;
        self
    }

    /// Explores no input that has more configurations than this.
    #[must_use]
    pub fn max_configurations(mut self, limit: u64) -> Self {
        self.explorer.max_configurations = limit;
        self
    }

    /// Explores no input that needs more bytes than this.
    #[must_use]
    pub fn max_memory(mut self, bytes: u64) -> Self {
        self.explorer.max_memory = bytes;
        self
    }

    /// Proves the claim, refutes it, or says why it can do neither.
    pub fn run(&self, solver: &mut Solver) -> Result<Proof<P::State>, Error> {
        self.run_with(solver, |_| ControlFlow::Continue(()))
    }

    /// The same, and calls `watch` on this thread at least every few hundredths of a second.
    ///
    /// If `watch` breaks, the solver is killed and the proof ends with [`Error::Cancelled`].
    pub fn run_with(
        &self,
        solver: &mut Solver,
        mut watch: impl FnMut(Stage) -> ControlFlow<()>,
    ) -> Result<Proof<P::State>, Error> {
        let claim = self.explorer.claim;
        let mut attempt =
            Attempt::new(&self.explorer, solver, Clock::new(self.time_limit, &mut watch));
        Ok(Proof {
            finding: attempt.finding()?,
            inputs: claim.inputs.clone(),
            given: claim.given.as_ref().map(|test| test.condition.to_string()),
            claim: claim.to_string(),
            query: attempt.query,
        })
    }
}
