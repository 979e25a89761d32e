//! Sorting the points of `report --plot` into curves.

use headcount_trials::{Exponent, Point, Series, Summary};

use super::names::{self, Names};
use crate::format;

/// The figures of one point.
#[derive(Clone, Copy)]
pub enum Measured<'a> {
    Trials(&'a Summary),
    Replicas(&'a headcount_rare::Summary),
}

pub struct Curve<'a> {
    pub name: String,
    /// Trials and replicas of one series share it.
    pub colour: usize,
    /// By rising x, and all of one kind.
    pub points: Vec<(f64, Measured<'a>)>,
    pub eta: Option<Exponent>,
    pub k: Option<Exponent>,
}

pub struct Figure<'a> {
    pub title: String,
    pub x_name: String,
    pub x_is_log: bool,
    pub time_name: &'static str,
    pub curves: Vec<Curve<'a>>,
}

impl<'a> Measured<'a> {
    fn point(self) -> &'a Point {
        match self {
            Self::Trials(summary) => &summary.point,
            Self::Replicas(summary) => &summary.point,
        }
    }

    fn is_split(self) -> bool {
        matches!(self, Self::Replicas(_))
    }
}

impl<'a> Curve<'a> {
    fn new(name: String, points: Vec<(f64, Measured<'a>)>) -> Self {
        Self { name, colour: 0, points, eta: None, k: None }
    }

    /// Whether `headcount rare` measured it.
    pub fn is_split(&self) -> bool {
        self.points[0].1.is_split()
    }
}

impl<'a> Figure<'a> {
    pub fn new(trials: &'a [Summary], replicas: &'a [headcount_rare::Summary]) -> Self {
        let all =
            trials.iter().map(Measured::Trials).chain(replicas.iter().map(Measured::Replicas));
        let all: Vec<_> = all.collect();
        let names = Names::new(all.iter().map(|measured| measured.point()));
        let names = if replicas.is_empty() { names } else { names.for_failures() };
        let figure = Self::against_parameter(&all, &names);
        let mut figure = figure.unwrap_or_else(|| Self::against_n(trials, replicas, &names));
        let mut unused = 0..;
        for place in 0..figure.curves.len() {
            let curve = &figure.curves[place];
            let is_twin = |other: &&Curve| other.name == curve.name && !other.is_split();
            let twin = figure.curves.iter().find(is_twin).filter(|_| curve.is_split());
            let colour = twin.map(|twin| twin.colour).or_else(|| unused.next());
            figure.curves[place].colour = colour.unwrap_or_default();
        }
        figure
    }

    fn against_n(
        trials: &'a [Summary],
        replicas: &'a [headcount_rare::Summary],
        names: &Names,
    ) -> Self {
        let curve = |members: &[usize], measured: &dyn Fn(usize) -> Measured<'a>| {
            let points = members.iter().map(|&at| (measured(at).point().n as f64, measured(at)));
            Curve::new(names.series(measured(members[0]).point()), points.collect())
        };
        let plain = Series::of(trials).into_iter().map(|Series { members, fits, .. }| Curve {
            eta: fits.eta,
            k: fits.k,
            ..curve(&members, &|place| Measured::Trials(&trials[place]))
        });
        let split = headcount_rare::Series::of(replicas).into_iter().map(|series| Curve {
            eta: series.eta,
            ..curve(&series.members, &|place| Measured::Replicas(&replicas[place]))
        });
        let curves: Vec<_> = plain.chain(split).collect();
        Self {
            title: names.shared.clone(),
            x_name: if is_continuous(&curves) { "n" } else { "agents n" }.to_owned(),
            // A network may start empty.
            x_is_log: curves.iter().flat_map(|curve| &curve.points).all(|(n, _)| *n > 0.0),
            time_name: time_name(&curves),
            curves,
        }
    }

    /// If all points have one `n`, the first numeric setting that varies takes its place.
    fn against_parameter(all: &[Measured<'a>], names: &Names) -> Option<Self> {
        let points = || all.iter().map(|measured| measured.point());
        let n = points().next()?.n;
        if points().any(|point| point.n != n) {
            return None;
        }
        let (x_name, xs) = names.varying.iter().find_map(|name| {
            let x = |point: &Point| match point.params.get(name) {
                Some(value) => value.as_f64(),
                None => point.given.get(name)?.parse().ok(),
            };
            Some((name, points().map(x).collect::<Option<Vec<f64>>>()?))
        })?;
        let mut curves: Vec<Curve> = Vec::new();
        for (&x, &measured) in xs.iter().zip(all) {
            let others = names.varying.iter().filter(|name| *name != x_name);
            let name = names::describe(measured.point(), others.map(String::as_str));
            let fits =
                |curve: &Curve| curve.name == name && curve.is_split() == measured.is_split();
            match curves.iter_mut().find(|curve| fits(curve)) {
                Some(curve) => curve.points.push((x, measured)),
                None => curves.push(Curve::new(name, vec![(x, measured)])),
            }
        }
        for curve in &mut curves {
            curve.points.sort_by(|a, b| a.0.total_cmp(&b.0));
        }
        let least = xs.iter().copied().fold(f64::INFINITY, f64::min);
        Some(Self {
            title: format!("{} n={}", names.shared, format::count(n)),
            x_name: x_name.trim_start_matches("--").to_owned(),
            x_is_log: least > 0.0 && xs.iter().any(|x| *x >= 30.0 * least),
            time_name: time_name(&curves),
            curves,
        })
    }
}

fn is_continuous(curves: &[Curve]) -> bool {
    curves.iter().any(|curve| curve.points[0].1.point().continuous)
}

fn time_name(curves: &[Curve]) -> &'static str {
    if is_continuous(curves) { "time" } else { "parallel time" }
}
