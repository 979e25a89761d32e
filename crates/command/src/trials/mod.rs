//! `headcount trials`.

mod ensemble;
pub mod sweep;

use headcount_model::AnyModel;
use headcount_protocols::number;
use headcount_trials::{Progress, Shard, Stop, Summary, TrialFile, Trials};

use crate::args::{ProtocolArgs, SimulationArgs};
use crate::error::{Result, bail};
use crate::exit::Exit;
use crate::experiment::{ExperimentArgs, PointBar};
use crate::interrupt::Interrupt;
use crate::watch::WatchArgs;
use crate::{format, output, report};
use ensemble::Gathering;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    protocol: ProtocolArgs,
    /// Stop each point after this many trials, counted over all shards
    #[arg(long, value_name = "K", value_parser = number::parse_count, allow_hyphen_values = true)]
    trials: Option<u64>,
    /// Stop each point after this many failures
    #[arg(long, value_name = "F", value_parser = number::parse_count, allow_hyphen_values = true)]
    failures: Option<u64>,
    #[command(flatten)]
    simulation: SimulationArgs,
    #[command(flatten)]
    experiment: ExperimentArgs,
    #[command(flatten)]
    watch: WatchArgs,
}

pub fn execute(args: &Args) -> Result<Exit> {
    let ExperimentArgs { threads, out, shard, json, .. } = &args.experiment;
    let mut points = sweep::expand(&args.protocol, &args.simulation)?;
    if let Some((ticks, text)) = args.watch.ticks()?.zip(args.watch.every.as_ref()) {
        let watched = |trials: Trials<_>| trials.every(ticks.clone()).given("--every", text);
        points = points.into_iter().map(watched).collect();
    }
    let mut gathering = Gathering::plan(&args.watch, &points, out.as_deref())?;
    let stop = args.stop()?;
    let shard = shard.unwrap_or_default();
    let open = |path: &_| TrialFile::open(path);
    let (file, seed) = args.experiment.open(args.simulation.seed, open, TrialFile::seed)?;
    let interrupt = Interrupt::catch()?;
    let plan: Vec<_> = points.iter().map(|trials| trials.point().clone()).collect();
    let mut file = (file.map(|file| file.begin(&plan, seed, stop, shard))).transpose()?;
    if args.simulation.seed.is_none() {
        output::note(format_args!("seed {seed}"));
    }
    if args.failures.is_some() && shard != Shard::default() {
        output::warn(
            "each shard runs to --failures of its own, and `report` counts only the first so many \
             of all shards; --trials wastes no work",
        );
    }

    let trials = points.into_iter().map(|trials| {
        let trials = trials.seed(seed).stop(stop).shard(shard);
        match *threads {
            Some(threads) => trials.threads(threads),
            None => trials,
        }
    });
    let mut summaries = Vec::new();
    let result = run_all(trials, file.as_mut(), gathering.as_mut(), &interrupt, &mut summaries);
    // What was finished before an error is still worth having.
    let written = gathering.map(|gathering| gathering.write(&args.watch, seed));
    report::print(&summaries, *json)?;
    result.and(written.transpose())?;
    Ok(args.experiment.status(&interrupt))
}

impl Args {
    fn stop(&self) -> Result<Stop> {
        let mut stop = self.trials.map(Stop::after).unwrap_or_default();
        if let Some(failures) = self.failures {
            stop = stop.or_failures(failures);
        }
        if let Some(budget) = self.experiment.budget {
            stop = stop.or_budget(budget);
        }
        if stop == Stop::default() {
            bail!("say when to stop, as in --trials 1000, --failures 50 or --budget 10m");
        }
        stop.check()?;
        Ok(stop)
    }
}

/// Runs the points in turn, until the end, an error or an interruption.
fn run_all(
    points: impl ExactSizeIterator<Item = Trials<AnyModel>>,
    mut file: Option<&mut TrialFile>,
    mut gathering: Option<&mut Gathering>,
    interrupt: &Interrupt,
    summaries: &mut Vec<Summary>,
) -> Result<()> {
    let count = points.len();
    for (trials, number) in points.zip(1..) {
        let mut bar = PointBar::new(trials.point(), number, count, true);
        let watch = |progress: &Progress| {
            let (done, failed) = (format::count(progress.trials), format::count(progress.failures));
            bar.show(progress.fraction, progress.trials, &format!("{failed} of {done} failed"));
            interrupt.flow()
        };
        summaries.push(match (gathering.as_deref_mut(), file.as_deref_mut()) {
            (Some(gathering), file) => gathering.run(&trials, file, watch)?,
            (None, Some(file)) => trials.run_into(file, watch)?,
            (None, None) => trials.run_watched(watch)?,
        });
        if interrupt.flow().is_break() {
            break;
        }
    }
    Ok(())
}
