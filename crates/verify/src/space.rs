//! The reachable configurations and the interactions that lead from one to another.

use fixedbitset::FixedBitSet;
use headcount_core::Output;

use crate::Error;
use crate::graph::Graph;
use crate::meter::{Meter, PROTOCOL_CALL, Phase};
use crate::moves::Moves;
use crate::packing::{pack, pack_after, unpack};
use crate::states::{Count, Rules};
use crate::store::{Batch, Store};

/// The peak for a configuration, beside its packed form: two offsets, and either the store's index
/// as it doubles or the arrays of the search for components.
const BYTES_PER_CONFIGURATION: usize = 48;
/// An edge is held forwards, backwards and at worst on the stack of a depth-first search.
const BYTES_PER_EDGE: usize = 12;
/// Successors are looked up together, until they take this many bytes.
const BATCH_BYTES: usize = 1 << 12;

/// Moves are prefetched for this many configurations, and this many states of each.
const LOOKAHEAD: usize = 16;

/// One way to go on from a configuration. Several may share a target, which may be the source.
#[derive(Clone, Copy)]
pub(crate) struct Edge {
    pub target: u32,
    /// The probability that one interaction does this, times n(n-1).
    pub weight: f64,
    pub anomaly: bool,
}

pub(crate) struct Space<'a> {
    pub rules: &'a mut dyn Rules,
    pub store: Store,
    pub moves: Moves,
    /// What the solver will need for each configuration, if it is to run.
    extra_bytes: usize,
    configuration: Vec<Count>,
    batch: Batch,
}

impl<'a> Space<'a> {
    pub fn new(rules: &'a mut dyn Rules, initial: &[Count], extra_bytes: usize) -> Self {
        Self {
            rules,
            store: Store::new(&pack(initial)),
            moves: Moves::default(),
            extra_bytes,
            configuration: Vec::new(),
            batch: Batch::default(),
        }
    }

    /// Searches breadth first, so a lower number is never farther from the start.
    ///
    /// Returns the graph, and the set of silent configurations.
    pub fn explore(&mut self, meter: &mut Meter) -> Result<(Graph, FixedBitSet), Error> {
        meter.found(1)?;
        meter.begin(Phase::Exploring)?;
        let mut graph = Graph::new();
        let mut silent = FixedBitSet::new();
        let (mut edges, mut targets) = (Vec::new(), Vec::new());
        while graph.len() < self.store.len() {
            let source = graph.len() as u32;
            if graph.len().is_multiple_of(LOOKAHEAD) {
                self.prefetch_moves(graph.len());
            }
            self.edges(source, &mut edges, meter)?;
            if edges.is_empty() {
                silent.grow_and_insert(source as usize);
            }
            targets.clear();
            targets.extend(edges.iter().map(|e| e.target).filter(|&t| t != source));
            targets.sort_unstable();
            targets.dedup();
            graph.push(&targets);
            meter.reserved += targets.len() * BYTES_PER_EDGE;
            meter.progress.done += 1;
        }
        meter.afford(self.bytes())?;
        Ok((graph, silent))
    }

    fn prefetch_moves(&mut self, first: usize) {
        let mut pairs = Vec::with_capacity(LOOKAHEAD * LOOKAHEAD);
        for number in first..self.store.len().min(first + LOOKAHEAD) {
            unpack(self.store.packed(number as u32), &mut self.configuration);
            self.configuration.truncate(LOOKAHEAD);
            for (i, &(a, _)) in self.configuration.iter().enumerate() {
                pairs.extend(self.configuration[i + 1..].iter().map(|&(b, _)| (a, b)));
            }
        }
        self.moves.prefetch(&pairs);
    }

    /// Lists every interaction that changes an agent or signals an anomaly.
    pub fn edges(
        &mut self,
        source: u32,
        edges: &mut Vec<Edge>,
        meter: &mut Meter,
    ) -> Result<(), Error> {
        edges.clear();
        unpack(self.store.packed(source), &mut self.configuration);
        let states = self.configuration.len();
        for i in 0..states {
            let (a, count_a) = self.configuration[i];
            for &(b, count_b) in &self.configuration[i + usize::from(count_a == 1)..] {
                let pairs = f64::from(count_a) * f64::from(count_b - u32::from(a == b));
                for step in self.moves.of((a, b), self.rules, meter)? {
                    self.batch
                        .push(|bytes| pack_after(&self.configuration, (a, b), step.to, bytes));
                    edges.push(Edge {
                        target: source,
                        weight: pairs * step.weight,
                        anomaly: step.anomaly,
                    });
                    if self.batch.bytes() >= BATCH_BYTES {
                        set_targets(&mut self.store, &mut self.batch, edges, meter)?;
                    }
                }
            }
            meter.tick(states)?;
            meter.afford(self.bytes() + edges.len() * (size_of::<Edge>() + BYTES_PER_EDGE))?;
        }
        set_targets(&mut self.store, &mut self.batch, edges, meter)
    }

    pub fn bytes(&self) -> usize {
        self.store.packed_bytes()
            + self.store.len() * (BYTES_PER_CONFIGURATION + self.extra_bytes)
            + self.moves.bytes()
            + self.rules.bytes()
    }

    pub fn counts(&self, number: u32) -> Vec<Count> {
        let mut counts = Vec::new();
        unpack(self.store.packed(number), &mut counts);
        counts
    }

    pub fn output(&self, number: u32, meter: &mut Meter) -> Result<Option<Output>, Error> {
        meter.tick(PROTOCOL_CALL)?;
        Ok(self.rules.output(&self.counts(number)))
    }
}

/// Fills in the targets of the last edges, whose configurations `batch` holds.
fn set_targets(
    store: &mut Store,
    batch: &mut Batch,
    edges: &mut [Edge],
    meter: &mut Meter,
) -> Result<(), Error> {
    let mut next = edges.len() - batch.len();
    meter.tick(batch.bytes() / 4)?;
    store.number_all(batch, |target| {
        edges[next].target = target;
        next += 1;
    });
    meter.found(store.len())?;
    meter.afford(store.packed_bytes())
}
