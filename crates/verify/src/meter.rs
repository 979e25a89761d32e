//! Progress reports, cancellation and the limits on size.

use std::ops::ControlFlow;

use crate::Error;

/// Units of work between reports. A unit is roughly one edge, some tens of nanoseconds.
const REPORT_EVERY: usize = 1 << 16;

/// A call into the protocol counts as this much work, since it may run an interpreter.
pub(crate) const PROTOCOL_CALL: usize = 64;

/// The stages of a check, in order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Phase {
    /// Finding the reachable configurations.
    Exploring,
    /// Finding the bottom components, their outputs and a counterexample.
    Deciding,
    /// Solving the Markov chain.
    Solving,
}

/// How far a check has come.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Progress {
    /// The current stage.
    pub phase: Phase,
    /// The configurations found so far.
    pub configurations: u64,
    /// How many of them this stage has dealt with.
    pub done: u64,
}

pub(crate) struct Meter<'a> {
    pub progress: Progress,
    max_configurations: u64,
    max_memory: u64,
    /// Bytes set aside for the graph and for later stages.
    pub reserved: usize,
    work: usize,
    watch: &'a mut dyn FnMut(Progress) -> ControlFlow<()>,
}

impl<'a> Meter<'a> {
    pub fn new(
        max_configurations: u64,
        max_memory: u64,
        watch: &'a mut dyn FnMut(Progress) -> ControlFlow<()>,
    ) -> Self {
        Self {
            progress: Progress { phase: Phase::Exploring, configurations: 0, done: 0 },
            // Configurations are numbered in 32 bits.
            max_configurations: max_configurations.min(4_000_000_000),
            max_memory,
            reserved: 0,
            work: 0,
            watch,
        }
    }

    pub fn begin(&mut self, phase: Phase) -> Result<(), Error> {
        self.progress.phase = phase;
        self.progress.done = 0;
        self.report()
    }

    #[inline]
    pub fn tick(&mut self, work: usize) -> Result<(), Error> {
        self.work += work;
        if self.work < REPORT_EVERY {
            return Ok(());
        }
        self.report()
    }

    #[cold]
    pub fn report(&mut self) -> Result<(), Error> {
        self.work = 0;
        match (self.watch)(self.progress) {
            ControlFlow::Continue(()) => Ok(()),
            ControlFlow::Break(()) => Err(Error::Cancelled),
        }
    }

    #[inline]
    pub fn found(&mut self, configurations: usize) -> Result<(), Error> {
        self.progress.configurations = configurations as u64;
        if self.progress.configurations > self.max_configurations {
            return Err(Error::TooManyConfigurations(self.max_configurations));
        }
        Ok(())
    }

    /// Fails unless `bytes` fit beside what is reserved.
    #[inline]
    pub fn afford(&self, bytes: usize) -> Result<(), Error> {
        if self.reserved.saturating_add(bytes) as u64 > self.max_memory {
            return Err(Error::Memory {
                limit: self.max_memory,
                configurations: self.progress.configurations,
            });
        }
        Ok(())
    }
}
