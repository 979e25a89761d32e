//! The summary as CSV, one row for each point.

use std::collections::BTreeSet;

use headcount_trials::{Fits, Point, Summary};
use serde::Serialize;
use serde_json::{Value, json};

use super::with_fits;
use crate::error::Result;
use crate::format;

/// Each column's name with its value.
pub type Row = Vec<(String, Value)>;

pub fn csv(summaries: &[Summary]) -> Result<Vec<u8>> {
    let params = (summaries.iter().flat_map(|summary| summary.point.params.keys())).collect();
    let causes = (summaries.iter().flat_map(|summary| summary.causes.keys())).collect();
    let rows = with_fits(summaries).into_iter();
    write(rows.map(|(summary, fits)| row(summary, fits, &params, &causes)))
}

pub fn write(rows: impl Iterator<Item = Row>) -> Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    for (place, row) in rows.enumerate() {
        if place == 0 {
            writer.write_record(row.iter().map(|(name, _)| format::csv_text(name).into_owned()))?;
        }
        writer.write_record(row.iter().map(|(_, value)| match value {
            Value::Null => String::new(),
            value => format::csv_text(&format::value(value)).into_owned(),
        }))?;
    }
    Ok(writer.into_inner()?)
}

/// The first columns, which say what was simulated.
pub fn point_cells(point: &Point, params: &BTreeSet<&String>) -> Row {
    let mut row = Row::new();
    let mut add = |name: &str, value: Value| row.push((name.to_owned(), value));
    add("protocol", json!(point.protocol));
    add("n", json!(point.n));
    for &name in params {
        add(name, json!(point.params.get(name)));
    }
    add("engine", json!(point.engine));
    add("until_interactions", json!(point.until_interactions.map(|limit| limit.to_string())));
    add("stop_at_anomaly", json!(point.stop_at_anomaly));
    row
}

/// The columns of an estimate, its interval, and `more` of its fields.
pub fn estimate_cells(name: &str, figure: &impl Serialize, more: &[&str]) -> Row {
    let figure = json!(figure);
    let fields = ["low", "high"].iter().chain(more);
    let fields = fields.map(|field| (format!("{name}_{field}"), figure[field].clone()));
    [(name.to_owned(), figure["estimate"].clone())].into_iter().chain(fields).collect()
}

fn row(
    summary: &Summary,
    fits: Fits,
    params: &BTreeSet<&String>,
    causes: &BTreeSet<&String>,
) -> Row {
    let point = &summary.point;
    let mut row = point_cells(point, params);
    let mut add = |name: &str, value: Value| row.push((name.to_owned(), value));
    add("seed", json!(summary.seed));
    add("trials", json!(summary.trials));
    add("failures", json!(summary.failures));
    add("anomalies", json!(summary.anomalies));
    add("wrong", json!(summary.wrong));
    add("unfinished", json!(summary.unfinished));
    add("unjudged", json!(summary.unjudged));
    add("ended_by", json!(summary.ended_by));
    for (name, value) in estimate_cells("failure_rate", &summary.failure_rate, &["method"]) {
        add(&name, value);
    }
    let times = json!(summary.parallel_time);
    for field in ["mean", "sd", "min", "median", "p95", "p99", "max", "count", "cut_off"] {
        add(&format!("time_{field}"), times[field].clone());
    }
    let exponents = [estimate_cells("eta", &fits.eta, &[]), estimate_cells("k", &fits.k, &[])];
    for (name, value) in exponents.concat() {
        add(&name, value);
    }
    add("stop_when", json!(point.stop_when));
    add("stopped", json!(summary.stopped));
    add("continuous", json!(point.continuous));
    add("until_time", json!(point.until_time));
    for &cause in causes {
        add(&format!("cause_{cause}"), json!(summary.causes.get(cause).unwrap_or(&0)));
    }
    row
}
