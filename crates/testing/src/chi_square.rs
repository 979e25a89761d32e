//! Pearson's test, with one significance level for all tests.
//!
//! It panics if pooling leaves one cell, where every sample would pass.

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
    assert!(
        terms.len() > 1,
        "the outcomes pool into one cell, so this test could never fail; \
         draw more samples, or assert the certain outcome"
    );
    let law = ChiSquared::new(terms.len() as f64 - 1.0).expect("there is a degree of freedom");
    law.sf(terms.iter().sum())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_coin_gets_the_p_value_of_its_deviation() {
        let fair = BTreeMap::from([(false, 0.5), (true, 0.5)]);
        let two_deviations = BTreeMap::from([(false, 40), (true, 60)]);
        assert!((against_law(&two_deviations, &fair) - 0.0455).abs() < 1e-4);
    }

    #[test]
    #[should_panic = "could never fail"]
    fn too_few_samples_for_a_law_are_an_error() {
        against_law(&histogram([true; 40]), &BTreeMap::from([(false, 0.5), (true, 0.5)]));
    }

    #[test]
    #[should_panic = "could never fail"]
    fn too_few_samples_to_compare_are_an_error() {
        between(&histogram([true; 40]), &histogram([false; 40]));
    }
}
