//! Sizing up a protocol that has too many states to enumerate, by watching one run.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use headcount_core::check_cargo;
use headcount_model::{AnyProtocol, State};
use headcount_sim::Simulation;
use serde::Serialize;

use crate::error::Result;

/// Bounds the survey's memory.
const MAX_STATES_SEEN: usize = 10_000_000;
/// Bounds the work on one configuration, which is quadratic in its states.
const MAX_STATES_PAIRED: usize = 1000;

#[derive(Serialize)]
pub struct Survey {
    /// The distinct states between the run's steps: a lower bound on the reachable ones.
    pub states_seen: usize,
    pub most_live_states: usize,
    pub parallel_time: f64,
    pub silent: bool,
    pub share_of_rounds: Option<f64>,
}

impl Survey {
    /// Also returns the states of the configuration that had the most.
    pub fn take(
        protocol: &AnyProtocol,
        budget: Duration,
        checks_cargo: bool,
    ) -> Result<(Self, Vec<State>)> {
        let started = Instant::now();
        let mut run = Simulation::new(protocol.clone()).start()?;
        let mut seen = HashSet::new();
        let mut richest = Vec::new();
        let mut is_going = true;
        loop {
            let mut live: Vec<_> = run.counts().into_iter().map(|(state, _)| state).collect();
            let known = seen.len();
            seen.extend(live.iter().copied());
            if checks_cargo && seen.len() > known {
                check_cargo(protocol, &live[..live.len().min(MAX_STATES_PAIRED)])?;
            }
            if live.len() > richest.len() {
                std::mem::swap(&mut live, &mut richest);
            }
            if !is_going || started.elapsed() >= budget || seen.len() > MAX_STATES_SEEN {
                break;
            }
            is_going = run.step()?;
        }
        let survey = Self {
            states_seen: seen.len(),
            most_live_states: richest.len(),
            parallel_time: run.parallel_time(),
            silent: run.is_silent(),
            share_of_rounds: protocol.progress(&run.counts()).map(|(_, share)| share),
        };
        richest.truncate(MAX_STATES_PAIRED);
        Ok((survey, richest))
    }
}
