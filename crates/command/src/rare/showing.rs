//! The `--history` and `--plot` of `headcount rare`: one failing run.

use std::path::Path;

use headcount_model::{AnyModel, AnyPlan, State, Words};
use headcount_rare::FailingRun;
use headcount_trials::Trials;
use headcount_watch::{Grouping, History};

use crate::error::{Result, bail};
use crate::watch::{self, WatchArgs, chart, csv};
use crate::{format, output};

pub struct Showing {
    title: String,
    words: Words,
    plan: AnyPlan,
    groupings: Vec<Grouping>,
    pub run: Option<FailingRun<State>>,
}

impl Showing {
    /// `None` if no file is asked for. It checks, before any work, that those can be written.
    pub fn plan(
        args: &WatchArgs,
        points: &[Trials<AnyModel>],
        out: Option<&Path>,
    ) -> Result<Option<Self>> {
        if args.every.is_some() {
            bail!("`rare` chooses the times of a failing run's rows itself; leave out --every");
        }
        let Some((model, settings)) = args.one_point(points, out)?.map(Trials::subject) else {
            return Ok(None);
        };
        let (title, groupings) = (format::title(model), args.groupings(model)?);
        Ok(Some(Self {
            title,
            words: model.words(),
            plan: model.plan(settings)?,
            groupings,
            run: None,
        }))
    }

    pub fn write(self, args: &WatchArgs, seed: u64) -> Result<()> {
        let Some(FailingRun { cause, rows, .. }) = self.run else {
            output::warn("there is no failing run to show, so no history is written");
            return Ok(());
        };
        let mut history = History::new(self.groupings);
        for row in rows {
            history.add_seen(&self.plan, row.interactions, row.time, row.counts);
        }
        if let Some(path) = &args.history {
            watch::write(path, &csv::history(&history)?, args.force)?;
        }
        if let Some(path) = &args.plot {
            let title = format!("{}, seed {seed}: a failing run ({cause})", self.title);
            watch::write(
                path,
                chart::to_svg(&history, &title, self.words, None)?.as_bytes(),
                args.force,
            )?;
        }
        Ok(())
    }
}
