//! `headcount run`: one run, and the observers that watch it.

mod checkpoint;
mod migration;
mod observers;
mod profile;
mod status;
mod summary;

use std::path::{Path, PathBuf};

use std::thread::available_parallelism;

use headcount_model::{AnyModel, State};
use headcount_process::{Error, Plan, Process};
use headcount_watch::{Grouping, History, Pace, Rows, Trace};

use crate::args::{self, ProtocolArgs, SimulationArgs};
use crate::error::{Result, bail};
use crate::exit::Exit;
use crate::files::ExclusiveFile;
use crate::watch::WatchArgs;
use crate::{files, format, output};
use checkpoint::{Contents, Experiment, Saver};
use observers::Observers;
use profile::Profiler;
use status::Status;

#[derive(clap::Args)]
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
    #[command(flatten)]
    watch: WatchArgs,
    /// The most rows in the history, if there is no --every
    #[arg(
        long,
        value_name = "K",
        default_value = "1000",
        requires = "watch",
        conflicts_with = "every"
    )]
    #[arg(value_parser = |text: &str| args::parse_between(text, 4, 100_000))]
    samples: usize,
    /// Write each interaction that changes a state, or each reaction, as CSV; for up to 10^6 of them
    #[arg(long, value_name = "FILE.csv", conflicts_with = "checkpoint")]
    trace: Option<PathBuf>,
    /// Save the run as it goes; the same command resumes it
    #[arg(long, value_name = "FILE")]
    checkpoint: Option<PathBuf>,
    /// The most threads to use, which never changes the result; default: all cores
    #[arg(long, value_name = "N", value_parser = |text: &str| args::parse_between(text, 1, 4096))]
    threads: Option<usize>,
}

pub fn execute(args: &Args) -> Result<Exit> {
    let model = args.protocol.load()?.continuous(args.simulation.continuous);
    let (mut settings, ticks) = (args.simulation.settings(&model)?, args.watch.ticks()?);
    settings.threads = args.threads.unwrap_or(available_parallelism().map_or(1, usize::from));
    let file = args.checkpoint.as_deref().map(ExclusiveFile::open).transpose()?;
    let stored = file.as_ref().map(Contents::read).transpose()?.flatten();
    let stored_seed = stored.as_ref().map(|stored| stored.experiment.seed);
    let seed = (args.simulation.seed.or(stored_seed)).map_or_else(args::draw_seed, Ok)?;
    // Its fingerprint spells out every rule, which takes seconds for millions.
    let experiment = || Experiment::new(&model, &settings, ticks.as_ref(), seed);
    let resumed = stored.as_ref().zip(args.checkpoint.as_deref());
    if let Some((stored, path)) = resumed {
        stored.check_continued_by(&experiment(), path)?;
    }
    args.check_outputs(&model, stored.as_ref())?;
    let (mut history, samples) = args.history(&model, stored.as_ref())?;

    let plan = model.plan(&settings)?;
    let mut run = match resumed {
        Some((stored, path)) => plan.relaunch(stored.restart_point(&model, path)?)?,
        None => plan.launch(seed)?,
    };
    if let Some(history) = &mut history {
        history.begin(&plan, &run, ticks.clone().map_or(Rows::at_most(samples), Rows::at))?;
    }
    if resumed.is_some() {
        let time = format::significant(run.time(), 4);
        output::note(format_args!("resuming at time {time}, seed {seed}"));
    } else if args.simulation.seed.is_none() {
        output::note(format_args!("seed {seed}"));
    }

    let earlier = stored.as_ref().map(|stored| stored.profile.clone());
    let mut observers = Observers {
        model: &model,
        plan: &plan,
        profiler: Profiler::new(earlier.unwrap_or_default(), args.profile, &model, &run),
        history,
        pace: Pace::new(ticks.as_ref()),
        trace: args.trace.as_ref().map(|_| Trace::default()),
        saver: file.map(|file| Saver::new(file, experiment(), samples, stored)),
    };
    let mut status = Status::new(&model, &settings);
    let mut watch = || -> Result<()> {
        observers.observe(&run)?;
        while observers.step(&mut run)? {
            observers.observe(&run)?;
            status.observe(&model, &run);
        }
        Ok(())
    };
    let watched = watch();
    drop(status);
    if let Err(error) = watched {
        // Where an observer or a count is full, the run is sound and worth keeping up to there.
        if observers.is_full() || matches!(run.step_to(run.now()), Err(Error::Explosion { .. })) {
            observers.write_files(args, &run, seed)?;
        }
        return Err(error);
    }

    // If either of the files and the summary cannot be written, the other still is.
    let profile = observers.profiler.profile(&run);
    let written = observers.write_files(args, &run, seed);
    match args.json {
        true => summary::print_json(&model, seed, &run.outcome(), &profile, args.profile)?,
        false => summary::print_tables(&model, seed, &run.outcome(), &profile, args.profile)?,
    }
    written.map(|()| Exit::SUCCESS)
}

impl Args {
    fn check_outputs(&self, model: &AnyModel, stored: Option<&Contents>) -> Result<()> {
        let mut taken: Vec<&Path> = model.path().into_iter().collect();
        if let Some(path) = &self.checkpoint {
            files::check_output("--checkpoint", path, stored.is_some(), &taken)?;
            taken.push(path);
        }
        self.watch.check_outputs(&mut taken, |path| stored.is_some_and(|file| file.wrote(path)))?;
        match &self.trace {
            Some(path) => files::check_export("--trace", path, self.watch.force, &taken),
            None => Ok(()),
        }
    }

    /// The history to record, with its most rows. One that a checkpoint holds goes on even if
    /// nobody asks for it.
    fn history(
        &self,
        model: &AnyModel,
        stored: Option<&Contents>,
    ) -> Result<(Option<History<State>>, usize)> {
        let earlier = stored.and_then(|stored| Some((stored.history.clone()?, stored.samples)));
        if !self.watch.wants_files() {
            let (history, samples) = earlier.unzip();
            return Ok((history, samples.unwrap_or(self.samples)));
        }
        let groupings = self.watch.groupings(model)?;
        let Some((earlier, samples)) = earlier else {
            if stored.is_some() {
                output::warn("the checkpoint holds no history, so it begins where the run resumes");
            }
            return Ok((Some(History::new(groupings)), self.samples));
        };
        if earlier.groupings() != groupings || samples != self.samples {
            let fields: Vec<_> = earlier.groupings().iter().map(Grouping::to_string).collect();
            let rows = self.watch.every.is_none().then(|| format!(" --samples {samples}"));
            bail!(
                "the checkpoint's history has other settings; resume with --group-by {}{}",
                fields.join(","),
                rows.unwrap_or_default()
            );
        }
        Ok((Some(earlier), samples))
    }
}
