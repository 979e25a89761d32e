//! `headcount rare`.

mod question;
mod showing;

use headcount_model::AnyModel;
use headcount_protocols::number;
use headcount_rare::{Goal, Progress, Rare, ReplicaFile, Summary};
use headcount_trials::Shard;

use crate::args::{ProtocolArgs, SimulationArgs};
use crate::error::Result;
use crate::exit::Exit;
use crate::experiment::{ExperimentArgs, PointBar};
use crate::interrupt::Interrupt;
use crate::trials::sweep;
use crate::watch::WatchArgs;
use crate::{output, report};
use question::QuestionArgs;
use showing::Showing;

#[derive(clap::Args)]
#[command(mut_arg("every", |every| every.hide(true)))]
#[command(mut_arg("history", |arg| arg.help("Write the counts of one failing run as CSV")))]
#[command(mut_arg("plot", |arg| arg.help("Draw the counts of one failing run as SVG")))]
pub struct Args {
    #[command(flatten)]
    protocol: ProtocolArgs,
    #[command(flatten)]
    question: QuestionArgs,
    /// Stop each point when its 95% interval is within this share of the estimate
    #[arg(long, value_name = "SHARE", default_value = "20%", allow_hyphen_values = true)]
    #[arg(value_parser = parse_share)]
    error: f64,
    /// Stop each point after this many replicas instead, counted over all shards
    #[arg(long, value_name = "K", value_parser = number::parse_count, allow_hyphen_values = true)]
    #[arg(conflicts_with = "error")]
    replicas: Option<u64>,
    #[command(flatten)]
    simulation: SimulationArgs,
    #[command(flatten)]
    experiment: ExperimentArgs,
    #[command(flatten)]
    watch: WatchArgs,
}

pub fn execute(args: &Args) -> Result<Exit> {
    let ExperimentArgs { budget, threads, out, shard, json } = &args.experiment;
    let is_bounded = args.question.slower_than.is_some();
    let simulation = SimulationArgs { is_bounded, ..args.simulation.clone() };
    let points = sweep::expand(&args.protocol, &simulation)?;
    let mut showing = Showing::plan(&args.watch, &points, out.as_deref())?;
    let points = points.into_iter().map(|trials| args.question.ask(trials));
    let points = points.collect::<Result<Vec<_>>>()?;
    let goal = args.replicas.map_or(Goal::error(args.error), Goal::replicas);
    let goal = budget.map_or(goal, |budget| goal.or_budget(budget));
    goal.check()?;
    let shard = shard.unwrap_or_default();
    let open = |path: &_| ReplicaFile::open(path);
    let (mut file, seed) = args.experiment.open(args.simulation.seed, open, ReplicaFile::seed)?;
    let interrupt = Interrupt::catch()?;

    let points = points.into_iter().map(|rare| {
        let rare = rare.seed(seed).goal(goal).shard(shard).failing_run(showing.is_some());
        threads.iter().fold(rare, |rare, threads| rare.threads(*threads))
    });
    let points: Vec<_> = points.collect();
    if let Some(file) = &mut file {
        Rare::begin(&points, file)?;
    }
    if args.simulation.seed.is_none() {
        output::note(format_args!("seed {seed}"));
    }
    if args.replicas.is_none() && shard != Shard::default() {
        output::warn(
            "each shard runs to --error on its own, and `report` counts only as many replicas as \
             one command would; --replicas wastes no work",
        );
    }

    let mut summaries = Vec::new();
    let result = run_all(&points, file.as_mut(), showing.as_mut(), &interrupt, &mut summaries);
    // What was finished before an error is still worth having.
    let written = showing.map(|showing| showing.write(&args.watch, seed));
    report::print_rare(&summaries, *json)?;
    result.and(written.transpose())?;
    Ok(args.experiment.status(&interrupt))
}

/// Runs the points in turn, until the end, an error or an interruption.
fn run_all(
    points: &[Rare<AnyModel>],
    mut file: Option<&mut ReplicaFile>,
    mut showing: Option<&mut Showing>,
    interrupt: &Interrupt,
    summaries: &mut Vec<Summary>,
) -> Result<()> {
    for (rare, number) in points.iter().zip(1..) {
        // No reminder: the search for the event says so itself if runs do not end.
        let mut bar = PointBar::new(rare.point(), number, points.len(), false);
        let watch = |progress: &Progress| {
            bar.show(progress.fraction, progress.replicas, &progress.to_string());
            interrupt.flow()
        };
        let measurement = match file.as_deref_mut() {
            Some(file) => rare.run_into(file, watch)?,
            None => rare.run_watched(watch)?,
        };
        summaries.push(measurement.summary);
        if let Some(showing) = showing.as_deref_mut() {
            showing.run = measurement.failing_run;
        }
        if interrupt.flow().is_break() {
            break;
        }
    }
    Ok(())
}

fn parse_share(text: &str) -> Result<f64, String> {
    let share = match text.trim().strip_suffix('%') {
        Some(percent) => percent.trim().parse().map(|percent: f64| percent / 100.0),
        None => text.trim().parse(),
    };
    (share.ok().filter(|share| Goal::error(*share).check().is_ok()))
        .ok_or_else(|| "write a share from 0.1% to 100%, such as 20% or 0.2".to_owned())
}
