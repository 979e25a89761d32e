//! One draw from each sampler, in each of its regimes.

use std::hint::black_box;

use criterion::Criterion;
use headcount_sim::sample::{Rng, binomial, geometric, hypergeometric, poisson};
use rand::SeedableRng;

pub fn bench(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("samplers");
    let rng = &mut Rng::seed_from_u64(1);
    for (mean, total, marked, drawn) in [
        ("0.01", 100_000, 30, 30),
        ("5", 100_000, 1000, 500),
        ("15", 100_000, 1000, 1500),
        ("3e5", 1_000_000_000, 300_000_000, 1_000_000),
        ("2.5e14", 1_000_000_000_000_000, 500_000_000_000_000, 500_000_000_000_000),
    ] {
        group.bench_function(format!("hypergeometric/mean={mean}"), |bencher| {
            bencher.iter(|| {
                hypergeometric(rng, black_box(total), black_box(marked), black_box(drawn))
            });
        });
    }
    for p in [3e-9, 0.3] {
        group.bench_function(format!("binomial/p={p:e}"), |bencher| {
            bencher.iter(|| binomial(rng, black_box(1_000_000_000), black_box(p)));
        });
    }
    for mean in [5.0, 15.0, 1e6, 1e15] {
        group.bench_function(format!("poisson/mean={mean:e}"), |bencher| {
            bencher.iter(|| poisson(rng, black_box(mean)));
        });
    }
    for p in [0.1, 1e-9, 1e-30] {
        group.bench_function(format!("geometric/p={p:e}"), |bencher| {
            bencher.iter(|| geometric(rng, black_box(p)))
        });
    }
}
