//! A history as one column of counts for each group, and as CSV.

use std::cmp::Reverse;
use std::collections::HashMap;

use super::history::History;
use crate::error::Result;
use crate::{format, output};

/// The most columns that one grouping takes in a CSV file.
const MAX_COLUMNS: usize = 2000;
const TIME_COLUMNS: [&str; 2] = ["time", "interactions"];
const OTHERS: &str = "(others)";

/// The groups of one grouping. Numbers come first and ascend; the rest follow as they appeared.
pub struct Series<'a> {
    pub names: Vec<&'a str>,
    /// How many of the smallest groups share the last name.
    pub merged: usize,
    history: &'a History,
    grouping: usize,
    positions: HashMap<&'a str, usize>,
}

impl<'a> Series<'a> {
    /// At most `limit` series, for the grouping with this index.
    pub fn new(history: &'a History, grouping: usize, limit: usize) -> Self {
        let mut names = Vec::new();
        let mut totals = HashMap::new();
        for (name, count) in history.samples().iter().flat_map(|s| &s.counts[grouping]) {
            let total = totals.entry(name.as_str()).or_insert_with(|| {
                names.push(name.as_str());
                0
            });
            *total += u128::from(*count);
        }
        if names.len() > limit {
            let mut largest = names.clone();
            largest.sort_by_key(|name| Reverse(totals[name]));
            for name in largest.drain(limit - 1..) {
                totals.remove(name);
            }
        }
        let merged = names.len() - totals.len();
        names.retain(|name| totals.contains_key(name));
        names.sort_by_key(|name| name.parse::<i64>().map_err(|_| ()));
        let positions = names.iter().copied().zip(0..).collect();
        if merged > 0 {
            names.push(OTHERS);
        }
        Self { names, merged, history, grouping, positions }
    }

    /// The count of each series in the sample with this index.
    pub fn row(&self, sample: usize) -> Vec<u64> {
        let mut row = vec![0u64; self.names.len()];
        for (name, count) in &self.history.samples()[sample].counts[self.grouping] {
            let position = self.positions.get(name.as_str());
            let cell = &mut row[position.copied().unwrap_or(self.names.len() - 1)];
            *cell = cell.saturating_add(*count);
        }
        row
    }
}

/// One row for each sample. A column is named after its state, or as `field=value`.
pub fn to_csv(history: &History, population: u64) -> Result<Vec<u8>> {
    let mut header = TIME_COLUMNS.map(String::from).to_vec();
    let mut all_series = Vec::new();
    for (index, grouping) in history.groupings.iter().enumerate() {
        let series = Series::new(history, index, MAX_COLUMNS);
        if series.merged > 0 {
            output::warn(format_args!(
                "the history adds up the {} rarest values of {grouping} as {OTHERS}; \
                 a coarser --group-by avoids that",
                format::count(series.merged as u64)
            ));
        }
        let is_bare = grouping.is_by_state()
            && history.groupings.len() == 1
            && !series.names.iter().any(|name| TIME_COLUMNS.contains(name));
        header.extend(series.names.iter().map(|name| match is_bare {
            true => format::csv_text(name).into_owned(),
            false => format::csv_text(&format!("{grouping}={name}")).into_owned(),
        }));
        all_series.push(series);
    }
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(header)?;
    for (index, sample) in history.samples().iter().enumerate() {
        let time = sample.interactions as f64 / population as f64;
        let counts: Vec<u64> = all_series.iter().flat_map(|s| s.row(index)).collect();
        writer.serialize((time, sample.interactions, counts))?;
    }
    Ok(writer.into_inner()?)
}
