//! Histories, ensembles and traces as CSV.

use headcount_model::{AnyModel, State};
use headcount_watch::{Columns, Ensemble, Grouping, History, Trace};

use crate::error::Result;
use crate::{format, output};

/// The most columns that one grouping takes.
const MAX_COLUMNS: usize = 2000;
const TIME_COLUMNS: [&str; 2] = ["time", "interactions"];

/// One row for each row of the history.
pub fn history<S>(history: &History<S>) -> Result<Vec<u8>> {
    let groupings = history.groupings();
    let tables: Vec<_> = (0..groupings.len()).map(|i| history.table(i, MAX_COLUMNS)).collect();
    let mut header = TIME_COLUMNS.map(String::from).to_vec();
    for (index, table) in tables.iter().enumerate() {
        header.extend(labels(groupings, index, table.columns(), "adds up as (others)"));
    }
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(header)?;
    for (index, row) in history.rows().iter().enumerate() {
        let counts: Vec<u64> = tables.iter().flat_map(|table| table.row(index)).collect();
        writer.serialize((row.time, row.interactions, counts))?;
    }
    Ok(writer.into_inner()?)
}

/// One row for each time and column.
pub fn ensemble(ensemble: &Ensemble) -> Result<Vec<u8>> {
    let groupings = ensemble.groupings();
    let labelled = |index| {
        let columns = ensemble.columns(index, MAX_COLUMNS);
        (labels(groupings, index, &columns, "leaves out"), columns)
    };
    let all: Vec<_> = (0..groupings.len()).map(labelled).collect();
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(["time", "column", "mean", "sd", "q05", "q50", "q95"])?;
    for (row, time) in ensemble.times().into_iter().enumerate() {
        for (labels, columns) in &all {
            for (label, band) in labels.iter().zip(ensemble.row(row, columns)) {
                writer
                    .serialize((time, label, band.mean, band.sd, band.q05, band.q50, band.q95))?;
            }
        }
    }
    Ok(writer.into_inner()?)
}

/// One row for each change.
pub fn trace(trace: &Trace<State>, model: &AnyModel) -> Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(["interaction", "time"].iter().chain(model.words().change))?;
    for traced in trace.changes() {
        let cells = model.change_cells(&traced.change);
        let cells = Vec::from_iter(cells.iter().map(|cell| format::csv_text(cell)));
        writer.serialize((traced.interaction, traced.time, cells))?;
    }
    Ok(writer.into_inner()?)
}

/// A column is named after its state, or as `field=value`. `fate` is that of the omitted groups.
fn labels(groupings: &[Grouping], index: usize, columns: &Columns, fate: &str) -> Vec<String> {
    let (grouping, names) = (&groupings[index], columns.names());
    if columns.omitted() > 0 {
        output::warn(format_args!(
            "the history {fate} the {} rarest values of {grouping}; a coarser --group-by avoids that",
            format::count(columns.omitted() as u64)
        ));
    }
    let is_bare = grouping.is_by_state()
        && groupings.len() == 1
        && !names.iter().any(|name| TIME_COLUMNS.contains(name));
    let label = |name: &&str| match is_bare {
        true => format::csv_text(name).into_owned(),
        false => format::csv_text(&format!("{grouping}={name}")).into_owned(),
    };
    names.iter().map(label).collect()
}
