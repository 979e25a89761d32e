//! Trials per second, on one thread and on two.

use criterion::{Criterion, Throughput};
use headcount_trials::{Stop, Trials};

pub fn bench(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("trials");
    for (name, n, count) in [("epidemic", 10, 20_000), ("parity", 100, 40), ("parity", 1000, 8)] {
        group.throughput(Throughput::Elements(count));
        for threads in [1, 2] {
            let trials = Trials::new(name, super::builtin(name, n, &[]))
                .seed(1)
                .threads(threads)
                .stop(Stop::after(count));
            group.bench_function(format!("{name}/n={n}/threads={threads}"), |bencher| {
                bencher.iter(|| trials.run())
            });
        }
    }
}
