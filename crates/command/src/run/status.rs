//! The progress bar of one run.

use std::time::{Duration, Instant};

use headcount_model::{AnyModel, AnyRun};
use headcount_process::{Process, Settings};
use indicatif::ProgressBar;

use crate::reminder::Reminder;
use crate::{format, output, progress};

const REDRAW_EVERY: Duration = Duration::from_millis(100);
const BAR_LENGTH: u64 = 1_000_000;

pub struct Status {
    bar: Option<ProgressBar>,
    drawn: Instant,
    reminder: Reminder,
}

impl Status {
    pub fn new(model: &AnyModel, settings: &Settings) -> Self {
        let may_never_end = settings.end.is_none() && model.path().is_some();
        Self {
            bar: None,
            drawn: Instant::now(),
            reminder: Reminder::new(may_never_end, Instant::now()),
        }
    }

    pub fn observe(&mut self, model: &AnyModel, run: &AnyRun) {
        let now = Instant::now();
        if now - self.drawn < REDRAW_EVERY {
            return;
        }
        self.drawn = now;
        if self.reminder.is_due(now) {
            self.bar = None;
            output::note(Reminder::TEXT);
        }
        self.draw(model, run);
    }

    fn draw(&mut self, model: &AnyModel, run: &AnyRun) {
        let (stage, share_of_rounds) = model.progress(&run.counts()).unzip();
        // Rounds say nothing about the time that the fallback needs.
        let share_of_rounds = share_of_rounds.filter(|_| run.anomaly().is_none());
        let share_of_limit = run.end().map(|end| run.time() / run.clock().time_of(end));
        let share = share_of_rounds.into_iter().chain(share_of_limit).reduce(f64::max);
        let position = share.map(|share| (share * BAR_LENGTH as f64) as u64);
        self.bar.take_if(|bar| bar.length().is_some() != position.is_some());
        let bar = self.bar.get_or_insert_with(|| match position {
            Some(position) => {
                // What was done before a resumption must not count as speed.
                let bar = progress::bar(BAR_LENGTH).with_position(position);
                bar.reset_eta();
                bar
            }
            None => progress::spinner(),
        });
        let stage = stage.map(|stage| stage + ", ").unwrap_or_default();
        let time = format::significant(run.time(), 3);
        bar.set_message(format!("{stage}time {time}, {}", run.engine()));
        match position {
            Some(position) => bar.set_position(position),
            None => bar.tick(),
        }
    }
}
