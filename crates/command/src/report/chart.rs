//! `report --plot`: failure rates above, times below.

use std::path::Path;

use headcount_trials::Exponent;
use plotters::prelude::*;

use super::axis::Axis;
use super::figure::{Curve, Figure, Measured};
use super::text::{is_poor, statement};
use crate::error::Result;
use crate::plot::{self, Area, GRID, LABEL_FONT, LEGEND_WIDTH, PALETTE, TITLE_FONT};

const WIDTH: u32 = 1000;
const PANEL_HEIGHT: u32 = 400;
/// The legend has room for this many series.
const MOST_NAMED: usize = 16;
/// Series lie this share of the axis apart, so that their bars and bounds do not hide each other.
const DODGE: f64 = 0.007;

/// What a panel shows of one point.
enum Mark {
    Value {
        low: f64,
        middle: f64,
        high: f64,
    },
    AtMost(f64),
    AtLeast(f64),
    /// An estimate that is not reliable.
    Doubtful(f64),
}

struct Panel {
    y_name: &'static str,
    key: &'static str,
    ceiling: f64,
    mark: fn(Measured) -> Option<Mark>,
    exponent: fn(&Curve) -> Option<(&'static str, Exponent)>,
}

const FAILURES: Panel = Panel {
    y_name: "failure rate",
    key: "bars: 95% interval;  ▽: no failure seen, upper bound",
    ceiling: 1.0,
    mark: |measured| match measured {
        Measured::Trials(summary) => {
            let rate = summary.failure_rate;
            (summary.trials > 0).then_some(match summary.failures {
                0 => Mark::AtMost(rate.high),
                _ => Mark::Value { low: rate.low, middle: rate.estimate, high: rate.high },
            })
        }
        Measured::Replicas(summary) => {
            let rate = &summary.failure_rate;
            (rate.estimate > 0.0).then_some(match summary.reliable {
                true => Mark::Value { low: rate.low, middle: rate.estimate, high: rate.high },
                false => Mark::Doubtful(rate.estimate),
            })
        }
    },
    exponent: |curve| Some(("η", curve.eta?)),
};

const TIMES: Panel = Panel {
    y_name: "parallel time",
    key: "dots: mean;  bars: fastest to 99th percentile;  △: trials cut off, lower bound",
    ceiling: f64::INFINITY,
    mark: |measured| {
        let Measured::Trials(summary) = measured else { return None };
        let times = summary.parallel_time.filter(|times| times.mean > 0.0)?;
        Some(match times.cut_off {
            0 => Mark::Value { low: times.min, middle: times.mean, high: times.p99 },
            _ => Mark::AtLeast(times.mean),
        })
    },
    exponent: |curve| Some(("k", curve.k?)),
};

pub fn save(path: &Path, figure: &Figure) -> Result<()> {
    let series = figure.curves.iter().map(|curve| curve.colour + 1).max().unwrap_or(0);
    if series > PALETTE.len() {
        crate::output::warn(format_args!(
            "the plot has {series} series and {} colours; plot fewer files at a time",
            PALETTE.len()
        ));
    }
    let has_times = !figure.curves.iter().all(Curve::is_split);
    let panels = 1 + u32::from(has_times);
    plot::save(path, (WIDTH, panels * PANEL_HEIGHT + 40), |page| {
        let page = page.margin(8, 0, 0, 0).titled(&plot::label(&figure.title, 90), TITLE_FONT)?;
        let (above, below) = page.split_vertically(PANEL_HEIGHT);
        let key = match (has_times, figure.curves.iter().any(Curve::is_split)) {
            (true, true) => {
                "bars: 95% interval;  ▽: no failed trial, upper bound;  ○: rare;  ×: not reliable"
            }
            (true, false) => FAILURES.key,
            (false, _) => "bars: 95% interval;  ×: not reliable",
        };
        Panel { key, ..FAILURES }.draw(&above, figure)?;
        let times = Panel { y_name: figure.time_name, ..TIMES };
        if has_times { times.draw(&below, figure) } else { Ok(()) }
    })
}

impl Panel {
    fn marks<'a>(&'a self, curve: &'a Curve) -> impl Iterator<Item = (f64, Mark)> + 'a {
        (curve.points.iter()).filter_map(|(x, measured)| Some((*x, (self.mark)(*measured)?)))
    }

    fn draw(&self, area: &Area, figure: &Figure) -> Result<()> {
        let has_legend = [FAILURES, TIMES].iter().any(|panel| !panel.legend(figure).is_empty());
        let (area, side) =
            area.split_horizontally(WIDTH - if has_legend { LEGEND_WIDTH } else { 0 });
        let curves = || figure.curves.iter();
        let xs = curves().flat_map(|curve| curve.points.iter().map(|(x, _)| *x));
        let ys = curves().flat_map(|curve| self.marks(curve)).flat_map(|(_, mark)| match mark {
            Mark::Value { low, middle, high } => [low, middle, high],
            Mark::AtMost(y) | Mark::AtLeast(y) | Mark::Doubtful(y) => [y; 3],
        });
        let x_axis = Axis::around(xs, figure.x_is_log);
        let mut chart = ChartBuilder::on(&area)
            .caption(self.key, LABEL_FONT)
            .margin(12)
            .x_label_area_size(45)
            .y_label_area_size(75)
            .build_cartesian_2d(x_axis.clone(), Axis::around(ys, true).capped(self.ceiling))?;
        (chart.configure_mesh())
            .x_desc(plot::label(&figure.x_name, 40))
            .y_desc(self.y_name)
            .label_style(LABEL_FONT)
            .light_line_style(TRANSPARENT)
            .bold_line_style(GRID)
            .draw()?;

        for (index, curve) in curves().enumerate() {
            let colour = plot::colour(curve.colour);
            let stroke = colour.stroke_width(2);
            let count = figure.curves.len() as f64;
            let shift = (index as f64 - (count - 1.0) / 2.0) * DODGE.min(6.0 * DODGE / count);
            let marks = self.marks(curve).map(|(x, mark)| (x_axis.beside(x, shift), mark));
            let marks: Vec<_> = marks.collect();
            let middle = |(x, mark): &(f64, Mark)| match mark {
                Mark::Value { middle, .. } => Some((*x, *middle)),
                _ => None,
            };
            // A line stops at a bound, which is no measured value.
            for stretch in marks.split(|mark| middle(mark).is_none()) {
                chart.draw_series(LineSeries::new(stretch.iter().filter_map(middle), stroke))?;
            }
            let canvas = chart.plotting_area();
            let triangle = |x, y, tip: i32| {
                let corners = [(0, 0), (6, 0), (0, tip), (-6, 0), (0, 0)];
                canvas.draw(&(EmptyElement::at((x, y)) + PathElement::new(corners, stroke)))
            };
            for (x, mark) in marks {
                match mark {
                    Mark::Value { low, middle, high } => {
                        let style = colour.filled();
                        canvas.draw(&ErrorBar::new_vertical(x, low, middle, high, style, 7))?;
                        if curve.is_split() {
                            canvas.draw(&Circle::new((x, middle), 6, stroke))?;
                        }
                    }
                    Mark::Doubtful(y) => canvas.draw(&Cross::new((x, y), 5, stroke))?,
                    Mark::AtMost(y) => triangle(x, y, 11)?,
                    Mark::AtLeast(y) => triangle(x, y, -11)?,
                }
            }
        }
        plot::legend(&side.margin(24, 0, 0, 0), &self.legend(figure))
    }

    fn legend(&self, figure: &Figure) -> Vec<(String, RGBColor)> {
        let mut entries = Vec::new();
        let mut any_poor = false;
        let is_mixed = !figure.curves.iter().all(Curve::is_split);
        for curve in figure.curves.iter().take(MOST_NAMED) {
            if curve.is_split() && self.marks(curve).next().is_none() {
                continue;
            }
            let mut words = vec![curve.name.clone()];
            if curve.name.is_empty() && figure.curves.len() > 1 {
                words[0] = "defaults".to_owned();
            }
            if curve.is_split() && is_mixed {
                words[0].insert_str(0, "○ ");
            }
            if let Some((symbol, exponent)) = (self.exponent)(curve) {
                let star = if is_poor(&exponent) { "*" } else { "" };
                any_poor |= is_poor(&exponent);
                words[0] = plot::label(&words[0], 16);
                words.push(format!("{symbol} {}{star}", statement(&exponent)));
            }
            words.retain(|word| !word.is_empty());
            entries.extend(
                (!words.is_empty()).then(|| (words.join(", "), plot::colour(curve.colour))),
            );
        }
        if let rest @ 1.. = figure.curves.len().saturating_sub(MOST_NAMED) {
            entries.push((format!("and {rest} more"), WHITE));
        }
        entries.extend(any_poor.then(|| ("* a poor fit".to_owned(), WHITE)));
        entries
    }
}
