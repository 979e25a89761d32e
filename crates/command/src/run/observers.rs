//! All that watches a run, and the files that it leaves.

use std::path::Path;

use headcount_model::{AnyModel, AnyPlan, AnyRun, State};
use headcount_process::Process;
use headcount_watch::{History, Pace, Trace};

use super::Args;
use super::checkpoint::Saver;
use super::profile::Profiler;
use crate::error::Result;
use crate::format;
use crate::watch::{self, chart, csv};

pub struct Observers<'a> {
    pub model: &'a AnyModel,
    pub plan: &'a AnyPlan,
    pub profiler: Profiler,
    pub history: Option<History<State>>,
    pub pace: Pace<'a>,
    pub trace: Option<Trace<State>>,
    pub saver: Option<Saver>,
}

impl Observers<'_> {
    /// Takes a step that passes no moment which is due. Returns whether the run goes on.
    pub fn step(&mut self, run: &mut AnyRun) -> Result<bool> {
        let due = self.history.as_ref().map(History::due).or_else(|| self.pace.due(run));
        Ok(match (&mut self.trace, due) {
            (Some(trace), _) => trace.step(run, due)?,
            (None, Some(due)) => run.step_to(due)?,
            (None, None) => run.step()?,
        })
    }

    pub fn observe(&mut self, run: &AnyRun) -> Result<()> {
        self.profiler.observe(self.model, run);
        if let Some(history) = &mut self.history {
            history.observe(self.plan, run)?;
        }
        if let Some(saver) = &mut self.saver
            && saver.wants(run.checkpoint())
        {
            let (profile, history) = (self.profiler.profile(run), self.history.clone());
            saver.save(self.model, run.checkpoint(), profile, history)?;
        }
        Ok(())
    }

    /// Whether the trace or the history has reached its limit.
    pub fn is_full(&self) -> bool {
        self.trace.as_ref().is_some_and(Trace::is_full)
            || self.history.as_ref().is_some_and(History::is_full)
    }

    pub fn write_files(mut self, args: &Args, run: &AnyRun, seed: u64) -> Result<()> {
        let mut write = |path: &Path, contents: &[u8]| {
            let is_ours = self.saver.as_ref().is_some_and(|saver| saver.wrote(path));
            if let Some(saver) = &mut self.saver {
                saver.claim(contents)?;
            }
            watch::write(path, contents, args.watch.force || is_ours)
        };
        if let Some((path, trace)) = args.trace.as_ref().zip(self.trace) {
            write(path, &csv::trace(&trace, self.model)?)?;
        }
        let Some(mut history) = self.history else {
            return Ok(());
        };
        history.finish(self.plan, run);
        if let Some(path) = &args.watch.history {
            write(path, &csv::history(&history)?)?;
        }
        if let Some(path) = &args.watch.plot {
            let title = format!("{}, seed {seed}", format::title(self.model));
            let anomaly = run.anomaly().map(|first| first.time(self.model.population()));
            write(path, chart::to_svg(&history, &title, self.model.words(), anomaly)?.as_bytes())?;
        }
        Ok(())
    }
}
