//! About one round of each stage of `parity` at n = 10^6, from where that stage begins.

use std::sync::LazyLock;

use criterion::{Criterion, Throughput};
use headcount_protocols::catalog::State;
use headcount_sim::{Checkpoint, Simulation};

const N: u64 = 1_000_000;
const ROUND: u64 = 60 * N;
const STAGES: [&str; 5] =
    ["leader-election", "weight-creation", "add-weight", "majority", "remove-weight"];

type Configuration = Vec<(State, u64)>;

/// The first configuration of each stage, in one run.
static BEGINNINGS: LazyLock<Vec<(String, Configuration)>> = LazyLock::new(|| {
    let simulation = Simulation::new(super::builtin("parity", N, &[]));
    let mut run = simulation.start().expect("parity starts");
    let mut beginnings: Vec<(String, _)> = Vec::new();
    while STAGES.iter().any(|stage| beginnings.iter().all(|(seen, _)| seen != stage)) {
        let counts = run.counts();
        let (stage, _) =
            simulation.protocol().progress(&counts).expect("no anomaly comes this early");
        if beginnings.iter().all(|(seen, _)| *seen != stage) {
            beginnings.push((stage, counts));
        }
        assert!(run.step().expect("parity runs"), "the run ended before it reached every stage");
    }
    beginnings
});

pub fn bench(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("parity-stages");
    group.throughput(Throughput::Elements(ROUND));
    let simulation =
        Simulation::new(super::builtin("parity", N, &[])).until_interactions(ROUND.into());
    for stage in STAGES {
        group.bench_function(stage, |bencher| {
            let (_, counts) =
                BEGINNINGS.iter().find(|(name, _)| name == stage).expect("all are found");
            bencher.iter(|| {
                let mut run = simulation.resume(Checkpoint::new(counts.clone(), 0, None, 1))?;
                while run.step()? {}
                Ok::<_, headcount_sim::Error>(run.interactions())
            });
        });
    }
}
