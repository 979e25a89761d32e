//! `report --plot`: failure rates above, times below.

use std::path::Path;

use headcount_trials::{Exponent, Fits, Series, Summary};
use plotters::prelude::*;

use super::axis::Axis;
use super::names::{self, Names};
use super::text::{is_poor, statement};
use crate::error::Result;
use crate::format;
use crate::plot::{self, Area, GRID, LABEL_FONT, LEGEND_WIDTH, PALETTE, TITLE_FONT};

const WIDTH: u32 = 1000;
const PANEL_HEIGHT: u32 = 400;
/// The legend has room for this many series.
const MOST_NAMED: usize = 16;
/// Series lie this share of the axis apart, so that their bars and bounds do not hide each other.
const DODGE: f64 = 0.007;

struct Curve<'a> {
    name: String,
    /// By rising x.
    points: Vec<(f64, &'a Summary)>,
    fits: Option<Fits>,
}

struct Figure<'a> {
    title: String,
    x_name: String,
    x_is_log: bool,
    curves: Vec<Curve<'a>>,
}

/// What a panel shows of one point.
enum Mark {
    Value { low: f64, middle: f64, high: f64 },
    AtMost(f64),
    AtLeast(f64),
}

struct Panel {
    y_name: &'static str,
    key: &'static str,
    ceiling: f64,
    mark: fn(&Summary) -> Option<Mark>,
    exponent: fn(Fits) -> Option<(&'static str, Exponent)>,
}

const FAILURES: Panel = Panel {
    y_name: "failure rate",
    key: "bars: 95% interval;  ▽: no failure seen, upper bound",
    ceiling: 1.0,
    mark: |summary| {
        let rate = summary.failure_rate;
        (summary.trials > 0).then_some(match summary.failures {
            0 => Mark::AtMost(rate.high),
            _ => Mark::Value { low: rate.low, middle: rate.estimate, high: rate.high },
        })
    },
    exponent: |fits| Some(("η", fits.eta?)),
};

const TIMES: Panel = Panel {
    y_name: "parallel time",
    key: "dots: mean;  bars: fastest to 99th percentile;  △: trials cut off, lower bound",
    ceiling: f64::INFINITY,
    mark: |summary| {
        let times = summary.parallel_time.filter(|times| times.mean > 0.0)?;
        Some(match times.cut_off {
            0 => Mark::Value { low: times.min, middle: times.mean, high: times.p99 },
            _ => Mark::AtLeast(times.mean),
        })
    },
    exponent: |fits| Some(("k", fits.k?)),
};

pub fn save(path: &Path, summaries: &[Summary]) -> Result<()> {
    let names = Names::new(summaries);
    let figure = against_parameter(summaries, &names);
    let figure = figure.unwrap_or_else(|| against_n(summaries, &names));
    if figure.curves.len() > PALETTE.len() {
        crate::output::warn(format_args!(
            "the plot has {} series and {} colours; plot fewer files at a time",
            figure.curves.len(),
            PALETTE.len()
        ));
    }
    plot::save(path, (WIDTH, 2 * PANEL_HEIGHT + 40), |page| {
        let page = page.margin(8, 0, 0, 0).titled(&plot::label(&figure.title, 90), TITLE_FONT)?;
        let (above, below) = page.split_vertically(PANEL_HEIGHT);
        FAILURES.draw(&above, &figure)?;
        TIMES.draw(&below, &figure)
    })
}

fn against_n<'a>(summaries: &'a [Summary], names: &Names) -> Figure<'a> {
    let curves = Series::of(summaries).into_iter().map(|series| {
        let members = series.members.iter().map(|&place| &summaries[place]);
        Curve {
            name: names.series(&summaries[series.members[0]].point),
            points: members.map(|summary| (summary.point.n as f64, summary)).collect(),
            fits: Some(series.fits),
        }
    });
    Figure {
        title: names.shared.clone(),
        x_name: "agents n".to_owned(),
        x_is_log: true,
        curves: curves.collect(),
    }
}

/// If all points have one `n`, the first numeric setting that varies takes its place.
fn against_parameter<'a>(summaries: &'a [Summary], names: &Names) -> Option<Figure<'a>> {
    let n = summaries.first()?.point.n;
    if summaries.iter().any(|summary| summary.point.n != n) {
        return None;
    }
    let (x_name, xs) = names.varying.iter().find_map(|name| {
        let x = |summary: &Summary| match summary.point.params.get(name) {
            Some(value) => value.as_f64(),
            None => summary.point.given.get(name)?.parse().ok(),
        };
        Some((name, summaries.iter().map(x).collect::<Option<Vec<f64>>>()?))
    })?;
    let mut curves: Vec<Curve> = Vec::new();
    for (&x, summary) in xs.iter().zip(summaries) {
        let others = names.varying.iter().filter(|name| *name != x_name);
        let name = names::describe(&summary.point, others.map(String::as_str));
        match curves.iter_mut().find(|curve| curve.name == name) {
            Some(curve) => curve.points.push((x, summary)),
            None => curves.push(Curve { name, points: vec![(x, summary)], fits: None }),
        }
    }
    for curve in &mut curves {
        curve.points.sort_by(|a, b| a.0.total_cmp(&b.0));
    }
    let least = xs.iter().copied().fold(f64::INFINITY, f64::min);
    Some(Figure {
        title: format!("{} n={}", names.shared, format::count(n)),
        x_name: x_name.trim_start_matches("--").to_owned(),
        x_is_log: least > 0.0 && xs.iter().any(|x| *x >= 30.0 * least),
        curves,
    })
}

impl Panel {
    fn marks<'a>(&'a self, curve: &'a Curve) -> impl Iterator<Item = (f64, Mark)> + 'a {
        (curve.points.iter()).filter_map(|(x, summary)| Some((*x, (self.mark)(summary)?)))
    }

    fn draw(&self, area: &Area, figure: &Figure) -> Result<()> {
        let has_legend = [FAILURES, TIMES].iter().any(|panel| !panel.legend(figure).is_empty());
        let (area, side) =
            area.split_horizontally(WIDTH - if has_legend { LEGEND_WIDTH } else { 0 });
        let curves = || figure.curves.iter();
        let xs = curves().flat_map(|curve| curve.points.iter().map(|(x, _)| *x));
        let ys = curves().flat_map(|curve| self.marks(curve)).flat_map(|(_, mark)| match mark {
            Mark::Value { low, middle, high } => [low, middle, high],
            Mark::AtMost(y) | Mark::AtLeast(y) => [y; 3],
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
            let colour = plot::colour(index);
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
                    }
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
        for (index, curve) in figure.curves.iter().enumerate().take(MOST_NAMED) {
            let mut words = vec![curve.name.clone()];
            if curve.name.is_empty() && figure.curves.len() > 1 {
                words[0] = "defaults".to_owned();
            }
            if let Some((symbol, exponent)) = curve.fits.and_then(self.exponent) {
                let star = if is_poor(&exponent) { "*" } else { "" };
                any_poor |= is_poor(&exponent);
                words[0] = plot::label(&words[0], 16);
                words.push(format!("{symbol} {}{star}", statement(&exponent)));
            }
            words.retain(|word| !word.is_empty());
            entries.extend((!words.is_empty()).then(|| (words.join(", "), plot::colour(index))));
        }
        if let rest @ 1.. = figure.curves.len().saturating_sub(MOST_NAMED) {
            entries.push((format!("and {rest} more"), WHITE));
        }
        entries.extend(any_poor.then(|| ("* a poor fit".to_owned(), WHITE)));
        entries
    }
}
