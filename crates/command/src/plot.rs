//! The look that all plots share.

use std::path::Path;

use plotters::coord::Shift;
use plotters::prelude::*;

use crate::error::{Result, bail};
use crate::{files, format};

pub type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;

pub const TITLE_FONT: (&str, u32) = ("sans-serif", 20);
pub const LABEL_FONT: (&str, u32) = ("sans-serif", 16);
pub const GRID: RGBColor = RGBColor(230, 230, 230);
/// The width in pixels that [`legend`] needs.
pub const LEGEND_WIDTH: u32 = 240;

/// The colours of Okabe and Ito, which colour-blind readers can tell apart, and three more.
pub const PALETTE: [RGBColor; 10] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(0, 0, 0),
    RGBColor(136, 34, 85),
    RGBColor(153, 153, 51),
    RGBColor(140, 140, 140),
];

/// The colour of the series with this index.
pub fn colour(index: usize) -> RGBColor {
    PALETTE[index % PALETTE.len()]
}

/// Users' text, cut to `width` characters and fit for XML. The backend escapes markup.
pub fn label(text: &str, width: usize) -> String {
    console::truncate_str(&format::printable(text), width, "…").into_owned()
}

/// Lists the series down the left edge of `area`, where they hide no data.
pub fn legend(area: &Area, entries: &[(String, RGBColor)]) -> Result<()> {
    for ((name, colour), y) in entries.iter().zip((16..).step_by(20)) {
        let stroke = colour.stroke_width(3);
        area.draw(&PathElement::new([(0, y + 5), (20, y + 5)], stroke))?;
        area.draw(&Text::new(label(name, 28), (26, y), LABEL_FONT))?;
    }
    Ok(())
}

/// Checks, before any work, that `--plot` can write `path`: see [`files::check_export`].
pub fn check_path(path: &Path, force: bool, others: &[&Path]) -> Result<()> {
    files::check_export("--plot", path, force, others)?;
    if !path.extension().is_some_and(|e| e.eq_ignore_ascii_case("svg")) {
        bail!("--plot writes SVG; end the name {} in .svg", path.display());
    }
    Ok(())
}

/// Draws on a white page of `size` pixels, and returns it as SVG.
pub fn render(size: (u32, u32), draw: impl FnOnce(&Area) -> Result<()>) -> Result<String> {
    let mut svg = String::new();
    {
        let page = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        page.fill(&WHITE)?;
        draw(&page)?;
        page.present()?;
    }
    Ok(svg)
}

/// Writes what [`render`] makes to `path`, atomically.
pub fn save(path: &Path, size: (u32, u32), draw: impl FnOnce(&Area) -> Result<()>) -> Result<()> {
    files::write_atomically(path, render(size, draw)?.as_bytes())
}
