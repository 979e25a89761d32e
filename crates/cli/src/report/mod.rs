//! `headcount report`, and the summary that it shares with `headcount trials`.

mod axis;
mod chart;
mod export;
mod names;
mod text;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use headcount_trials::{Fits, Report, Series, Summary};
use serde::Serialize;

use crate::error::{Result, bail};
use crate::{files, format, output, plot};

#[derive(clap::Args)]
pub struct Args {
    /// Files that `headcount trials --out` wrote
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Print one JSON object for each point
    #[arg(long)]
    json: bool,
    /// Also write one row for each point to this file
    #[arg(long, value_name = "FILE.csv")]
    csv: Option<PathBuf>,
    /// Also draw failure rates and times against n
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// Replace an existing CSV file or plot; a trial file is never replaced
    #[arg(long)]
    force: bool,
}

pub fn execute(args: &Args) -> Result<ExitCode> {
    let mut used: Vec<&Path> = args.files.iter().map(PathBuf::as_path).collect();
    if let Some(path) = &args.csv {
        files::check_export("--csv", path, args.force, &used)?;
        used.push(path);
    }
    if let Some(path) = &args.plot {
        plot::check_path(path, args.force, &used)?;
    }

    let Report { summaries, warnings, .. } = Report::read(&args.files)?;
    for warning in &warnings {
        output::warn(format::printable(warning));
    }
    if summaries.is_empty() {
        bail!("there is nothing to report; write trials with `headcount trials --out FILE`");
    }
    // If the summary cannot be written, the files still are.
    let printed = print(&summaries, args.json);
    if let Some(path) = &args.csv {
        files::write_atomically(path, &export::csv(&summaries)?)?;
    }
    if let Some(path) = &args.plot {
        chart::save(path, &summaries)?;
    }
    printed.map(|()| ExitCode::SUCCESS)
}

/// Prints tables, or one line of JSON for each point.
pub fn print(summaries: &[Summary], json: bool) -> Result<()> {
    #[derive(Serialize)]
    struct Line<'a> {
        #[serde(flatten)]
        summary: &'a Summary,
        fits: Fits,
    }
    if json {
        (with_fits(summaries).into_iter())
            .try_for_each(|(summary, fits)| output::json(&Line { summary, fits }))
    } else if summaries.is_empty() {
        Ok(())
    } else {
        output::line(text::render(summaries))
    }
}

/// Each summary with the fits of its series.
fn with_fits(summaries: &[Summary]) -> Vec<(&Summary, Fits)> {
    let mut places: Vec<_> = (Series::of(summaries).into_iter())
        .flat_map(|Series { members, fits, .. }| members.into_iter().map(move |at| (at, fits)))
        .collect();
    places.sort_by_key(|(place, _)| *place);
    (summaries.iter().zip(places.into_iter().map(|(_, fits)| fits))).collect()
}
