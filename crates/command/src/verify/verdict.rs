//! A verdict on one input, as text.

use headcount_core::{Output, Protocol};
use headcount_model::{AnyProtocol, State};
use headcount_verify::{self as verify, Ending, Exact, Fault, Step};

use crate::error::Result;
use crate::table::Table;
use crate::{format, output};

pub type Verdict = verify::Verdict<State>;
type Counterexample = verify::Counterexample<State>;

const DIGITS: usize = 10;

/// Counts as `3 × A, 2 × B`.
pub fn configuration(protocol: &AnyProtocol, counts: &[(State, u64)]) -> String {
    let present = counts.iter().filter(|(_, count)| *count > 0);
    let parts: Vec<_> =
        present.map(|(state, count)| format!("{count} × {}", protocol.state_name(state))).collect();
    format::printable(&parts.join(", "))
}

/// An interaction as `A + B -> U + U`.
pub fn rule(protocol: &AnyProtocol, step: &Step<State>) -> String {
    let ((a, b), (c, d)) = (step.before, step.after);
    let [a, b, c, d] = [a, b, c, d].map(|state| protocol.state_name(&state));
    format::printable(&format!("{a} + {b} -> {c} + {d}"))
}

fn spoken(output: Option<&Output>) -> String {
    output.map_or("no output".into(), |value| format!("the output {value}"))
}

pub fn summary(verdict: &Verdict) -> Table {
    let mut table = Table::default();
    table.fact("configurations", format::count(verdict.configurations));
    table.fact("states", format::count(verdict.states));
    let bottom_components = format::count(verdict.bottom_components);
    table.fact("bottom components", bottom_components);
    let stable = match (verdict.stable, &verdict.output) {
        (true, Some(output)) => format!("yes: every run settles on {output}"),
        (true, None) => "yes, but vacuously: every run ends with no output".into(),
        (false, _) => "no".into(),
    };
    table.fact("stable", stable);
    let correct = match &verdict.expected {
        None => "not checked: no answer is expected".into(),
        Some(_) if verdict.stable => "yes".into(),
        Some(expected) => format!("no: {expected} is expected"),
    };
    table.fact("correct", correct);
    table.fact("silent", if verdict.silent { "yes" } else { "no" });
    if !verdict.anomaly_causes.is_empty() {
        table.fact("possible anomalies", verdict.anomaly_causes.join(", "));
    }
    if let Some(exact) = &verdict.exact {
        add_figures(&mut table, verdict, exact);
    }
    table
}

fn add_figures(table: &mut Table, verdict: &Verdict, exact: &Exact) {
    let figure = |value| format::significant(value, DIGITS);
    let until = match verdict.silent {
        true => "until silence",
        false => "until a bottom component",
    };
    let interactions = exact.expected_interactions;
    let time = interactions / verdict.population as f64;
    let duration = |value| format!("{} {until}", figure(value));
    table.fact("expected interactions", duration(interactions));
    table.fact("expected parallel time", duration(time));
    table.fact("anomaly probability", figure(exact.anomaly_probability));
    if let Some(wrong) = exact.wrong_probability {
        table.fact("wrong probability", figure(wrong));
        table.fact("failure probability", figure(exact.failure_probability));
    }
    if exact.endings.len() > 1 {
        for (ending, probability) in &exact.endings {
            let name = match ending {
                Ending::Output(output) => format!("ends with {output}"),
                Ending::NoOutput => "ends with no output".into(),
                _ => "never settles".into(),
            };
            table.fact(&name, figure(*probability));
        }
    }
}

pub fn print_counterexample(
    protocol: &AnyProtocol,
    start: &[(State, u64)],
    verdict: &Verdict,
    found: &Counterexample,
) -> Result<()> {
    output::line("\nA shortest counterexample")?;
    output::line(format!("start  {}", configuration(protocol, start)))?;
    for (number, step) in (1..).zip(&found.schedule) {
        let anomaly = step.anomaly.map(|cause| format!("  (anomaly: {cause})"));
        output::line(format!(
            "{number:>5}  {}{}",
            rule(protocol, step),
            anomaly.unwrap_or_default()
        ))?;
    }
    output::line(format!("  end  {}", configuration(protocol, &found.configuration)))?;

    let here = spoken(found.output.as_ref());
    let fault = match found.fault {
        Fault::Wrong => {
            let expected = spoken(verdict.expected.as_ref());
            format!("the run has {here} forever, but {expected} is expected")
        }
        Fault::Ambiguous => {
            let other = spoken(verdict.output.as_ref());
            format!("the run has {here} forever, but another schedule ends with {other}")
        }
        Fault::Unsettled => "the output keeps changing forever".into(),
        _ => "interactions keep having an effect forever".into(),
    };
    output::line(format::printable(&format!("From there {fault}.")))
}
