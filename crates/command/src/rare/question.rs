//! Which event to measure, and what steers towards it.

use headcount_model::AnyModel;
use headcount_rare::{Event, Rare};
use headcount_trials::Trials;

use crate::error::{Error, Result};

#[derive(clap::Args)]
pub struct QuestionArgs {
    /// Measure the chance that a run is not silent by this time, in place of a failure
    #[arg(long, value_name = "T", allow_hyphen_values = true, conflicts_with = "event")]
    pub slower_than: Option<String>,
    /// Measure the chance that this ever holds, such as 'A <= 25', in place of a failure
    #[arg(long, value_name = "CONDITION", allow_hyphen_values = true)]
    event: Option<String>,
    /// A sum that rises towards the event, such as 'B - A'; it affects the speed alone
    #[arg(long, value_name = "SUM", allow_hyphen_values = true)]
    score: Option<String>,
}

impl QuestionArgs {
    pub fn ask(&self, mut trials: Trials<AnyModel>) -> Result<Rare<AnyModel>> {
        let model = trials.subject().0.clone();
        let blame = |option: &'static str| move |error| Error::new(format!("{option}: {error}"));
        let event = match (&self.slower_than, &self.event) {
            (Some(time), _) => Event::SlowerThan(time.parse().map_err(blame("--slower-than"))?),
            (_, Some(text)) => Event::Meets(model.condition(text).map_err(blame("--event"))?),
            _ => Event::Failure,
        };
        let score = self.score.as_ref().map(|text| model.sum(text)).transpose();
        let score = score.map_err(blame("--score"))?;
        let options = [
            ("--slower-than", &self.slower_than),
            ("--event", &self.event),
            ("--score", &self.score),
        ];
        for (option, text) in options {
            trials = text.iter().fold(trials, |trials, text| trials.given(option, text));
        }
        let rare = Rare::of_any(trials, event)?;
        Ok(score.into_iter().fold(rare, Rare::score))
    }
}
