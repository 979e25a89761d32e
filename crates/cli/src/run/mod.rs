//! `headcount run`: one run, and the observers that watch it without changing it.

mod chart;
mod checkpoint;
mod grouping;
mod history;
mod profile;
mod series;
mod status;
mod summary;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use headcount_model::AnyProtocol;
use headcount_sim::Run;

use crate::args::{self, ProtocolArgs, SimulationArgs};
use crate::error::{Result, bail};
use crate::files::ExclusiveFile;
use crate::{files, format, output, plot};
use checkpoint::{Contents, Experiment, Saver};
use grouping::Grouping;
use history::History;
use profile::Profiler;
use status::Status;

#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("watch").args(["history", "plot"]).multiple(true))]
pub struct Args {
    #[command(flatten)]
    protocol: ProtocolArgs,
    #[command(flatten)]
    simulation: SimulationArgs,
    /// Print the run's record as one line of JSON
    #[arg(long)]
    json: bool,
    /// Also report the time in each stage and, with --json, the work of each engine
    #[arg(long)]
    profile: bool,
    /// Write the counts over time as CSV
    #[arg(long, value_name = "FILE.csv")]
    history: Option<PathBuf>,
    /// Draw the counts over time as SVG
    #[arg(long, value_name = "FILE.svg")]
    plot: Option<PathBuf>,
    /// The fields to count agents by, such as stage,role; stage+role joins two
    #[arg(long, value_name = "FIELDS", value_delimiter = ',', requires = "watch")]
    group_by: Vec<String>,
    /// The most rows in the history
    #[arg(long, value_name = "K", default_value = "1000", requires = "watch")]
    #[arg(value_parser = |text: &str| args::parse_between(text, 4, 100_000))]
    samples: usize,
    /// Save the run as it goes; the same command resumes it
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
    /// Replace an existing history or plot
    #[arg(long)]
    force: bool,
}

pub fn execute(args: &Args) -> Result<ExitCode> {
    let protocol = args.protocol.load()?;
    let file = args.checkpoint.as_deref().map(ExclusiveFile::open).transpose()?;
    let stored = file.as_ref().map(Contents::read).transpose()?.flatten();
    let stored_seed = stored.as_ref().map(|stored| stored.experiment.seed);
    let seed = (args.simulation.seed.or(stored_seed)).map_or_else(args::draw_seed, Ok)?;
    let experiment = Experiment::new(&protocol, &args.simulation, seed)?;
    let resumed = stored.as_ref().zip(args.checkpoint.as_deref());
    if let Some((stored, path)) = resumed {
        stored.check_continued_by(&experiment, path)?;
    }
    args.check_outputs(&protocol, stored.as_ref())?;
    let history = args.history(&protocol, stored.as_ref())?;

    let simulation = args.simulation.simulation(protocol.clone())?.seed(seed);
    let mut run = match resumed {
        Some((stored, path)) => simulation.resume(stored.restart_point(&protocol, path)?)?,
        None => simulation.start()?,
    };
    if resumed.is_some() {
        let time = format::significant(run.parallel_time(), 4);
        output::note(format_args!("resuming at time {time}, seed {seed}"));
    } else if args.simulation.seed.is_none() {
        output::note(format_args!("seed {seed}"));
    }

    let earlier = stored.as_ref().map(|stored| stored.profile.clone());
    let mut observers = Observers {
        protocol: &protocol,
        profiler: Profiler::new(earlier.unwrap_or_default(), args.profile, &protocol, &run),
        history,
        saver: file.map(|file| Saver::new(file, experiment, stored)),
    };
    let mut status = Status::new(&protocol, args.simulation.limit(&protocol)?);
    observers.observe(&run)?;
    while run.step()? {
        observers.observe(&run)?;
        status.observe(&protocol, &run);
    }
    drop(status);

    // If either of the files and the summary cannot be written, the other still is.
    let profile = observers.profiler.profile(&run);
    let written = observers.write_files(args, &run, seed);
    match args.json {
        true => summary::print_json(&protocol, seed, &run.outcome(), &profile, args.profile)?,
        false => summary::print_tables(&protocol, seed, &run.outcome(), &profile, args.profile)?,
    }
    written.map(|()| ExitCode::SUCCESS)
}

impl Args {
    fn check_outputs(&self, protocol: &AnyProtocol, stored: Option<&Contents>) -> Result<()> {
        let may_replace = |path| self.force || stored.is_some_and(|stored| stored.wrote(path));
        let mut taken: Vec<&Path> = protocol.path().into_iter().collect();
        if let Some(path) = &self.checkpoint {
            files::check_output("--checkpoint", path, stored.is_some(), &taken)?;
            taken.push(path);
        }
        if let Some(path) = &self.history {
            files::check_export("--history", path, may_replace(path), &taken)?;
            taken.push(path);
        }
        if let Some(path) = &self.plot {
            plot::check_path(path, may_replace(path), &taken)?;
        }
        Ok(())
    }

    /// The history to record. One that a checkpoint holds goes on even if nobody asks for it.
    fn history(
        &self,
        protocol: &AnyProtocol,
        stored: Option<&Contents>,
    ) -> Result<Option<History>> {
        let earlier = stored.and_then(|stored| stored.history.clone());
        if self.history.is_none() && self.plot.is_none() {
            return Ok(earlier);
        }
        let groupings = Grouping::choose(protocol, &self.group_by)?;
        let Some(earlier) = earlier else {
            if stored.is_some() {
                output::warn("the checkpoint holds no history, so it begins where the run resumes");
            }
            return Ok(Some(History::new(groupings, self.samples)));
        };
        if earlier.groupings != groupings || earlier.max_samples != self.samples {
            let fields: Vec<_> = earlier.groupings.iter().map(Grouping::to_string).collect();
            bail!(
                "the checkpoint's history has other settings; resume with --group-by {} --samples {}",
                fields.join(","),
                earlier.max_samples
            );
        }
        Ok(Some(earlier))
    }
}

/// The observers whose findings a checkpoint holds.
struct Observers<'a> {
    protocol: &'a AnyProtocol,
    profiler: Profiler,
    history: Option<History>,
    saver: Option<Saver>,
}

impl Observers<'_> {
    fn observe(&mut self, run: &Run<AnyProtocol>) -> Result<()> {
        self.profiler.observe(self.protocol, run);
        if let Some(history) = &mut self.history
            && history.is_due(run.interactions())
        {
            history.record(self.protocol, run.interactions(), &run.counts());
        }
        if let Some(saver) = &mut self.saver
            && saver.wants(run.checkpoint())
        {
            let (profile, history) = (self.profiler.profile(run), self.history.clone());
            saver.save(self.protocol, run.checkpoint(), profile, history)?;
        }
        Ok(())
    }

    fn write_files(mut self, args: &Args, run: &Run<AnyProtocol>, seed: u64) -> Result<()> {
        let Some(mut history) = self.history else {
            return Ok(());
        };
        history.finish(self.protocol, run.interactions(), &run.counts());
        let mut write = |path: &Path, contents: &[u8]| {
            let is_ours = self.saver.as_ref().is_some_and(|saver| saver.wrote(path));
            let target = match args.force || is_ours {
                true => path.to_owned(),
                false => files::free_name(path),
            };
            if target != path {
                let (taken, free) = (path.display(), target.display());
                output::warn(format_args!("{taken} was written during the run; using {free}"));
            }
            if let Some(saver) = &mut self.saver {
                saver.claim(contents)?;
            }
            files::write_atomically(&target, contents)
        };
        let n = run.population();
        if let Some(path) = &args.history {
            write(path, &series::to_csv(&history, n)?)?;
        }
        if let Some(path) = &args.plot {
            let title = format!("{}, seed {seed}", format::title(self.protocol));
            let anomaly = run.anomaly().map(|a| a.interaction as f64 / n as f64);
            write(path, chart::to_svg(&history, &title, n, anomaly)?.as_bytes())?;
        }
        Ok(())
    }
}
