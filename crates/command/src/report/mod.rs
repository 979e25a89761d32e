//! `headcount report`, and the summary that it shares with `headcount trials` and `headcount rare`.

mod axis;
mod chart;
mod export;
mod figure;
mod names;
mod rare;
mod text;

use std::path::{Path, PathBuf};

use headcount_trials::{Fits, Report, Series, Summary};
use serde::Serialize;

use crate::error::{Result, bail};
use crate::exit::Exit;
use crate::{files, format, output, plot};
pub use rare::print as print_rare;

#[derive(clap::Args)]
pub struct Args {
    /// Files that `headcount trials --out` or `headcount rare --out` wrote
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
    /// Replace an existing CSV file or plot; stored results are never replaced
    #[arg(long)]
    force: bool,
}

pub fn execute(args: &Args) -> Result<Exit> {
    let mut used: Vec<&Path> = args.files.iter().map(PathBuf::as_path).collect();
    if let Some(path) = &args.csv {
        files::check_export("--csv", path, args.force, &used)?;
        used.push(path);
    }
    if let Some(path) = &args.plot {
        plot::check_path(path, args.force, &used)?;
    }

    let (replica_files, trial_files): (Vec<_>, Vec<_>) =
        args.files.iter().partition(|path| headcount_rare::Report::is_replica_file(path));
    if args.csv.is_some() && !replica_files.is_empty() && !trial_files.is_empty() {
        bail!("trials and replicas have different columns; give --csv files of one kind");
    }
    let (trials, replicas) =
        (Report::read(trial_files)?, headcount_rare::Report::read(replica_files)?);
    for warning in trials.warnings.iter().chain(&replicas.warnings) {
        output::warn(format::printable(warning));
    }
    let (trials, replicas) = (trials.summaries, replicas.summaries);
    if trials.is_empty() && replicas.is_empty() {
        bail!("there is nothing to report; write trials with `headcount trials --out FILE`");
    }
    // If the summary cannot be written, the files still are.
    let mut printed = print(&trials, args.json);
    if !args.json && !trials.is_empty() && !replicas.is_empty() {
        printed = printed.and(output::line(""));
    }
    let printed = printed.and(print_rare(&replicas, args.json));
    if let Some(path) = &args.csv {
        let csv = if trials.is_empty() { rare::csv(&replicas) } else { export::csv(&trials) };
        files::write_atomically(path, &csv?)?;
    }
    if let Some(path) = &args.plot {
        chart::save(path, &figure::Figure::new(&trials, &replicas))?;
    }
    printed.map(|()| Exit::SUCCESS)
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
