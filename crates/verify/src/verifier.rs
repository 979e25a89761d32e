//! The options of a check, and the order of its stages.

use std::ops::ControlFlow;

use headcount_core::{Protocol, population};

use crate::components::Components;
use crate::endings::judge;
use crate::meter::{Meter, Phase, Progress};
use crate::schedule::step_between;
use crate::space::Space;
use crate::states::States;
use crate::{Counterexample, Error, Verdict, chain};

/// The largest population that a check accepts.
pub const MAX_POPULATION: u64 = 1_000_000;

/// The default of [`Verifier::max_configurations`].
pub const DEFAULT_MAX_CONFIGURATIONS: u64 = 20_000_000;

/// The default of [`Verifier::max_memory`], in bytes.
pub const DEFAULT_MAX_MEMORY: u64 = 4_000_000_000;

/// The plan of a check of one protocol on its input.
#[derive(Clone, Debug)]
pub struct Verifier<P> {
    protocol: P,
    exact: bool,
    max_configurations: u64,
    max_memory: u64,
}

impl<P: Protocol> Verifier<P> {
    /// A check with the default limits and no exact figures. `protocol` may be a reference.
    pub fn new(protocol: P) -> Self {
        Self {
            protocol,
            exact: false,
            max_configurations: DEFAULT_MAX_CONFIGURATIONS,
            max_memory: DEFAULT_MAX_MEMORY,
        }
    }

    /// Whether to solve the Markov chain too, for [`Verdict::exact`].
    #[must_use]
    pub fn exact(mut self, exact: bool) -> Self {
        self.exact = exact;
        self
    }

    /// Gives up past this many configurations, or past 4·10⁹ if that is less.
    #[must_use]
    pub fn max_configurations(mut self, limit: u64) -> Self {
        self.max_configurations = limit;
        self
    }

    /// Gives up as soon as any stage would need more than this many bytes.
    #[must_use]
    pub fn max_memory(mut self, bytes: u64) -> Self {
        self.max_memory = bytes;
        self
    }

    /// Tries every schedule.
    pub fn run(&self) -> Result<Verdict<P::State>, Error> {
        self.run_with(|_| ControlFlow::Continue(()))
    }

    /// Tries every schedule, and calls `watch` on this thread every few milliseconds.
    ///
    /// If `watch` breaks, the check ends with [`Error::Cancelled`].
    pub fn run_with(
        &self,
        mut watch: impl FnMut(Progress) -> ControlFlow<()>,
    ) -> Result<Verdict<P::State>, Error> {
        let initial = self.protocol.initial();
        let population = population(&initial)?;
        if population > MAX_POPULATION {
            return Err(Error::Population(population));
        }
        let expected = self.protocol.expected();
        let meter = &mut Meter::new(self.max_configurations, self.max_memory, &mut watch);
        let mut states = States::new(&self.protocol);
        let initial = states.start(initial);
        let extra_bytes = usize::from(self.exact) * chain::BYTES_PER_CONFIGURATION;
        let mut space = Space::new(&mut states, &initial, extra_bytes);

        let (graph, silent) = space.explore(meter)?;
        if !self.exact {
            space.store.drop_index();
        }
        meter.begin(Phase::Deciding)?;
        let components = Components::new(&graph, meter)?;
        let judgement = judge(&space, &components, &silent, expected.as_ref(), meter)?;
        let mut schedule = Vec::new();
        let mut fault = None;
        if let Some((kind, end)) = judgement.fault {
            let path = graph.path_to(end, meter)?;
            meter.afford(space.bytes() + path.len() * Self::BYTES_PER_STEP)?;
            for pair in path.windows(2) {
                schedule.push(step_between(&mut space, pair[0], pair[1], meter)?);
            }
            fault = Some((kind, space.counts(end), space.output(end, meter)?));
        }
        drop(graph);
        meter.reserved = schedule.len() * Self::BYTES_PER_STEP;
        let exact = self
            .exact
            .then(|| chain::solve(&mut space, &components, population, expected.as_ref(), meter))
            .transpose()?;

        let anomaly_causes = space.moves.causes.into_iter().collect();
        let state = |&number: &u32| states.list[number as usize].clone();
        Ok(Verdict {
            population,
            configurations: components.of.len() as u64,
            states: states.list.len() as u64,
            bottom_components: components.bottom.count_ones(..) as u64,
            stable: judgement.stable,
            correct: expected.is_some().then_some(judgement.stable),
            silent: judgement.silent,
            output: judgement.output,
            expected,
            anomaly_causes,
            counterexample: fault.map(|(fault, counts, output)| Counterexample {
                fault,
                schedule: schedule.iter().map(|step| step.map(state)).collect(),
                configuration: states.typed(&counts),
                output,
            }),
            exact,
        })
    }

    const BYTES_PER_STEP: usize = size_of::<(crate::Step<u32>, crate::Step<P::State>)>();
}
