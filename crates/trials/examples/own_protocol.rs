//! How often does the voter model elect the minority? In theory, as often as its share: 30%.

use headcount_core::{Output, Protocol, Transition};
use headcount_trials::{Error, Stop, Trials};

struct Voter;

impl Protocol for Voter {
    type State = bool;

    fn initial(&self) -> Vec<(bool, u64)> {
        vec![(true, 14), (false, 6)]
    }
    fn transition(&self, initiator: &bool, _responder: &bool) -> Transition<bool> {
        Transition::To(*initiator, *initiator)
    }
    fn output(&self, configuration: &[(bool, u64)]) -> Option<Output> {
        (configuration.len() == 1).then(|| Output::Bool(configuration[0].0))
    }
    fn expected(&self) -> Option<Output> {
        Some(Output::Bool(true))
    }
}

fn main() -> Result<(), Error> {
    let trials = Trials::new("voter", Voter).seed(7);
    let rate = trials.stop(Stop::after(10_000)).run()?.failure_rate;
    println!("wrong in {:.3} to {:.3} of runs", rate.low, rate.high);
    assert!((rate.estimate - 0.3).abs() < 0.02);
    Ok(())
}
