//! `cargo bench --bench headcount [FILTER]` runs the groups
//! `samplers`, `engines`, `workloads`, `networks`, `parity-stages` and `trials`.

mod engines;
mod networks;
mod samplers;
mod stages;
mod trials;
mod workloads;

use std::time::Duration;

use criterion::Criterion;
use headcount_protocols::catalog::{self, Builtin};

fn main() {
    let mut criterion = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(200))
        .measurement_time(Duration::from_secs(1))
        .configure_from_args();
    samplers::bench(&mut criterion);
    engines::bench(&mut criterion);
    workloads::bench(&mut criterion);
    networks::bench(&mut criterion);
    stages::bench(&mut criterion);
    trials::bench(&mut criterion);
    criterion.final_summary();
}

fn builtin(name: &str, n: u64, params: &[(&str, &str)]) -> Builtin {
    let params: Vec<_> = params.iter().map(|&(name, value)| (name.into(), value.into())).collect();
    catalog::build(name, n, &params).expect("the benchmarks' parameters are valid")
}
