//! Reactions per second of each engine on reaction networks, and the cost of a fork.

use criterion::{Criterion, Throughput};
use headcount_process::{Engine, Process};
use headcount_reactions::{Network, NetworkError, Simulation};

fn lotka_volterra(n: u64) -> Result<Network, NetworkError> {
    let mut network = Network::builder();
    network.species("R", n / 2)?.species("F", n / 2)?;
    network.reaction(&[("R", 1)], &[("R", 2)], 1.0)?.reaction(&[("F", 1)], &[], 1.0)?;
    network.reaction(&[("R", 1), ("F", 1)], &[("F", 2)], 1.0)?.build()
}

/// One gene that switches, and about `n` proteins.
fn gene(n: u64) -> Result<Network, NetworkError> {
    let (on, off, protein) = (("On", 1), ("Off", 1), ("P", 1));
    let mut network = Network::builder();
    network.species("On", 1)?.species("Off", 0)?.species("P", n)?;
    network.reaction(&[on], &[off], 50.0)?.reaction(&[off], &[on], 50.0)?;
    network.reaction(&[on], &[on, protein], 2.0 * n as f64)?;
    network.reaction(&[protein], &[], 1.0)?.build()
}

/// 1,000 species, each of which turns into the next.
fn ring(n: u64) -> Result<Network, NetworkError> {
    let names: Vec<_> = (0..1000).map(|index| format!("X{index}")).collect();
    let mut network = Network::builder();
    for name in &names {
        network.species(name, n / 1000)?;
    }
    for (name, next) in names.iter().zip(names.iter().cycle().skip(1)) {
        network.reaction(&[(name, 1)], &[(next, 1)], 1.0)?;
    }
    network.build()
}

pub fn bench(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("networks");
    let simulate = |network: Result<_, _>| Simulation::new(network.expect("the network is valid"));
    for &engine in Engine::FOR_NETWORKS {
        for exponent in [3, 4, 6, 9, 12] {
            let n = 10u64.pow(exponent);
            // Enough for hundreds of windows, and little enough for one reaction at a time.
            let windows = if engine == Engine::Direct { 0.0 } else { 100.0 / (n as f64).cbrt() };
            let time = windows.max(1e5 / n as f64).min(10.0);
            for (name, network) in
                [("lotka-volterra", lotka_volterra(n)), ("gene", gene(n)), ("ring", ring(n))]
            {
                let simulation = simulate(network).engine(engine).until(time);
                let fired = simulation.run().expect("no count explodes").interactions;
                group.throughput(Throughput::Elements(fired as u64));
                group.bench_function(format!("{engine}/{name}/n=1e{exponent}"), |bencher| {
                    bencher.iter(|| simulation.run());
                });
            }
        }
    }
    let run = simulate(lotka_volterra(100)).start().expect("the settings are valid");
    group.throughput(Throughput::Elements(1));
    group.bench_function("fork", |bencher| bencher.iter(|| run.fork(1)));
}
