//! Histories, ensembles and traces as files.

mod axes;
pub mod bands;
pub mod chart;
pub mod csv;

use std::path::{Path, PathBuf};

use headcount_model::AnyModel;
use headcount_process::Time;
use headcount_trials::Trials;
use headcount_watch::{Grouping, Ticks};

use crate::error::{Error, Result, bail};
use crate::{files, plot};

/// What to record of the counts over time.
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("watch").args(["history", "plot"]).multiple(true))]
pub struct WatchArgs {
    /// Write the counts over time as CSV
    #[arg(long, value_name = "FILE.csv")]
    pub history: Option<PathBuf>,
    /// Draw the counts over time as SVG
    #[arg(long, value_name = "FILE.svg")]
    pub plot: Option<PathBuf>,
    /// Look at exactly each multiple of this time; with the seed, it fixes the run
    #[arg(long, value_name = "DT", allow_hyphen_values = true)]
    pub every: Option<String>,
    /// The fields to count agents by, such as stage,role; stage+role joins two
    #[arg(long, value_name = "FIELDS", value_delimiter = ',', requires = "watch")]
    group_by: Vec<String>,
    /// Replace existing output files
    #[arg(long)]
    pub force: bool,
}

impl WatchArgs {
    pub fn wants_files(&self) -> bool {
        self.history.is_some() || self.plot.is_some()
    }

    pub fn ticks(&self) -> Result<Option<Ticks>> {
        let ticks = self.every.as_ref().map(|step| Ticks::new(step.parse::<Time>()?));
        ticks.transpose().map_err(|error| Error::new(format!("--every: {error}")))
    }

    pub fn groupings(&self, model: &AnyModel) -> Result<Vec<Grouping>> {
        model.groupings(&self.group_by).map_err(|error| Error::new(format!("--group-by: {error}")))
    }

    /// The point of a sweep to record, if any is to be. It checks that the files can be written.
    pub fn one_point<'a>(
        &self,
        points: &'a [Trials<AnyModel>],
        out: Option<&Path>,
    ) -> Result<Option<&'a Trials<AnyModel>>> {
        let trials = match points {
            _ if !self.wants_files() => return Ok(None),
            [trials] => trials,
            _ => bail!("--history and --plot show one point; give one value for -n and each -p"),
        };
        let mut taken = trials.subject().0.path().into_iter().chain(out).collect();
        self.check_outputs(&mut taken, |_| false)?;
        Ok(Some(trials))
    }

    /// Checks, before any work, that the files can be written, and adds them to the `taken` ones.
    pub fn check_outputs<'a>(
        &'a self,
        taken: &mut Vec<&'a Path>,
        is_ours: impl Fn(&Path) -> bool,
    ) -> Result<()> {
        if let Some(path) = &self.history {
            files::check_export("--history", path, self.force || is_ours(path), taken)?;
            taken.push(path);
        }
        if let Some(path) = &self.plot {
            plot::check_path(path, self.force || is_ours(path), taken)?;
            taken.push(path);
        }
        Ok(())
    }
}

/// Writes a result. Unless it `may_replace` one, a file that appeared during the work is spared.
pub fn write(path: &Path, contents: &[u8], may_replace: bool) -> Result<()> {
    let target = if may_replace { path.to_owned() } else { files::free_name(path) };
    if target != path {
        let (taken, free) = (path.display(), target.display());
        crate::output::warn(format_args!("{taken} was written during the run; using {free}"));
    }
    files::write_atomically(&target, contents)
}
