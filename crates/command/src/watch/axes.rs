//! A page with one panel for each grouping, over a shared time axis.

use headcount_model::Words;
use headcount_watch::Grouping;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

use crate::error::Result;
use crate::format;
use crate::plot::{self, Area};

const WIDTH: u32 = 1100;
const TITLE_HEIGHT: u32 = 40;
const LONE_PANEL_HEIGHT: u32 = 520;
const PANEL_HEIGHT: u32 = 270;
/// A curve has at most one point for each pixel or so.
const MAX_POINTS: usize = 1000;
/// A series that mostly stays under this share of the largest count would vanish on a linear axis.
const RARE_SHARE: f64 = 0.01;

pub type Chart<'a, 'b> =
    ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;
pub type Curve = Vec<(f64, f64)>;
pub type Legend = Vec<(String, RGBColor)>;

/// The page as SVG. `draw` fills the panel with an index, and gives its legend.
pub fn page(
    title: &str,
    panels: usize,
    draw: impl Fn(usize, &Area) -> Result<Legend>,
) -> Result<String> {
    let height = LONE_PANEL_HEIGHT.max(PANEL_HEIGHT * panels as u32);
    plot::render((WIDTH, TITLE_HEIGHT + height), |page| {
        let (heading, body) = page.split_vertically(TITLE_HEIGHT);
        heading.draw(&Text::new(plot::label(title, 100), (20, 12), plot::TITLE_FONT))?;
        for (panel, area) in body.split_evenly((panels, 1)).iter().enumerate() {
            let (axes, legend) = area.split_horizontally(WIDTH - plot::LEGEND_WIDTH);
            plot::legend(&legend, &draw(panel, &axes)?)?;
        }
        Ok(())
    })
}

/// The rows to draw.
pub struct Timeline {
    pub rows: Vec<usize>,
    pub times: Vec<f64>,
    words: Words,
}

impl Timeline {
    /// From the times of all rows, of which there is at least one.
    pub fn new(times: &[f64], words: Words) -> Self {
        let last = times.len() - 1;
        let rows: Vec<_> = (0..last).step_by(last / MAX_POINTS + 1).chain([last]).collect();
        Self { times: rows.iter().map(|&row| times[row]).collect(), rows, words }
    }

    /// What the counts of this grouping are.
    pub fn count_label(&self, grouping: &Grouping) -> String {
        match grouping.is_by_state() {
            true => format!("{} by {}", self.words.members, self.words.state),
            false => format!("{} by {grouping}", self.words.members),
        }
    }

    pub fn curve(&self, values: impl Iterator<Item = f64>) -> Curve {
        self.times.iter().copied().zip(values).collect()
    }

    pub fn axes<'a, 'b>(
        &self,
        area: &'a Area<'b>,
        label: &str,
        scale: Scale,
    ) -> Result<Chart<'a, 'b>> {
        let (start, end) = (self.times[0], self.times[self.times.len() - 1]);
        let end = if end > start { end } else { start * 2.0 + 1.0 };
        let range = match scale {
            Scale::Linear(bottom, top) => bottom..top,
            Scale::Logarithmic(top) => -1.0..top.log10() + 0.2,
        };
        let mut chart = ChartBuilder::on(area)
            .margin(10)
            .margin_right(28)
            .x_label_area_size(44)
            .y_label_area_size(84)
            .build_cartesian_2d(start..end, range)?;
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(plot::GRID)
            .label_style(plot::LABEL_FONT)
            .x_desc(self.words.time)
            .y_desc(label)
            .x_label_formatter(&tick)
            .y_label_formatter(&|height| scale.tick(*height))
            .draw()?;
        Ok(chart)
    }
}

/// A vertical axis.
#[derive(Clone, Copy)]
pub enum Scale {
    /// From the first value to the second.
    Linear(f64, f64),
    /// Up to this value, with zero one decade below 1.
    Logarithmic(f64),
}

impl Scale {
    /// A linear axis that holds 0 and these curves.
    pub fn around(curves: &[Curve]) -> Self {
        let values = || curves.iter().flatten().map(|point| point.1);
        Self::Linear(values().fold(0.0, f64::min), values().fold(1.0, f64::max) * 1.03)
    }

    /// A logarithmic axis, if one of a few curves would otherwise vanish. In a network, whose counts
    /// often differ by decades, the curves may be many.
    pub fn for_rare(curves: &[Curve], timeline: &Timeline) -> Option<Self> {
        let top = curves.iter().flatten().map(|point| point.1).fold(1.0, f64::max);
        let is_rare = |curve: &Curve| {
            2 * curve.iter().filter(|p| p.1 > 0.0 && p.1 < RARE_SHARE * top).count() > curve.len()
        };
        let are_few = curves.len() <= 3 || timeline.words.model == "network";
        (are_few && curves.iter().any(is_rare)).then_some(Self::Logarithmic(top))
    }

    pub fn place(self, (time, value): (f64, f64)) -> (f64, f64) {
        match self {
            Self::Linear(..) => (time, value),
            Self::Logarithmic(_) => (time, value.log10().max(-1.0)),
        }
    }

    fn tick(self, height: f64) -> String {
        match self {
            Self::Linear(..) => tick(&height),
            _ if height.fract() != 0.0 => String::new(),
            _ if height < 0.0 => "0".to_owned(),
            _ => tick(&10f64.powf(height)),
        }
    }
}

pub fn draw_lines(chart: &mut Chart, scale: Scale, curves: Vec<Curve>) -> Result<()> {
    for (curve, colour) in curves.into_iter().zip(plot::PALETTE) {
        // A run that starts silent has one point, and so no line.
        let dot = if curve.len() == 1 { 4 } else { 0 };
        let points = curve.into_iter().map(|point| scale.place(point));
        chart.draw_series(LineSeries::new(points, colour.stroke_width(2)).point_size(dot))?;
    }
    Ok(())
}

pub fn legend(names: impl IntoIterator<Item = impl ToString>) -> Legend {
    names.into_iter().map(|name| name.to_string()).zip(plot::PALETTE).collect()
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
