//! The interval for the mean of skewed replicas, and when to give none.
//!
//! With R replicas of mean m, relative standard deviation c and skewness g, let s² = c²/R + 1/R²
//! and let t be Student's quantile. The interval is m·exp(±t·s), and its upper end is at least
//! m·(1 + s·(t + g·(2t² + 1)/(6√R))), which is Johnson's correction for skew. The term 1/R² stands
//! for a replica unlike all that were seen. The test `intervals_cover_skewed_laws` measures it.

use headcount_trials::shared::student;
use serde::Serialize;

/// The fewest replicas that give an interval.
pub(crate) const MIN_REPLICAS: usize = 24;
/// The least (Σx)²/Σx², which is the number of equal replicas that would be as spread out.
const MIN_CARRIERS: f64 = 16.0;

/// A probability with its 95% interval.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Interval {
    /// The mean of the replicas.
    pub estimate: f64,
    /// The lower bound.
    pub low: f64,
    /// The upper bound.
    pub high: f64,
    /// Whether enough replicas carry the estimate to give it bounds of its own.
    pub reliable: bool,
}

impl Interval {
    /// The interval of these replicas or, as the error, why they cannot bear one.
    pub(crate) fn of(replicas: &[f64]) -> Result<Self, String> {
        let (count, estimate) = (replicas.len() as f64, mean(replicas));
        if replicas.len() < MIN_REPLICAS {
            return Err(format!(
                "an interval needs {MIN_REPLICAS} replicas, and there are {count}"
            ));
        }
        if estimate == 0.0 {
            return Err(format!("none of {count} replicas met the event"));
        }
        let moment =
            |power| replicas.iter().map(|x| (x / estimate - 1.0).powi(power)).sum::<f64>() / count;
        let variance = moment(2);
        let carriers = count / (1.0 + variance);
        if carriers < MIN_CARRIERS {
            let carriers = carriers.floor();
            return Err(format!("about {carriers} of {count} replicas carry the estimate"));
        }
        let skewness = moment(3) / variance.powf(1.5).max(f64::MIN_POSITIVE);
        let error = (variance / (count - 1.0) + count.powi(-2)).sqrt();
        let t = student(count - 1.0).expect("there are many replicas");
        let skewed = 1.0 + error * (t + skewness * (2.0 * t * t + 1.0) / (6.0 * count.sqrt()));
        let high = estimate * (t * error).exp().max(skewed);
        let low = estimate * (-t * error).exp();
        Ok(Self {
            estimate: estimate.min(1.0),
            low: low.min(1.0),
            high: high.min(1.0),
            reliable: true,
        })
    }

    /// An estimate of which nothing is known but that the probability is at most `high`.
    pub(crate) fn unbounded(replicas: &[f64], high: f64) -> Self {
        Self { estimate: mean(replicas).min(high), low: 0.0, high, reliable: false }
    }

    /// How far the further end is from the estimate, as a share of it.
    pub fn error(&self) -> f64 {
        (self.high - self.estimate).max(self.estimate - self.low) / self.estimate
    }
}

pub(crate) fn mean(values: &[f64]) -> f64 {
    values.iter().fold(0.0, |sum, value| sum + value) / values.len().max(1) as f64
}

/// Why these unbiased estimates speak against the interval, if they do.
///
/// They are skewed, so low ones say nothing, and one high one little. By Markov's inequality, their
/// mean is 20 times too high with probability at most 5%, and in practice far less.
pub(crate) fn disagreement(interval: &Interval, rivals: &[f64]) -> Option<String> {
    let above = rivals.iter().filter(|rival| **rival > 4.0 * interval.high).count();
    let half_are_above = above >= 2 && 2 * above >= rivals.len();
    (half_are_above || mean(rivals) > 20.0 * interval.high).then(|| {
        format!(
            "two scores disagree: pilots that were steered otherwise found {:.1e}, so the \
             replicas may miss a route to the event",
            mean(rivals)
        )
    })
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use rand_xoshiro::Xoshiro256PlusPlus as Rng;

    use super::*;

    #[test]
    fn intervals_cover_skewed_laws() {
        let mut rng = Rng::seed_from_u64(1);
        // Products of factors that are uniform on 0 to 2 have mean 1, and grow ever more skewed.
        for (factors, count) in [(1, 24), (2, 48), (4, 200)] {
            let intervals = (0..2000).filter_map(|_| {
                let mut draw = || (0..factors).map(|_| 2.0 * rng.random::<f64>()).product::<f64>();
                Interval::of(&(0..count).map(|_| draw() / 1e3).collect::<Vec<f64>>()).ok()
            });
            let holds: Vec<_> =
                (intervals.map(|one| (one.low..one.high).contains(&1e-3))).collect();
            let share = holds.iter().filter(|holds| **holds).count() as f64 / holds.len() as f64;
            assert!(holds.len() > 1000 && (0.93..0.995).contains(&share), "{factors}: {share}");
        }
    }

    #[test]
    fn few_replicas_or_few_carriers_give_no_interval() {
        assert!(Interval::of(&[0.1; 23]).unwrap_err().contains("needs 24"));
        assert!(Interval::of(&[0.0; 24]).unwrap_err().contains("none of 24"));
        let lopsided = [vec![1e-9; 1000], vec![1e-3; 3]].concat();
        assert!(Interval::of(&lopsided).unwrap_err().contains("about 3 of 1003"));
    }

    #[test]
    fn only_rivals_far_above_the_interval_speak_against_it() {
        let interval = Interval::of(&[1e-9; 24]).unwrap();
        let objects = |rivals: &[f64]| disagreement(&interval, rivals).is_some();
        assert!(!objects(&[]) && !objects(&[0.0, 1e-12, 1e-9, 2e-8]));
        assert!(objects(&[0.0, 1e-9, 8e-9, 2e-8]) && objects(&[0.0, 0.0, 0.0, 1e-6]));
    }
}
