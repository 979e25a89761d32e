//! Pearson's test, with one significance level for all tests.

use std::collections::BTreeMap;

use statrs::distribution::{ChiSquared, ContinuousCDF};

/// Some hundreds of tests run, so a right sampler fails one of them for about 1 seed in 2,000.
pub const SIGNIFICANCE: f64 = 1e-6;

/// Neighbouring outcomes are pooled until this many are expected.
const MIN_EXPECTED: f64 = 25.0;

/// How often each value occurs.
pub fn histogram<K: Ord>(samples: impl IntoIterator<Item = K>) -> BTreeMap<K, u64> {
    let mut counts = BTreeMap::new();
    samples.into_iter().for_each(|key| *counts.entry(key).or_default() += 1);
    counts
}

/// The p-value of samples against a law. An impossible outcome gives 0.
pub fn against_law<K: Ord>(observed: &BTreeMap<K, u64>, law: &BTreeMap<K, f64>) -> f64 {
    if observed.keys().any(|key| !law.contains_key(key)) {
        return 0.0;
    }
    let samples = observed.values().sum::<u64>() as f64;
    let cells = law.iter().map(|(key, p)| (seen(observed, key), p * samples));
    let cells = pool(cells, |(_, expected)| expected >= MIN_EXPECTED);
    p_value(cells.iter().map(|(seen, expected)| (seen - expected).powi(2) / expected).collect())
}

/// The p-value of two equally large samples having one law.
pub fn between<K: Ord>(first: &BTreeMap<K, u64>, second: &BTreeMap<K, u64>) -> f64 {
    assert_eq!(first.values().sum::<u64>(), second.values().sum::<u64>());
    let keys = histogram(first.keys().chain(second.keys()));
    let cells = keys.keys().map(|key| (seen(first, key), seen(second, key)));
    let cells = pool(cells, |(a, b)| a + b >= 2.0 * MIN_EXPECTED);
    p_value(cells.iter().map(|(a, b)| (a - b).powi(2) / (a + b)).collect())
}

fn seen<K: Ord>(observed: &BTreeMap<K, u64>, key: &K) -> f64 {
    observed.get(key).copied().unwrap_or(0) as f64
}

fn pool(
    cells: impl Iterator<Item = (f64, f64)>,
    full: impl Fn((f64, f64)) -> bool,
) -> Vec<(f64, f64)> {
    let mut pooled = vec![(0.0, 0.0)];
    for (a, b) in cells {
        match pooled.last_mut() {
            Some(last) if !full(*last) => *last = (last.0 + a, last.1 + b),
            _ => pooled.push((a, b)),
        }
    }
    if let [.., previous, last] = pooled.as_mut_slice()
        && !full(*last)
    {
        *previous = (previous.0 + last.0, previous.1 + last.1);
        pooled.pop();
    }
    pooled
}

fn p_value(terms: Vec<f64>) -> f64 {
    match ChiSquared::new(terms.len() as f64 - 1.0) {
        Ok(law) => law.sf(terms.iter().sum()),
        Err(_) => 1.0,
    }
}
