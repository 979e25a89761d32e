//! The summary as CSV, one row for each point.

use std::collections::BTreeSet;

use headcount_trials::{Fits, Summary};
use serde_json::{Value, json};

use super::with_fits;
use crate::error::Result;
use crate::format;

pub fn csv(summaries: &[Summary]) -> Result<Vec<u8>> {
    let params = (summaries.iter().flat_map(|summary| summary.point.params.keys())).collect();
    let causes = (summaries.iter().flat_map(|summary| summary.causes.keys())).collect();
    let mut writer = csv::Writer::from_writer(Vec::new());
    for (place, (summary, fits)) in with_fits(summaries).into_iter().enumerate() {
        let row = row(summary, fits, &params, &causes);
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

/// Each column's name with its value.
fn row(
    summary: &Summary,
    fits: Fits,
    params: &BTreeSet<&String>,
    causes: &BTreeSet<&String>,
) -> Vec<(String, Value)> {
    let (point, rate) = (&summary.point, json!(summary.failure_rate));
    let mut row = Vec::new();
    let mut add = |name: &str, value: Value| row.push((name.to_owned(), value));
    add("protocol", json!(point.protocol));
    add("n", json!(point.n));
    for &name in params {
        add(name, json!(point.params.get(name)));
    }
    add("engine", json!(point.engine));
    add("until_interactions", json!(point.until_interactions.map(|limit| limit.to_string())));
    add("stop_at_anomaly", json!(point.stop_at_anomaly));
    add("seed", json!(summary.seed));
    add("trials", json!(summary.trials));
    add("failures", json!(summary.failures));
    add("anomalies", json!(summary.anomalies));
    add("wrong", json!(summary.wrong));
    add("unfinished", json!(summary.unfinished));
    add("unjudged", json!(summary.unjudged));
    add("ended_by", json!(summary.ended_by));
    add("failure_rate", rate["estimate"].clone());
    for field in ["low", "high", "method"] {
        add(&format!("failure_rate_{field}"), rate[field].clone());
    }
    let times = json!(summary.parallel_time);
    for field in ["mean", "sd", "min", "median", "p95", "p99", "max", "count", "cut_off"] {
        add(&format!("time_{field}"), times[field].clone());
    }
    for (symbol, exponent) in [("eta", json!(fits.eta)), ("k", json!(fits.k))] {
        add(symbol, exponent["estimate"].clone());
        for field in ["low", "high"] {
            add(&format!("{symbol}_{field}"), exponent[field].clone());
        }
    }
    add("stop_when", json!(point.stop_when));
    add("stopped", json!(summary.stopped));
    for &cause in causes {
        add(&format!("cause_{cause}"), json!(summary.causes.get(cause).unwrap_or(&0)));
    }
    row
}
