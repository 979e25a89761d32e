//! The exponents η in "failure rate ≈ n^−η" and k in "time ≈ log^k n".

use std::collections::BTreeMap;

use serde::Serialize;
use statrs::distribution::{ChiSquared, ContinuousCDF, StudentsT};

use crate::interval::{CONFIDENCE, TAIL, Z, bisect};
use crate::{Point, Summary};

/// An η this large stands for no bound at all.
const ETA_LIMIT: f64 = 1e4;

/// Points that differ only in `n`, and their fits.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Series {
    /// The places of its points among the summaries, by rising `n`.
    pub members: Vec<usize>,
    /// The exponents.
    pub fits: Fits,
}

/// The exponents of a series. Each needs two values of `n`.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Fits {
    /// η, by binomial likelihood, over the points without unfinished trials. It needs a failure.
    pub eta: Option<Exponent>,
    /// k, by least squares on the mean times, over the points where no time is a cut-off.
    pub k: Option<Exponent>,
}

/// A fitted exponent. `None` stands for infinity, where the data bound it on one side only.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Exponent {
    /// The best value.
    pub estimate: Option<f64>,
    /// The lower bound.
    pub low: Option<f64>,
    /// The upper bound.
    pub high: Option<f64>,
    /// The confidence of the interval, if the law has the fitted form.
    pub confidence: f64,
    /// The number of points used.
    pub points: usize,
    /// The χ² test of that form, given three points. A small value says that it does not hold.
    pub p_value: Option<f64>,
}

impl Series {
    /// Groups the summaries by everything but `n`, and fits each group.
    ///
    /// Parameters compare [as given](Point::given), so that `x=51%` or a default that grows with
    /// `n` makes one series.
    pub fn of(summaries: &[Summary]) -> Vec<Self> {
        let mut groups = BTreeMap::<_, Vec<usize>>::new();
        for (place, summary) in summaries.iter().enumerate() {
            groups.entry(series_key(&summary.point)).or_default().push(place);
        }
        let mut groups: Vec<_> = groups.into_values().collect();
        groups.sort();
        let fitted = groups.into_iter().map(|mut members| {
            members.sort_by_key(|&place| summaries[place].point.n);
            let mut points: Vec<_> = members.iter().map(|&place| &summaries[place]).collect();
            // Two points with one n differ in something that `given` does not show.
            let comparable = points.is_sorted_by(|a, b| a.point.n < b.point.n);
            // A network may start with 0 or 1 molecules, where these laws have no value.
            points.retain(|summary| summary.point.n >= 2);
            let fits = Fits {
                eta: comparable.then(|| fit_eta(&points)).flatten(),
                k: comparable.then(|| fit_k(&points)).flatten(),
            };
            Self { members, fits }
        });
        fitted.collect()
    }
}

/// Equal for points that differ only in `n`.
pub fn series_key(point: &Point) -> String {
    // So that 3 and 3.0, or 1e3 and 1000, are one value.
    let plain = |value: &String| value.parse().map_or(value.clone(), |x: f64| x.to_string());
    let given: Vec<_> = (point.given.iter().map(|(name, value)| (name, plain(value)))).collect();
    let timing = (point.end().is_some(), point.continuous);
    format!(
        "{:?}",
        (point.source(), given, &point.engine, timing, point.stop_at_anomaly, &point.stop_when)
    )
}

fn chi_squared_p_value(statistic: f64, points: usize) -> Option<f64> {
    let law = ChiSquared::new(points as f64 - 2.0).ok()?;
    statistic.is_finite().then(|| law.sf(statistic.clamp(0.0, 1e6)))
}

struct Binomial {
    ln_n: f64,
    failed: f64,
    other: f64,
}

impl Binomial {
    fn ln_likelihood(&self, ln_rate: f64) -> f64 {
        let term = |count: f64, ln_p: f64| if count > 0.0 { count * ln_p } else { 0.0 };
        term(self.failed, ln_rate) + term(self.other, (-ln_rate.exp()).ln_1p())
    }

    /// The derivative of the above.
    fn score(&self, ln_rate: f64) -> f64 {
        self.failed - self.other / (-ln_rate).exp_m1()
    }
}

/// The log-likelihood of η with the best factor in front. The model is concave in both.
fn profile(points: &[Binomial], eta: f64) -> f64 {
    let highest = (points.iter().map(|point| -eta * point.ln_n)).fold(f64::MIN, f64::max);
    let ln_rate = |point: &Binomial, top: f64| top + (-eta * point.ln_n - highest);
    let top = bisect(-100.0, 0.0, |top| {
        points.iter().map(|point| point.score(ln_rate(point, top))).sum::<f64>() > 0.0
    });
    (points.iter().map(|point| point.ln_likelihood(ln_rate(point, top)))).sum()
}

/// A likelihood is the same under every stopping rule, and gives points without failures their due.
fn fit_eta(summaries: &[&Summary]) -> Option<Exponent> {
    // Where wrong answers are the failures, a point that expects no answer cannot have any.
    let counts_answers = summaries.iter().any(|summary| summary.wrong > 0);
    let points: Vec<_> = (summaries.iter())
        .filter(|summary| summary.trials > 0 && summary.unfinished == 0)
        .filter(|summary| summary.unjudged == 0 || !counts_answers)
        .map(|summary| Binomial {
            ln_n: (summary.point.n as f64).ln(),
            failed: summary.failures as f64,
            other: (summary.trials - summary.failures) as f64,
        })
        .collect();
    let no_failures = |points: &[Binomial]| points.iter().all(|point| point.failed == 0.0);
    if points.len() < 2 || no_failures(&points) {
        return None;
    }
    let best = if no_failures(&points[1..]) {
        ETA_LIMIT
    } else if no_failures(&points[..points.len() - 1]) {
        -ETA_LIMIT
    } else {
        maximum(|eta| profile(&points, eta))
    };
    let peak = profile(&points, best);
    let plausible = |eta: f64| 2.0 * (peak - profile(&points, eta)) <= Z * Z;
    let bound = |edge: f64| (!plausible(edge)).then(|| bisect(best, edge, plausible));
    let saturated = points
        .iter()
        .map(|point| point.ln_likelihood((point.failed / (point.failed + point.other)).ln()));
    Some(Exponent {
        estimate: Some(best).filter(|best| best.abs() < ETA_LIMIT),
        low: bound(-ETA_LIMIT),
        high: bound(ETA_LIMIT),
        confidence: CONFIDENCE,
        points: points.len(),
        p_value: chi_squared_p_value(2.0 * (saturated.sum::<f64>() - peak), points.len()),
    })
}

/// Where a concave function of η peaks.
fn maximum(function: impl Fn(f64) -> f64) -> f64 {
    let (mut from, mut to) = (-ETA_LIMIT, ETA_LIMIT);
    while to - from > 1e-9 {
        let third = (to - from) / 3.0;
        if function(from + third) < function(to - third) {
            from += third;
        } else {
            to -= third;
        }
    }
    from.midpoint(to)
}

/// A point of the plane in which a law is a line.
pub struct Measured {
    /// Known exactly.
    pub x: f64,
    /// Estimated.
    pub y: f64,
    /// That of `y`.
    pub variance: f64,
}

/// The least-squares line under these weights: its slope, and the weighted sum of squared residuals.
fn line(points: &[Measured], weight: impl Fn(&Measured) -> f64) -> (f64, f64) {
    let sum = |of: &dyn Fn(&Measured) -> f64| -> f64 {
        points.iter().map(|point| weight(point) * of(point)).sum()
    };
    let total = sum(&|_| 1.0);
    let (x, y) = (sum(&|p| p.x) / total, sum(&|p| p.y) / total);
    let slope = sum(&|p| (p.x - x) * (p.y - y)) / sum(&|p| (p.x - x).powi(2));
    (slope, sum(&|p| (p.y - y - slope * (p.x - x)).powi(2)))
}

fn fit_k(summaries: &[&Summary]) -> Option<Exponent> {
    let mut least_count = u64::MAX;
    let mut points = Vec::new();
    for summary in summaries {
        let usable = (summary.parallel_time).filter(|times| times.cut_off == 0 && times.mean > 0.0);
        let Some(times) = usable else { continue };
        least_count = least_count.min(times.count);
        points.push(Measured {
            x: (summary.point.n as f64).ln().ln(),
            y: times.mean.ln(),
            variance: (times.sd / times.mean).powi(2) / times.count as f64,
        });
    }
    fit_slope(&points, least_count)
}

/// The slope of a line through means of at least `least_count` samples.
///
/// The interval is the wider of two: from the errors of the means, and from the residuals.
pub fn fit_slope(points: &[Measured], least_count: u64) -> Option<Exponent> {
    let (slope, squares) = line(points, |_| 1.0);
    if points.len() < 2 || !slope.is_finite() {
        return None;
    }
    let count = points.len() as f64;
    let mean_x = points.iter().map(|point| point.x).sum::<f64>() / count;
    let leverage = |point: &Measured| (point.x - mean_x).powi(2);
    let spread: f64 = points.iter().map(leverage).sum();
    let sampling: f64 = points.iter().map(|p| leverage(p) * p.variance).sum();
    let margins = [
        student(least_count as f64 - 1.0).map(|t| t * sampling.sqrt() / spread),
        student(count - 2.0).map(|t| t * (squares / (count - 2.0) / spread).sqrt()),
    ];
    let margin = margins.into_iter().flatten().reduce(f64::max);
    let misfit = line(points, |point| point.variance.recip()).1;
    Some(Exponent {
        estimate: Some(slope),
        low: margin.map(|margin| slope - margin),
        high: margin.map(|margin| slope + margin),
        confidence: CONFIDENCE,
        points: points.len(),
        p_value: chi_squared_p_value(misfit, points.len()),
    })
}

/// The quantile of Student's law for an interval, if there is a degree of freedom.
pub fn student(freedom: f64) -> Option<f64> {
    // More degrees change it by 0.1%, and statrs is not reliable for very many.
    let law = StudentsT::new(0.0, 1.0, freedom.min(1000.0)).ok()?;
    Some(bisect(0.0, 100.0, |t| law.sf(t) > TAIL))
}
