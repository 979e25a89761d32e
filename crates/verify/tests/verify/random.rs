//! Random protocols against a naive checker that shares no code or method with the real one.

use std::collections::{BTreeMap, BTreeSet};

use headcount_core::{Output, Protocol, Transition};
use headcount_verify::{Fault, Verifier, replay};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use crate::toy::{Toy, wheel};

fn random_protocol(seed: u64) -> Toy {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let states = rng.random_range(2..6);
    let idle = rng.random_range(0..24);
    let mut rules = Vec::new();
    for _ in 0..states * states {
        let [c, d, e, f] = [(); 4].map(|()| rng.random_range(0..states));
        rules.push(match rng.random_range(0..8 + idle) {
            0 => Transition::Anomaly("odd", c, d),
            1 | 2 => Transition::Random(vec![(0.25, c, d), (0.5, e, f)]),
            3..8 => Transition::To(c, d),
            _ => Transition::Null,
        });
    }
    let initial = [(0, rng.random_range(1..5)), (1, rng.random_range(1..3))];
    let toy = Toy::new(&initial, move |a, b| rules[(a * states + b) as usize].clone())
        .voting(|state| (state < 4).then_some(state != 1));
    if rng.random() { toy.expecting(true) } else { toy }
}

fn agents_of(counts: &[(u32, u64)]) -> Vec<u32> {
    let each = |&(state, count): &(u32, u64)| std::iter::repeat_n(state, count as usize);
    let mut agents: Vec<_> = counts.iter().flat_map(each).collect();
    agents.sort_unstable();
    agents
}

#[derive(Default)]
struct Naive {
    configurations: Vec<Vec<u32>>,
    distances: Vec<usize>,
    /// The target, probability and anomaly flag of each effective interaction.
    edges: Vec<Vec<(usize, f64, bool)>>,
}

impl Naive {
    fn new(toy: &Toy) -> Self {
        let mut naive = Self::default();
        naive.find(agents_of(&toy.initial()), 0);
        while let Some(agents) = naive.configurations.get(naive.edges.len()).cloned() {
            let (n, distance) = (agents.len(), naive.distances[naive.edges.len()]);
            let mut edges = Vec::new();
            for (i, j) in (0..n * n).map(|k| (k / n, k % n)).filter(|(i, j)| i != j) {
                let (a, b) = (agents[i], agents[j]);
                let (outcomes, anomaly) = match toy.transition(&a, &b) {
                    Transition::To(c, d) => (vec![(1.0, c, d)], false),
                    Transition::Anomaly(_, c, d) => (vec![(1.0, c, d)], true),
                    Transition::Random(outcomes) => (outcomes, false),
                    _ => continue,
                };
                for (p, c, d) in outcomes {
                    let mut next = agents.clone();
                    (next[i], next[j]) = (c, d);
                    if anomaly || next != agents {
                        let target = naive.find(next, distance + 1);
                        edges.push((target, p / (n * (n - 1)) as f64, anomaly));
                    }
                }
            }
            naive.edges.push(edges);
        }
        naive
    }

    fn find(&mut self, mut agents: Vec<u32>, distance: usize) -> usize {
        agents.sort_unstable();
        let known = self.configurations.iter().position(|c| *c == agents);
        known.unwrap_or_else(|| {
            self.configurations.push(agents);
            self.distances.push(distance);
            self.distances.len() - 1
        })
    }

    fn reach(&self, start: usize) -> BTreeSet<usize> {
        let (mut seen, mut open) = (BTreeSet::from([start]), vec![start]);
        while let Some(node) = open.pop() {
            let targets = self.edges[node].iter().map(|edge| edge.0);
            open.extend(targets.filter(|&target| seen.insert(target)));
        }
        seen
    }

    fn output(&self, toy: &Toy, node: usize) -> Option<Output> {
        let mut counts = BTreeMap::new();
        for &state in &self.configurations[node] {
            *counts.entry(state).or_default() += 1;
        }
        toy.output(&Vec::from_iter(counts))
    }

    /// The expected reward from the start, by Gauss–Jordan elimination on the backward equations.
    ///
    /// Each interaction earns `cost`, an anomaly earns 1 and ends the run if `anomaly_ends`, and a
    /// configuration with a `prize` earns that and ends the run.
    fn reward(&self, cost: f64, anomaly_ends: bool, prize: impl Fn(usize) -> Option<f64>) -> f64 {
        let size = self.edges.len();
        let mut rows = vec![vec![0.0; size + 1]; size];
        for (node, row) in rows.iter_mut().enumerate() {
            if let Some(prize) = prize(node) {
                (row[node], row[size]) = (1.0, prize);
                continue;
            }
            row[size] = cost;
            for &(target, p, anomaly) in &self.edges[node] {
                row[node] += p;
                if anomaly && anomaly_ends {
                    row[size] += p;
                } else {
                    row[target] -= p;
                }
            }
        }
        for pivot in 0..size {
            let base = rows[pivot].clone();
            for (_, row) in rows.iter_mut().enumerate().filter(|(i, _)| *i != pivot) {
                let factor = row[pivot] / base[pivot];
                row.iter_mut().zip(&base).for_each(|(x, y)| *x -= factor * y);
            }
        }
        rows[0][size] / rows[0][0]
    }
}

/// Compares everything in a verdict, and returns its fault.
fn compare(toy: &Toy, label: u64) -> Option<Fault> {
    let naive = Naive::new(toy);
    let reach: Vec<_> = (0..naive.edges.len()).map(|i| naive.reach(i)).collect();
    let is_bottom = |i: usize| reach[i].iter().all(|&j| reach[j].contains(&i));
    let bottom: Vec<_> = (0..reach.len()).filter(|&i| is_bottom(i)).collect();
    let verdict = Verifier::new(toy).exact(true).run().unwrap();
    assert_eq!(verdict.configurations, reach.len() as u64, "{label}");

    let wanted = toy.expected.clone().or(verdict.output.clone());
    let differs = |i: &usize| naive.output(toy, *i) != wanted;
    let unstable: Vec<_> = bottom.iter().copied().filter(differs).collect();
    let mut restless = bottom.clone();
    restless.retain(|&i| !naive.edges[i].is_empty());
    assert_eq!(verdict.stable, unstable.is_empty(), "{label}");
    assert_eq!(verdict.silent, restless.is_empty(), "{label}");
    let faulty = if verdict.stable { restless } else { unstable };
    let found = verdict.counterexample.as_ref();
    let shortest = faulty.iter().map(|&i| naive.distances[i]).min();
    assert_eq!(found.map(|c| c.schedule.len()), shortest, "{label}");
    if let Some(found) = found {
        let end = agents_of(&replay(toy, &found.schedule).unwrap());
        assert_eq!(end, agents_of(&found.configuration), "{label}");
        assert!(faulty.iter().any(|&i| naive.configurations[i] == end));
    }

    let exact = verdict.exact.unwrap();
    let wrong = |i: usize| toy.expected.is_some() && reach[i].iter().any(differs);
    let signals = |i: usize| reach[i].iter().any(|&j| naive.edges[j].iter().any(|e| e.2));
    let reward = |cost, anomaly_ends, wins: &dyn Fn(usize) -> bool| {
        let prize = |i| bottom.contains(&i).then(|| f64::from(wins(i)));
        naive.reward(cost, anomaly_ends, prize)
    };
    let fails = |i| wrong(i) || signals(i);
    let wrong_probability = exact.wrong_probability.unwrap_or(0.0);
    for (found, truth) in [
        (exact.expected_interactions, reward(1.0, false, &|_| false)),
        (exact.anomaly_probability, reward(0.0, true, &signals)),
        (wrong_probability, reward(0.0, false, &wrong)),
        (exact.failure_probability, reward(0.0, true, &fails)),
    ] {
        let close = (found - truth).abs() < 1e-8 * truth.max(1e-3);
        assert!(close, "{label}: {found} should be {truth}");
    }
    found.map(|found| found.fault)
}

#[test]
fn random_protocols_get_the_verdict_and_figures_of_a_naive_checker() {
    let faults: Vec<_> = (0..1500).map(|seed| compare(&random_protocol(seed), seed)).collect();
    let kinds: BTreeSet<_> = faults.iter().map(|f| f.map(Fault::name)).collect();
    assert_eq!(kinds.len(), 5, "every fault and none should occur");
}

#[test]
fn a_component_of_hundreds_gets_the_figures_of_a_naive_checker() {
    assert_eq!(compare(&wheel(6, 6), 0), None);
}
