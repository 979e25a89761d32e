//! Cases with exact values, and the tests that go through the public interface.

mod doubts;
mod exact;
mod files;

use headcount_model::{AnyModel, Source};
use headcount_process::Settings;
use headcount_trials::Trials;
use headcount_verify::Verifier;

use crate::{Event, Rare};

/// A question about a model.
#[derive(Clone)]
pub(crate) struct Case {
    pub model: AnyModel,
    pub settings: Settings,
    pub event: Event,
}

impl Case {
    fn of(model: AnyModel) -> Self {
        Self { model, settings: Settings::default(), event: Event::Failure }
    }

    pub fn builtin(name: &str, n: u64, x: &str) -> Self {
        let params = [("x".to_owned(), x.to_owned())];
        Self::of(Source::builtin(name).unwrap().model(Some(n), &params, None).unwrap())
    }

    pub fn file(name: &str, n: Option<u64>) -> Self {
        let path = format!("{}/tests/rules/{name}.rules", env!("CARGO_MANIFEST_DIR"));
        Self::of(Source::open(&path).unwrap().model(n, &[], None).unwrap())
    }

    pub fn text(rules: &str) -> Self {
        Self::of(Source::rules("test", rules.as_bytes()).unwrap().model(None, &[], None).unwrap())
    }

    /// A rumour that `known` of 12 agents have, and that dies out with a chance near 3^−known.
    pub fn rumour(known: u64) -> Self {
        let rules = include_str!("../../tests/rules/extinction.rules");
        Self::text(&rules.replace("22, Unaware=rest", &format!("{known}, Unaware={}", 12 - known)))
    }

    /// A rumour that dies out with a chance near 15^−known, or raises an alarm in one step.
    pub fn alarm(known: u64, chance: &str) -> Self {
        Self::text(&format!(
            "init Knows={known}, Unaware=4
             output true: Knows
             output false: Unaware, Alarm
             expect true
             Knows + Unaware -> Knows + Knows @ 15/16
             Knows + Unaware -> Unaware + Unaware @ 1/16
             Unaware + Unaware -> Alarm + Unaware @ {chance}"
        ))
    }

    pub fn meets(self, condition: &str) -> Self {
        Self { event: Event::Meets(self.model.condition(condition).unwrap()), ..self }
    }

    pub fn slower_than(self, time: &str) -> Self {
        Self { event: Event::SlowerThan(time.parse().unwrap()), ..self }
    }

    pub fn until(mut self, time: &str) -> Self {
        self.settings.end = Some(self.model.clock().moment(&time.parse().unwrap()));
        self
    }

    pub fn stop_when(mut self, condition: &str) -> Self {
        self.settings.stop_when = Some(self.model.condition(condition).unwrap());
        self
    }

    pub fn trials(&self) -> Trials<AnyModel> {
        self.model.trials("test", &self.settings)
    }

    pub fn rare(&self) -> Rare<AnyModel> {
        Rare::of_any(self.trials(), self.event.clone()).unwrap().threads(1).seed(1)
    }

    /// The failure probability, from the whole Markov chain.
    pub fn verified(&self) -> f64 {
        let verifier = Verifier::new(self.model.as_protocol().unwrap().clone());
        verifier.exact(true).run().unwrap().exact.unwrap().failure_probability
    }
}

/// How many standard errors the mean of these estimates is from `exact`.
pub(crate) fn deviation(estimates: &[f64], exact: f64) -> f64 {
    let (count, mean) = (estimates.len() as f64, crate::interval::mean(estimates));
    let variance = estimates.iter().map(|x| (x - mean).powi(2)).sum::<f64>() / (count - 1.0);
    (mean - exact) / (variance / count).sqrt()
}
