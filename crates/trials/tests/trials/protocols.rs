//! Protocols whose failure rates and times are known, and shared helpers.

use std::ops::ControlFlow;
use std::path::Path;

use headcount_core::{Output, Protocol, Transition};
use headcount_trials::{Error, Progress, Shard, Stop, Summary, TrialFile, Trials};

/// An agent that acts once, when it first initiates, among `n - 1` that are idle.
///
/// It answers wrongly with probability `wrong`, and falls into an endless loop with `stuck`, of
/// which it warns by an anomaly if `signals`.
#[derive(Clone, Copy, Default)]
pub struct Gamble {
    pub n: u64,
    pub wrong: f64,
    pub stuck: f64,
    pub signals: bool,
}

impl Protocol for Gamble {
    type State = &'static str;

    fn initial(&self) -> Vec<(&'static str, u64)> {
        vec![("start", 1), ("idle", self.n - 1)]
    }

    fn transition(&self, a: &&'static str, b: &&'static str) -> Transition<&'static str> {
        match *a {
            "start" => Transition::Random(vec![
                (self.wrong, "no", b),
                (self.stuck, "trap", b),
                (1.0 - self.wrong - self.stuck, "yes", b),
            ]),
            "trap" if self.signals => Transition::Anomaly("trapped", "tick", b),
            "trap" | "tock" => Transition::To("tick", b),
            "tick" => Transition::To("tock", b),
            _ => Transition::Null,
        }
    }

    fn output(&self, configuration: &[(&'static str, u64)]) -> Option<Output> {
        let said_no = configuration.iter().any(|(state, _)| *state == "no");
        Some(Output::Bool(!said_no))
    }

    fn expected(&self) -> Option<Output> {
        Some(Output::Bool(true))
    }

    fn state_name(&self, state: &&'static str) -> String {
        (*state).to_owned()
    }
}

pub fn gamble(n: u64, wrong: f64) -> Trials<Gamble> {
    let protocol = Gamble { n, wrong, ..Gamble::default() };
    Trials::new("gamble", protocol).seed(1)
}

pub fn trap(stuck: f64, signals: bool) -> Trials<Gamble> {
    Trials::new("trap", Gamble { n: 4, wrong: 0.0, stuck, signals })
}

pub fn go_on(_: &Progress) -> ControlFlow<()> {
    ControlFlow::Continue(())
}

/// Runs a sweep of two points into the file.
pub fn store(path: &Path, seed: u64, stop: Stop, shard: &str) -> Result<Vec<Summary>, Error> {
    let sweep = [gamble(4, 0.3), gamble(8, 0.1)];
    let points = sweep.each_ref().map(|trials| trials.point().clone());
    let mut file = TrialFile::open(path)?.begin(&points, seed, stop, shard.parse::<Shard>()?)?;
    (sweep.iter().map(|trials| trials.run_into(&mut file, go_on))).collect()
}
