//! `headcount trials`.

mod ensemble;
mod sweep;

use std::path::PathBuf;
use std::process::ExitCode;
use std::time::{Duration, Instant};

use headcount_model::AnyProtocol;
use headcount_protocols::number;
use headcount_trials::{Progress, Shard, Stop, Summary, TrialFile, Trials};

use crate::args::{self, ProtocolArgs, SimulationArgs};
use crate::error::{Result, bail};
use crate::interrupt::Interrupt;
use crate::reminder::Reminder;
use crate::watch::WatchArgs;
use crate::{files, format, output, progress, report};
use ensemble::Gathering;

const BAR_LENGTH: u64 = 1_000_000;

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
    /// Start no more trials of a point after this wall time: 90s, 10m, 1.5h, 2d
    #[arg(long, value_name = "TIME", value_parser = parse_budget, allow_hyphen_values = true)]
    budget: Option<Duration>,
    #[command(flatten)]
    simulation: SimulationArgs,
    /// Number of threads; all cores if absent
    #[arg(long, value_name = "N", value_parser = |text: &str| args::parse_between(text, 1, 4096))]
    threads: Option<usize>,
    /// Store each trial here; the same command then goes on where it stopped
    #[arg(long, value_name = "FILE.jsonl")]
    out: Option<PathBuf>,
    /// Run only the trials whose index is I modulo N; I counts from 0
    #[arg(long, value_name = "I/N", allow_hyphen_values = true)]
    shard: Option<Shard>,
    #[command(flatten)]
    watch: WatchArgs,
    /// Print one JSON object for each point
    #[arg(long)]
    json: bool,
}

pub fn execute(args: &Args) -> Result<ExitCode> {
    let mut points = sweep::expand(&args.protocol, &args.simulation)?;
    if let Some((ticks, text)) = args.watch.ticks()?.zip(args.watch.every.as_ref()) {
        let watched = |trials: Trials<_>| trials.every(ticks.clone()).given("--every", text);
        points = points.into_iter().map(watched).collect();
    }
    let mut gathering = Gathering::plan(&args.watch, &points, args.out.as_deref())?;
    let stop = args.stop()?;
    let shard = args.shard.unwrap_or_default();
    if let Some(path) = &args.out {
        files::check_apart_from_stdout("--out", path)?;
    }
    let is_stored = (args.out.as_ref()).is_some_and(|path| path.exists());
    if !is_stored {
        // Refuse now, so as to leave no empty file behind.
        args.check_shard_has_seed(None)?;
    }
    let file = args.out.as_ref().map(TrialFile::open).transpose()?;
    let stored_seed = file.as_ref().and_then(TrialFile::seed);
    args.check_shard_has_seed(stored_seed)?;
    let seed = (args.simulation.seed.or(stored_seed)).map_or_else(args::draw_seed, Ok)?;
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
        match args.threads {
            Some(threads) => trials.threads(threads),
            None => trials,
        }
    });
    let mut summaries = Vec::new();
    let result = run_all(trials, file.as_mut(), gathering.as_mut(), &interrupt, &mut summaries);
    // What was finished before an error is still worth having.
    let written = gathering.map(|gathering| gathering.write(&args.watch, seed));
    report::print(&summaries, args.json)?;
    result.and(written.transpose())?;
    let Some(status) = interrupt.status() else {
        return Ok(ExitCode::SUCCESS);
    };
    output::note(match args.out {
        Some(_) => "interrupted; the same command goes on from here",
        None => "interrupted; with --out, the same command would go on from here",
    });
    Ok(status)
}

impl Args {
    fn stop(&self) -> Result<Stop> {
        let mut stop = self.trials.map(Stop::after).unwrap_or_default();
        if let Some(failures) = self.failures {
            stop = stop.or_failures(failures);
        }
        if let Some(budget) = self.budget {
            stop = stop.or_budget(budget);
        }
        if stop == Stop::default() {
            bail!("say when to stop, as in --trials 1000, --failures 50 or --budget 10m");
        }
        stop.check()?;
        Ok(stop)
    }

    fn check_shard_has_seed(&self, stored_seed: Option<u64>) -> Result<()> {
        if self.shard.is_some() && self.simulation.seed.or(stored_seed).is_none() {
            bail!(
                "shards form one experiment only if they share a seed; give each the same --seed"
            );
        }
        Ok(())
    }
}

/// Runs the points in turn, until the end, an error or an interruption.
fn run_all(
    points: impl ExactSizeIterator<Item = Trials<AnyProtocol>>,
    mut file: Option<&mut TrialFile>,
    mut gathering: Option<&mut Gathering>,
    interrupt: &Interrupt,
    summaries: &mut Vec<Summary>,
) -> Result<()> {
    let count = points.len();
    for (trials, number) in points.zip(1..) {
        let place = match count {
            1 => String::new(),
            _ => format!("; point {number} of {count}"),
        };
        let name = format::printable(&trials.point().to_string());
        let bar = progress::bar(BAR_LENGTH);
        let mut is_first = true;
        let point = trials.point();
        let may_never_end = point.fingerprint.is_some() && point.until_interactions.is_none();
        let mut reminder = Reminder::new(may_never_end, Instant::now());
        let watch = |progress: &Progress| {
            bar.set_position((progress.fraction * BAR_LENGTH as f64) as u64);
            if std::mem::take(&mut is_first) {
                // Stored trials took no time, and would make the ETA too short.
                bar.reset_eta();
            }
            if progress.trials == 0 && reminder.is_due(Instant::now()) {
                bar.suspend(|| output::note(Reminder::TEXT));
            }
            let (done, failed) = (format::count(progress.trials), format::count(progress.failures));
            bar.set_message(format!("{failed} of {done} failed{place}: {name}"));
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

fn parse_budget(text: &str) -> Result<Duration, &'static str> {
    let number = text.trim().trim_end_matches(char::is_alphabetic);
    let unit = match &text.trim()[number.len()..] {
        "ms" => 1e-3,
        "" | "s" => 1.0,
        "m" | "min" => 60.0,
        "h" => 3600.0,
        "d" => 86400.0,
        _ => f64::NAN,
    };
    (number.trim().parse().ok())
        .and_then(|number: f64| Duration::try_from_secs_f64(number * unit).ok())
        .filter(|budget| !budget.is_zero())
        .ok_or("write a time above 0 with one unit, such as 90s, 10m, 1.5h or 2d")
}
