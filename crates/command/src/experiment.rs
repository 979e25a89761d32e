//! What `trials` and `rare` share: points that run in turn, on threads and shards, into a file.

use std::path::{Path, PathBuf};

use std::time::{Duration, Instant};

use headcount_trials::{Point, Shard};
use indicatif::ProgressBar;

use crate::error::{Error, Result, bail};
use crate::exit::Exit;
use crate::interrupt::Interrupt;
use crate::reminder::Reminder;
use crate::{args, files, format, output, progress};

const BAR_LENGTH: u64 = 1_000_000;

#[derive(clap::Args)]
pub struct ExperimentArgs {
    /// Start no more work on a point after this wall time: 90s, 10m, 1.5h, 2d
    #[arg(long, value_name = "TIME", value_parser = parse_budget, allow_hyphen_values = true)]
    pub budget: Option<Duration>,
    /// Number of threads; all cores if absent
    #[arg(long, value_name = "N", value_parser = |text: &str| args::parse_between(text, 1, 4096))]
    pub threads: Option<usize>,
    /// Store results here as they finish; the same command then goes on where it stopped
    #[arg(long, value_name = "FILE.jsonl")]
    pub out: Option<PathBuf>,
    /// Run only the trials or replicas whose index is I modulo N; I counts from 0
    #[arg(long, value_name = "I/N", allow_hyphen_values = true)]
    pub shard: Option<Shard>,
    /// Print one JSON object for each point
    #[arg(long)]
    pub json: bool,
}

impl ExperimentArgs {
    /// The file of `--out`, and the seed: the one `given`, else the file's, else a new one.
    pub fn open<F, E: Into<Error>>(
        &self,
        given: Option<u64>,
        open: impl FnOnce(&Path) -> Result<F, E>,
        seed_of: impl FnOnce(&F) -> Option<u64>,
    ) -> Result<(Option<F>, u64)> {
        if let Some(path) = &self.out {
            files::check_apart_from_stdout("--out", path)?;
        }
        if !self.out.as_ref().is_some_and(|path| path.exists()) {
            // Refuse now, so as to leave no empty file behind.
            self.check_shard_has(given)?;
        }
        let file = self.out.as_deref().map(open).transpose().map_err(Into::into)?;
        let seed = given.or(file.as_ref().and_then(seed_of));
        self.check_shard_has(seed)?;
        Ok((file, seed.map_or_else(args::draw_seed, Ok)?))
    }

    fn check_shard_has(&self, seed: Option<u64>) -> Result<()> {
        if self.shard.is_some() && seed.is_none() {
            bail!(
                "shards form one experiment only if they share a seed; give each the same --seed"
            );
        }
        Ok(())
    }

    /// The exit status. After an interruption, it says how to go on.
    pub fn status(&self, interrupt: &Interrupt) -> Exit {
        let Some(status) = interrupt.status() else { return Exit::SUCCESS };
        output::note(match self.out {
            Some(_) => "interrupted; the same command goes on from here",
            None => "interrupted; with --out, the same command would go on from here",
        });
        status
    }
}

/// The progress bar of one point.
pub struct PointBar {
    bar: ProgressBar,
    name: String,
    is_new: bool,
    reminder: Reminder,
}

impl PointBar {
    /// For the point with this `number`, counted from 1, among `count`.
    pub fn new(point: &Point, number: usize, count: usize, may_never_end: bool) -> Self {
        let place = match count {
            1 => String::new(),
            _ => format!("; point {number} of {count}"),
        };
        let may_never_end =
            may_never_end && point.fingerprint.is_some() && !point.given.contains_key("--until");
        Self {
            bar: progress::bar(BAR_LENGTH),
            name: format!("{place}: {}", format::printable(&point.to_string())),
            is_new: true,
            reminder: Reminder::new(may_never_end, Instant::now()),
        }
    }

    /// `finished` counts the trials or replicas so far.
    pub fn show(&mut self, fraction: f64, finished: u64, message: &str) {
        self.bar.set_position((fraction * BAR_LENGTH as f64) as u64);
        if std::mem::take(&mut self.is_new) {
            // What was stored took no time, and would make the ETA too short.
            self.bar.reset_eta();
        }
        if finished == 0 && self.reminder.is_due(Instant::now()) {
            self.bar.suspend(|| output::note(Reminder::TEXT));
        }
        self.bar.set_message(format!("{message}{}", self.name));
    }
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
