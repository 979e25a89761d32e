//! Naming points by the settings in which they differ.

use std::collections::BTreeSet;

use headcount_trials::Point;

use crate::format;

/// The settings of a set of points, `n` aside, split into those that all share and the rest.
pub struct Names {
    /// The shared settings, as a heading.
    pub shared: String,
    /// The settings that vary.
    pub varying: Vec<String>,
}

impl Names {
    pub fn new<'a>(points: impl Iterator<Item = &'a Point> + Clone) -> Self {
        let points = || points.clone();
        let given: BTreeSet<_> = points().flat_map(|point| point.given.keys()).collect();
        let mut all = vec![PROTOCOL];
        all.extend(given.into_iter().map(String::as_str));
        all.extend([ENGINE, STOP_AT_ANOMALY, CONTINUOUS]);
        if edited_rules(points()) {
            all.push(RULES);
        }
        let Some(first) = points().next() else {
            return Self { shared: String::new(), varying: Vec::new() };
        };
        let (shared, varying): (Vec<_>, Vec<_>) = (all.into_iter())
            .partition(|name| points().all(|point| value(point, name) == value(first, name)));
        Self {
            shared: describe(first, shared),
            varying: varying.into_iter().map(str::to_owned).collect(),
        }
    }

    /// Without a setting that has no effect on a failure rate.
    pub fn for_failures(mut self) -> Self {
        self.varying.retain(|name| name != STOP_AT_ANOMALY);
        self
    }

    /// What sets this point's series apart, such as `c=3`.
    pub fn series(&self, point: &Point) -> String {
        describe(point, self.varying.iter().map(String::as_str))
    }

    /// The names of the columns that tell points apart.
    pub fn columns(&self) -> Vec<String> {
        let names = self.varying.iter().map(|name| name.trim_start_matches("--"));
        names.chain(["n"]).map(str::to_owned).collect()
    }

    /// The point's cells in those columns.
    pub fn cells(&self, point: &Point) -> Vec<String> {
        let values = self.varying.iter().map(|name| value(point, name));
        values.chain([format::count(point.n)]).collect()
    }
}

// The dashes keep these apart from parameters.
const PROTOCOL: &str = "--protocol";
const RULES: &str = "--rules";
const ENGINE: &str = "--engine";
const STOP_AT_ANOMALY: &str = "--stop-at-anomaly";
const CONTINUOUS: &str = "--continuous";

/// Whether one name stands for different rules.
fn edited_rules<'a>(points: impl Iterator<Item = &'a Point>) -> bool {
    let versions: BTreeSet<_> = points.map(|p| (&p.protocol, &p.fingerprint)).collect();
    let names: BTreeSet<_> = versions.iter().map(|(name, _)| name).collect();
    names.len() < versions.len()
}

/// The value of a setting, as given. A parameter that was not given has its default.
pub fn value(point: &Point, name: &str) -> String {
    match name {
        PROTOCOL => point.protocol.clone(),
        RULES => (point.fingerprint.iter().flat_map(|digest| digest.chars().take(8))).collect(),
        ENGINE => point.engine.clone(),
        STOP_AT_ANOMALY => if point.stop_at_anomaly { "yes" } else { "no" }.to_owned(),
        CONTINUOUS => if point.continuous { "yes" } else { "no" }.to_owned(),
        _ => (point.given.get(name).cloned())
            .or_else(|| point.params.get(name).map(format::value))
            .unwrap_or_default(),
    }
}

/// These settings of the point, without the options that are off.
pub fn describe<'a>(point: &Point, names: impl IntoIterator<Item = &'a str>) -> String {
    let words = names.into_iter().filter_map(|name| {
        let value = value(point, name);
        match (name, value.as_str()) {
            (_, "") | (ENGINE, "auto") | (STOP_AT_ANOMALY | CONTINUOUS, "no") => None,
            (PROTOCOL, _) => Some(value),
            (STOP_AT_ANOMALY | CONTINUOUS, _) => Some(name.trim_start_matches("--").to_owned()),
            _ => Some(format!("{}={value}", name.trim_start_matches("--"))),
        }
    });
    words.collect::<Vec<_>>().join(" ")
}
