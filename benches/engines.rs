//! Interactions per second of each engine on `mix`, which keeps all its q states live and busy.

use criterion::{Criterion, Throughput};
use headcount_sim::{Engine, Simulation};

pub fn bench(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("engines");
    for &engine in Engine::ALL {
        for (q, exponent) in
            ["4", "16", "128"].into_iter().flat_map(|q| [4, 6, 9, 12].map(|e| (q, e)))
        {
            let n = 10u64.pow(exponent);
            // Enough for many batches, and little enough for the engines that take one at a time.
            let interactions = match engine {
                Engine::Agents if exponent > 6 => continue,
                Engine::Agents => 4_000_000,
                Engine::Jump => 100_000,
                Engine::Batch => 100 * n.isqrt(),
                _ => 100 * 10u64.pow(2 * exponent / 3).max(10_000),
            };
            group.throughput(Throughput::Elements(interactions));
            group.bench_function(format!("{engine}/q={q}/n=1e{exponent}"), |bencher| {
                let simulation = Simulation::new(super::builtin("mix", n, &[("q", q)]))
                    .engine(engine)
                    .until_interactions(interactions.into());
                bencher.iter(|| simulation.run());
            });
        }
    }
}
