//! Protocols of the size that people publish, as rule files: reading them, and running them.
//!
//! `scripts/speed/workloads.py` has the same two as Python rules.

use criterion::{Criterion, Throughput};
use headcount_protocols::rules::RuleFile;
use headcount_sim::Simulation;

fn header(states: impl ExactSizeIterator<Item = String>) -> String {
    let share = 100.0 / states.len() as f64;
    let shares: Vec<_> = states.map(|state| format!("{state}={share}%")).collect();
    format!("order asymmetric\ninit {}\n", shares.join(", "))
}

fn average() -> String {
    let mut text = header((0..1000).map(|value| format!("v{value}")));
    for (a, b) in (0..1_000_000u32).map(|pair| (pair / 1000, pair % 1000)) {
        if a.abs_diff(b) > 1 {
            text += &format!("v{a} + v{b} -> v{} + v{}\n", (a + b) / 2, (a + b).div_ceil(2));
        }
    }
    text
}

fn drip() -> String {
    let mut text = header((0..16).map(|v| format!("m0v{v}")));
    let states = || (0..30).flat_map(|m| (0..16).map(move |v| (m, v)));
    for ((m, v), (k, w)) in states().flat_map(|a| states().map(move |b| (a, b))) {
        let (level, x, y) = (m.max(k), (v + w) % 16, (v + 2 * w + 1) % 16);
        let outcomes =
            if m == k && m < 29 { &[(1, " @ 0.1"), (0, " @ 0.9")][..] } else { &[(0, "")] };
        for (rise, chance) in outcomes {
            text +=
                &format!("m{m}v{v} + m{k}v{w} -> m{}v{x} + m{level}v{y}{chance}\n", level + rise);
        }
    }
    text
}

pub fn bench(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("workloads");
    for (name, text, runs) in [
        ("average", average(), [(6, 10_000_000), (9, 100_000_000)]),
        ("drip", drip(), [(6, 20_000_000), (9, 5_000_000_000)]),
    ] {
        let read = || RuleFile::parse(text.as_bytes(), name).expect("the file is valid");
        group.throughput(Throughput::Elements(text.lines().count() as u64));
        group.bench_function(format!("{name}/reading"), |bencher| bencher.iter(read));
        for (exponent, interactions) in runs {
            group.throughput(Throughput::Elements(interactions));
            let mut simulation = None;
            group.bench_function(format!("{name}/n=1e{exponent}"), |bencher| {
                let simulation = simulation.get_or_insert_with(|| {
                    let protocol = read().protocol(Some(10u64.pow(exponent)), None);
                    Simulation::new(protocol.expect("the shares are whole"))
                        .until_interactions(interactions.into())
                });
                bencher.iter(|| simulation.run());
            });
        }
    }
}
