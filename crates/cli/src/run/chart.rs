//! Drawing a history: one panel for each grouping, over a shared time axis.

use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

use super::history::History;
use super::series::Series;
use crate::error::Result;
use crate::format;
use crate::plot::{self, Area};

const WIDTH: u32 = 1100;
const TITLE_HEIGHT: u32 = 40;
const LONE_PANEL_HEIGHT: u32 = 520;
const PANEL_HEIGHT: u32 = 270;
/// A curve has at most one point for each pixel or so.
const MAX_POINTS: usize = 1000;
/// A series that mostly stays under this share of the agents would vanish on a linear axis.
const RARE_SHARE: f64 = 0.01;

type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;
type Curve = Vec<(f64, f64)>;

/// The history as SVG. The time of an `anomaly` is marked in every panel.
pub fn to_svg(history: &History, title: &str, n: u64, anomaly: Option<f64>) -> Result<String> {
    let panels = history.groupings.len();
    let height = LONE_PANEL_HEIGHT.max(PANEL_HEIGHT * panels as u32);
    let last = history.samples().len() - 1;
    let mut shown: Vec<_> = (0..last).step_by(last / MAX_POINTS + 1).collect();
    shown.push(last);
    let time_of = |&sample: &usize| history.samples()[sample].interactions as f64 / n as f64;
    let times: Vec<_> = shown.iter().map(time_of).collect();
    plot::render((WIDTH, TITLE_HEIGHT + height), |page| {
        let (heading, body) = page.split_vertically(TITLE_HEIGHT);
        heading.draw(&Text::new(plot::label(title, 100), (20, 12), plot::TITLE_FONT))?;
        for (grouping, area) in body.split_evenly((panels, 1)).iter().enumerate() {
            let (axes, legend) = area.split_horizontally(WIDTH - plot::LEGEND_WIDTH);
            let panel =
                Panel { history, grouping, shown: &shown, times: &times, n: n as f64, anomaly };
            let mut entries = panel.draw(&axes)?;
            if anomaly.is_some() && grouping == 0 {
                entries.push(("first anomaly".to_owned(), RED));
            }
            plot::legend(&legend, &entries)?;
        }
        Ok(())
    })
}

struct Panel<'a> {
    history: &'a History,
    grouping: usize,
    /// The indices of the samples to draw, and their times.
    shown: &'a [usize],
    times: &'a [f64],
    n: f64,
    anomaly: Option<f64>,
}

type Legend = Vec<(String, RGBColor)>;

impl Panel<'_> {
    fn draw(&self, area: &Area) -> Result<Legend> {
        let grouping = &self.history.groupings[self.grouping];
        let series = Series::new(self.history, self.grouping, plot::PALETTE.len());
        if series.merged > 0
            && !grouping.is_by_state()
            && let Some(extremes) = self.extremes()
        {
            return self.draw_extremes(area, extremes);
        }
        let rows: Vec<_> = self.shown.iter().map(|&s| series.row(s)).collect();
        let curve = |index: usize| -> Curve {
            let counts = rows.iter().map(|row| row[index] as f64);
            self.times.iter().copied().zip(counts).collect()
        };
        let curves: Vec<_> = (0..series.names.len()).map(curve).collect();
        let label = format!("agents by {grouping}");
        if curves.len() <= 3 && curves.iter().any(|curve| self.is_rare(curve)) {
            self.draw_logarithmic(area, &label, curves)?;
        } else if grouping.is_by_state() {
            let top = curves.iter().flatten().map(|p| p.1).fold(1.0, f64::max);
            let mut chart = self.axes(area, &label, (0.0, top * 1.03), &tick)?;
            draw_lines(&mut chart, curves)?;
            self.mark_anomaly(&mut chart)?;
        } else {
            self.draw_stacked(area, &label, curves)?;
        }
        let names = series.names.iter().map(|&name| name.to_owned());
        Ok(names.zip(plot::PALETTE).collect())
    }

    fn is_rare(&self, curve: &Curve) -> bool {
        let rare = curve.iter().filter(|p| p.1 > 0.0 && p.1 < RARE_SHARE * self.n);
        2 * rare.count() > curve.len()
    }

    /// The highest and lowest value over time, if most groups are numbers, as rounds are.
    fn extremes(&self) -> Option<[Curve; 2]> {
        let mut curves = [Vec::new(), Vec::new()];
        let (mut numbers, mut groups) = (0, 0);
        for (&sample, &time) in self.shown.iter().zip(self.times) {
            let counts = &self.history.samples()[sample].counts[self.grouping];
            let values: Vec<i64> = counts.iter().filter_map(|g| g.0.parse().ok()).collect();
            let extremes = [values.iter().max(), values.iter().min()];
            for (curve, value) in curves.iter_mut().zip(extremes) {
                curve.extend(value.map(|&value| (time, value as f64)));
            }
            numbers += values.len();
            groups += counts.len().saturating_sub(1).max(values.len());
        }
        (numbers > 0 && numbers == groups).then_some(curves)
    }

    fn draw_extremes(&self, area: &Area, curves: [Curve; 2]) -> Result<Legend> {
        let values = || curves.iter().flatten().map(|point| point.1);
        let range = (values().fold(0.0, f64::min), values().fold(1.0, f64::max) * 1.03);
        let field = self.history.groupings[self.grouping].to_string();
        let mut chart = self.axes(area, &field, range, &tick)?;
        draw_lines(&mut chart, curves.into())?;
        self.mark_anomaly(&mut chart)?;
        let names = ["highest", "lowest"].map(|extreme| format!("{extreme} {field}"));
        Ok(names.into_iter().zip(plot::PALETTE).collect())
    }

    /// Plots the logarithm, with zero one decade below 1.
    fn draw_logarithmic(&self, area: &Area, label: &str, mut curves: Vec<Curve>) -> Result<()> {
        for point in curves.iter_mut().flatten() {
            point.1 = point.1.log10().max(-1.0);
        }
        let decade = |&power: &f64| match power {
            _ if power.fract() != 0.0 => String::new(),
            ..0.0 => "0".to_owned(),
            _ => tick(&10f64.powf(power)),
        };
        let mut chart = self.axes(area, label, (-1.0, self.n.log10() + 0.2), &decade)?;
        draw_lines(&mut chart, curves)?;
        self.mark_anomaly(&mut chart)
    }

    fn draw_stacked(&self, area: &Area, label: &str, curves: Vec<Curve>) -> Result<()> {
        let mut chart = self.axes(area, label, (0.0, self.n), &tick)?;
        let mut floor: Curve = self.times.iter().map(|&time| (time, 0.0)).collect();
        for (curve, colour) in curves.iter().zip(plot::PALETTE) {
            let raise = |(low, point): (&(f64, f64), &(f64, f64))| (low.0, low.1 + point.1);
            let ceiling: Curve = floor.iter().zip(curve).map(raise).collect();
            let outline: Curve = floor.iter().rev().chain(&ceiling).copied().collect();
            chart.draw_series([Polygon::new(outline, colour)])?;
            floor = ceiling;
        }
        self.mark_anomaly(&mut chart)
    }

    fn axes<'a, 'b>(
        &self,
        area: &'a Area<'b>,
        label: &str,
        (bottom, top): (f64, f64),
        y_tick: &dyn Fn(&f64) -> String,
    ) -> Result<Chart<'a, 'b>> {
        let (start, end) = (self.times[0], self.times[self.times.len() - 1]);
        let end = if end > start { end } else { start * 2.0 + 1.0 };
        let mut chart = ChartBuilder::on(area)
            .margin(10)
            .margin_right(28)
            .x_label_area_size(44)
            .y_label_area_size(84)
            .build_cartesian_2d(start..end, bottom..top)?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(plot::GRID)
            .label_style(plot::LABEL_FONT)
            .x_desc("parallel time")
            .y_desc(label)
            .x_label_formatter(&tick)
            .y_label_formatter(y_tick)
            .draw()?;
        Ok(chart)
    }

    fn mark_anomaly(&self, chart: &mut Chart) -> Result<()> {
        if let Some(time) = self.anomaly.filter(|&time| time >= self.times[0]) {
            let range = chart.y_range();
            let line = [(time, range.start), (time, range.end)];
            chart.draw_series([PathElement::new(line, RED.stroke_width(2))])?;
        }
        Ok(())
    }
}

fn draw_lines(chart: &mut Chart, curves: Vec<Curve>) -> Result<()> {
    for (curve, colour) in curves.into_iter().zip(plot::PALETTE) {
        // A run that starts silent has one point, and so no line.
        let dot = if curve.len() == 1 { 4 } else { 0 };
        chart.draw_series(LineSeries::new(curve, colour.stroke_width(2)).point_size(dot))?;
    }
    Ok(())
}

/// A round number in few characters.
fn tick(value: &f64) -> String {
    let rounded: f64 = format::significant(*value, 9).parse().unwrap_or(*value);
    if rounded != 0.0 && !(1e-3..1e5).contains(&rounded.abs()) {
        format!("{rounded:e}")
    } else {
        rounded.to_string()
    }
}
