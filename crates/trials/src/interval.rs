//! Confidence intervals for a failure rate, one for each way of stopping.

use serde::Serialize;
use statrs::function::beta::{beta_reg, ln_beta};

use crate::Error;

pub(crate) const CONFIDENCE: f64 = 0.95;
/// The normal quantile that leaves `TAIL` above it.
pub(crate) const Z: f64 = 1.959_963_984_540_054;
pub(crate) const TAIL: f64 = 0.025;

/// statrs cuts its continued fraction off after 140 terms, which suffice for this many trials.
const STATRS_TRIALS: u64 = 10_000;
/// From this many failures and successes on, a normal law with skew is right to nine digits.
const NORMAL_COUNT: u64 = 1_000_000;

/// A failure rate with its confidence interval.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Rate {
    /// Failures divided by trials; 0 if there are no trials.
    pub estimate: f64,
    /// The lower bound.
    pub low: f64,
    /// The upper bound. It counts unfinished trials as failures.
    pub high: f64,
    /// The least probability that such an interval holds the true rate.
    pub confidence: f64,
    /// The kind of interval.
    pub method: Method,
}

/// A kind of interval. Which one is valid depends on how the number of trials came about.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Method {
    /// The exact interval for a fixed number of trials.
    ClopperPearson,
    /// Its counterpart for a fixed number of failures.
    NegativeBinomial,
    /// Robbins' mixture bound, which holds for all numbers of trials at once, and so for any rule.
    Anytime,
}

impl Rate {
    /// The 95% Clopper–Pearson interval.
    pub fn clopper_pearson(failures: u64, trials: u64) -> Result<Self, Error> {
        if failures > trials {
            return Err(Error::Setting(format!(
                "{trials} trials cannot have {failures} failures; give the failures first"
            )));
        }
        Ok(Self::new(Method::ClopperPearson, failures, 0, trials))
    }

    pub(crate) fn new(method: Method, failures: u64, unfinished: u64, trials: u64) -> Self {
        let at_most = failures + unfinished;
        let low = match method {
            _ if failures == 0 => 0.0,
            Method::Anytime => anytime_bound(failures, trials, 0.0),
            _ => rate_with_cdf(failures - 1, trials, Side::Low),
        };
        let high = match method {
            _ if at_most == trials => 1.0,
            Method::Anytime => anytime_bound(at_most, trials, 1.0),
            // The last trial is a failure by design, so it is no evidence of a high rate.
            Method::NegativeBinomial => rate_with_cdf(at_most - 1, trials - 1, Side::High),
            Method::ClopperPearson => rate_with_cdf(at_most, trials, Side::High),
        };
        Self {
            estimate: failures as f64 / trials.max(1) as f64,
            low,
            high,
            confidence: CONFIDENCE,
            method,
        }
    }
}

/// The point between `inside` and `outside` at which `holds` stops being true.
pub(crate) fn bisect(mut inside: f64, mut outside: f64, holds: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..200 {
        let middle = inside.midpoint(outside);
        if middle == inside || middle == outside {
            break;
        }
        if holds(middle) {
            inside = middle;
        } else {
            outside = middle;
        }
    }
    inside
}

#[derive(Clone, Copy)]
enum Side {
    Low,
    High,
}

/// The rate at which at most `k` of `n` trials fail with probability 1 − `TAIL` (low side) or
/// `TAIL` (high side), for `k < n`. It is a quantile of Beta(k + 1, n − k).
fn rate_with_cdf(k: u64, n: u64, side: Side) -> f64 {
    let (target, z, opposite) = match side {
        Side::Low => (1.0 - TAIL, -Z, Side::High),
        Side::High => (TAIL, Z, Side::Low),
    };
    let (a, b) = ((k + 1) as f64, (n - k) as f64);
    if n <= STATRS_TRIALS {
        bisect(0.0, 1.0, |p| 1.0 - beta_reg(a, b, p) > target)
    } else if k > n / 2 {
        1.0 - rate_with_cdf(n - k - 1, n, opposite)
    } else if k < NORMAL_COUNT {
        let reach = 6.0 * a.sqrt();
        let (from, to) = ((a - reach).max(0.0) / n as f64, (a + reach) / n as f64);
        bisect(from, to, |p| binomial_cdf(k, n, p) > target)
    } else {
        let sum = a + b;
        let sd = (a * b / (sum + 1.0)).sqrt() / sum;
        let skew = 2.0 * (b - a) * (sum + 1.0).sqrt() / ((sum + 2.0) * (a * b).sqrt());
        a / sum + sd * (z + skew * (z * z - 1.0) / 6.0)
    }
}

/// P(Binomial(n, p) ≤ k), for `k` within a few standard deviations of the mean.
///
/// Terms are summed relative to the k-th, which avoids differences of huge log-factorials.
fn binomial_cdf(k: u64, n: u64, p: f64) -> f64 {
    fn sum_of_products(ratios: impl Iterator<Item = f64>) -> f64 {
        let terms = ratios.scan(1.0, |term, ratio| {
            *term *= ratio;
            Some(*term)
        });
        terms.take_while(|term| *term > 1e-20).sum()
    }
    let odds = p / (1.0 - p);
    let next_over_this = |j: u64| odds * (n - j) as f64 / (j + 1) as f64;
    let up_to_k = 1.0 + sum_of_products((0..k).rev().map(|j| next_over_this(j).recip()));
    up_to_k / (up_to_k + sum_of_products((k..n).map(next_over_this)))
}

/// The last rate, going from `k / n` towards `edge`, that Ville's inequality does not reject.
///
/// Under the true rate, the likelihood averaged over Beta(½, ½), divided by the true likelihood, is
/// a martingale of mean 1. So it ever reaches 20 with probability at most 5% (Robbins, 1970).
fn anytime_bound(k: u64, n: u64, edge: f64) -> f64 {
    let (failed, other) = (k as f64, (n - k) as f64);
    let mixture = ln_beta(failed + 0.5, other + 0.5) - ln_beta(0.5, 0.5);
    let least = mixture + (1.0 - CONFIDENCE).ln();
    bisect(failed / n as f64, edge, |p| failed * p.ln() + other * (-p).ln_1p() > least)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The exact probability of a miss, if `stops(failures, trials)` picks the end and the method.
    fn miss_probability(p: f64, stops: impl Fn(u64, u64) -> Option<Method>) -> f64 {
        let (mut running, mut missed) = (vec![1.0], 0.0);
        for trials in 1.. {
            let mut next = vec![0.0; running.len() + 1];
            for (failures, mass) in running.iter().enumerate() {
                next[failures] += mass * (1.0 - p);
                next[failures + 1] += mass * p;
            }
            for (failures, mass) in (0..).zip(&mut next).filter(|(_, mass)| **mass > 0.0) {
                if let Some(method) = stops(failures, trials) {
                    let rate = Rate::new(method, failures, 0, trials);
                    missed += if p < rate.low || rate.high < p { *mass } else { 0.0 };
                    *mass = 0.0;
                }
            }
            running = next;
            if running.iter().all(|mass| *mass == 0.0) {
                break;
            }
        }
        missed
    }

    #[test]
    fn stopping_at_failures_or_trials_keeps_the_confidence() {
        let rule = |failures, trials| match (failures, trials) {
            (5, _) => Some(Method::NegativeBinomial),
            (_, 150) => Some(Method::ClopperPearson),
            _ => None,
        };
        let misses = [0.005, 0.02, 0.05, 0.1, 0.3, 0.7].map(|p| miss_probability(p, rule));
        assert!(misses.iter().all(|miss| *miss <= 0.05), "{misses:?}");
        assert!(misses.iter().any(|miss| *miss > 0.04), "{misses:?}");
    }

    #[test]
    fn only_the_anytime_interval_survives_stopping_at_the_worst_moment() {
        let miss = |method| {
            miss_probability(0.3, |failures, trials| {
                let rate = Rate::new(method, failures, 0, trials);
                (trials == 150 || 0.3 < rate.low || rate.high < 0.3).then_some(method)
            })
        };
        assert!(miss(Method::Anytime) <= 0.05);
        assert!(miss(Method::ClopperPearson) > 0.15);
    }

    #[test]
    fn a_budget_that_failures_use_up_keeps_the_confidence() {
        for (p, cost, budget) in [(0.02, 100, 300), (0.1, 20, 500), (0.3, 3, 340), (0.5, 1, 310)] {
            let miss = miss_probability(p, |failures, trials| match trials {
                200 => Some(Method::ClopperPearson),
                _ => (trials + cost * failures >= budget).then_some(Method::Anytime),
            });
            assert!(miss <= 0.05, "{miss} at {p}");
        }
    }
}
