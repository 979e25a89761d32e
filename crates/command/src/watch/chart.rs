//! Drawing a history.

use headcount_model::Words;
use headcount_watch::History;
use plotters::prelude::*;

use super::axes::{self, Chart, Curve, Legend, Scale, Timeline};
use crate::error::Result;
use crate::plot::{self, Area};

/// The history as SVG. The time of an `anomaly` is marked in every panel.
pub fn to_svg<S>(
    history: &History<S>,
    title: &str,
    words: Words,
    anomaly: Option<f64>,
) -> Result<String> {
    let timeline = Timeline::new(&Vec::from_iter(history.rows().iter().map(|row| row.time)), words);
    axes::page(title, history.groupings().len(), |grouping, area| {
        let (mut chart, mut legend) =
            Panel { history, grouping, timeline: &timeline }.draw(area)?;
        if let Some(time) = anomaly.filter(|&time| time >= timeline.times[0]) {
            let range = chart.y_range();
            let line = [(time, range.start), (time, range.end)];
            chart.draw_series([PathElement::new(line, RED.stroke_width(2))])?;
            legend.extend((grouping == 0).then(|| ("first anomaly".to_owned(), RED)));
        }
        Ok(legend)
    })
}

struct Panel<'a, S> {
    history: &'a History<S>,
    grouping: usize,
    timeline: &'a Timeline,
}

impl<S> Panel<'_, S> {
    fn draw<'a, 'b>(&self, area: &'a Area<'b>) -> Result<(Chart<'a, 'b>, Legend)> {
        let grouping = &self.history.groupings()[self.grouping];
        let table = self.history.table(self.grouping, plot::PALETTE.len());
        let lines = |label: &str, scale, curves| -> Result<Chart<'a, 'b>> {
            let mut chart = self.timeline.axes(area, label, scale)?;
            axes::draw_lines(&mut chart, scale, curves)?;
            Ok(chart)
        };
        if table.columns().omitted() > 0
            && !grouping.is_by_state()
            && let Some(extremes) = self.extremes()
        {
            let chart = lines(&grouping.to_string(), Scale::around(&extremes), extremes.into())?;
            let names = ["highest", "lowest"].map(|extreme| format!("{extreme} {grouping}"));
            return Ok((chart, axes::legend(names)));
        }
        let names = table.columns().names();
        let rows: Vec<_> = self.timeline.rows.iter().map(|&row| table.row(row)).collect();
        let curve =
            |column| self.timeline.curve(rows.iter().map(|row: &Vec<u64>| row[column] as f64));
        let curves: Vec<_> = (0..names.len()).map(|column: usize| curve(column)).collect();
        let label = self.timeline.count_label(grouping);
        let chart = match Scale::for_rare(&curves, self.timeline) {
            Some(scale) => lines(&label, scale, curves)?,
            None if grouping.is_by_state() => lines(&label, Scale::around(&curves), curves)?,
            None => {
                let agents = rows[0].iter().sum::<u64>() as f64;
                let mut chart = self.timeline.axes(area, &label, Scale::Linear(0.0, agents))?;
                self.stack(&mut chart, &curves)?;
                chart
            }
        };
        Ok((chart, axes::legend(names)))
    }

    /// The highest and lowest value over time, if most groups are numbers, as rounds are.
    fn extremes(&self) -> Option<[Curve; 2]> {
        let table = self.history.table(self.grouping, usize::MAX);
        let mut curves = [Vec::new(), Vec::new()];
        let (mut numbers, mut groups) = (0, 0);
        for (&row, &time) in self.timeline.rows.iter().zip(&self.timeline.times) {
            let names: Vec<_> =
                table.cells(row).map(|(column, _)| table.columns().names()[column]).collect();
            let values: Vec<i64> = names.iter().filter_map(|name| name.parse().ok()).collect();
            for (curve, value) in curves.iter_mut().zip([values.iter().max(), values.iter().min()])
            {
                curve.extend(value.map(|&value| (time, value as f64)));
            }
            numbers += values.len();
            groups += names.len().saturating_sub(1).max(values.len());
        }
        (numbers > 0 && numbers == groups).then_some(curves)
    }

    fn stack(&self, chart: &mut Chart, curves: &[Curve]) -> Result<()> {
        let mut floor = self.timeline.curve(std::iter::repeat(0.0));
        for (curve, colour) in curves.iter().zip(plot::PALETTE) {
            let raise = |(low, point): (&(f64, f64), &(f64, f64))| (low.0, low.1 + point.1);
            let ceiling: Curve = floor.iter().zip(curve).map(raise).collect();
            let outline: Curve = floor.iter().rev().chain(&ceiling).copied().collect();
            chart.draw_series([Polygon::new(outline, colour)])?;
            floor = ceiling;
        }
        Ok(())
    }
}
