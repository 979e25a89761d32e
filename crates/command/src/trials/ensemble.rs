//! The `--history` and `--plot` of `headcount trials`.

use std::ops::ControlFlow;
use std::path::Path;

use headcount_model::{AnyModel, Words};
use headcount_trials::{Progress, Summary, TrialFile, Trials};
use headcount_watch::{Ensemble, Grouping};

use crate::error::{Result, bail};
use crate::watch::{self, WatchArgs, bands, csv};
use crate::{format, output};

/// The ensemble of the one point that is run.
pub struct Gathering {
    title: String,
    words: Words,
    groupings: Vec<Grouping>,
    ensemble: Option<Ensemble>,
}

impl Gathering {
    /// `None` if no file is asked for. It checks, before any work, that those can be written.
    pub fn plan(
        args: &WatchArgs,
        points: &[Trials<AnyModel>],
        out: Option<&Path>,
    ) -> Result<Option<Self>> {
        if args.wants_files() && args.every.is_none() {
            bail!("trials are compared at common times; give their spacing, as in --every 1");
        }
        let Some((model, _)) = args.one_point(points, out)?.map(Trials::subject) else {
            return Ok(None);
        };
        let (title, groupings) = (format::title(model), args.groupings(model)?);
        Ok(Some(Self { title, words: model.words(), groupings, ensemble: None }))
    }

    pub fn run(
        &mut self,
        trials: &Trials<AnyModel>,
        file: Option<&mut TrialFile>,
        watch: impl FnMut(&Progress) -> ControlFlow<()>,
    ) -> Result<Summary> {
        let (summary, ensemble) = trials.run_with_ensemble(self.groupings.clone(), file, watch)?;
        if ensemble.trials() < summary.trials.max(1) {
            output::warn("no history is written, since it was not gathered in full");
        } else {
            self.ensemble = Some(ensemble);
        }
        Ok(summary)
    }

    pub fn write(self, args: &WatchArgs, seed: u64) -> Result<()> {
        let Some(ensemble) = self.ensemble else { return Ok(()) };
        if let Some(path) = &args.history {
            watch::write(path, &csv::ensemble(&ensemble)?, args.force)?;
        }
        if let Some(path) = &args.plot {
            let trials = format::count(ensemble.trials());
            let title =
                format!("mean and 5% to 95% of {trials} trials: {}, seed {seed}", self.title);
            watch::write(
                path,
                bands::to_svg(&ensemble, &title, self.words)?.as_bytes(),
                args.force,
            )?;
        }
        Ok(())
    }
}
