//! Drawing an ensemble: each column's mean as a line, in a band from its 5% to its 95% quantile.

use headcount_model::Words;
use headcount_watch::{Band, Ensemble};
use plotters::prelude::*;

use super::axes::{self, Curve, Legend, Scale, Timeline};
use crate::error::Result;
use crate::plot::{self, Area};

const BAND_OPACITY: f64 = 0.2;

/// The ensemble as SVG. It has at least one trial.
pub fn to_svg(ensemble: &Ensemble, title: &str, words: Words) -> Result<String> {
    let timeline = Timeline::new(&ensemble.times(), words);
    axes::page(title, ensemble.groupings().len(), |index, area| {
        draw(ensemble, index, &timeline, area)
    })
}

fn draw(ensemble: &Ensemble, index: usize, timeline: &Timeline, area: &Area) -> Result<Legend> {
    let grouping = &ensemble.groupings()[index];
    let columns = ensemble.columns(index, plot::PALETTE.len());
    if columns.omitted() > 0
        && !grouping.is_by_state()
        && let Some(mean) = mean_value(ensemble, index, timeline)
    {
        let (curves, label) = (vec![mean], grouping.to_string());
        let scale = Scale::around(&curves);
        axes::draw_lines(&mut timeline.axes(area, &label, scale)?, scale, curves)?;
        return Ok(axes::legend([format!("mean {label}")]));
    }
    let rows: Vec<_> = timeline.rows.iter().map(|&row| ensemble.row(row, &columns)).collect();
    let curves = |part: fn(&Band) -> f64| -> Vec<Curve> {
        let curve = |column: usize| timeline.curve(rows.iter().map(|row| part(&row[column])));
        (0..columns.names().len()).map(curve).collect()
    };
    let (means, lows, highs) = (curves(|b| b.mean), curves(|b| b.q05), curves(|b| b.q95));
    let scale = Scale::for_rare(&means, timeline)
        .unwrap_or_else(|| Scale::around(&[&*means, &highs].concat()));
    let mut chart = timeline.axes(area, &timeline.count_label(grouping), scale)?;
    for ((low, high), colour) in lows.iter().zip(&highs).zip(plot::PALETTE) {
        let outline: Curve =
            low.iter().rev().chain(high).map(|&point| scale.place(point)).collect();
        chart.draw_series([Polygon::new(outline, colour.mix(BAND_OPACITY))])?;
    }
    axes::draw_lines(&mut chart, scale, means)?;
    let mut legend = axes::legend(columns.names());
    if columns.omitted() > 0 {
        legend.push((format!("({} more, not drawn)", columns.omitted()), WHITE));
    }
    Ok(legend)
}

/// The mean over agents and trials, if all groups but one are numbers, as rounds are.
fn mean_value(ensemble: &Ensemble, index: usize, timeline: &Timeline) -> Option<Curve> {
    let columns = ensemble.columns(index, usize::MAX);
    let values: Vec<Option<i64>> = columns.names().iter().map(|name| name.parse().ok()).collect();
    let point = |(&row, &time): (&usize, &f64)| {
        let (mut sum, mut agents) = (0.0, 0.0);
        for (value, band) in values.iter().zip(ensemble.row(row, &columns)) {
            let Some(value) = value else { continue };
            sum += *value as f64 * band.mean;
            agents += band.mean;
        }
        (agents > 0.0).then(|| (time, sum / agents))
    };
    let is_numeric = values.iter().filter(|value| value.is_none()).count() <= 1;
    is_numeric.then(|| timeline.rows.iter().zip(&timeline.times).filter_map(point).collect())
}
