//! `headcount verify`: every schedule, for small n.

use std::ops::ControlFlow;
use std::process::ExitCode;

use headcount_core::{Output, Protocol};
use headcount_model::{AnyProtocol, State};
use headcount_protocols::number;
use headcount_verify::{self as verify, Ending, Exact, Fault, Phase, Progress, Verifier};
use serde_json::{Map, json};

use crate::args::ProtocolArgs;
use crate::error::{COUNTEREXAMPLE, Error, Result};
use crate::table::Table;
use crate::{format, output, progress};

type Verdict = verify::Verdict<State>;
type Counterexample = verify::Counterexample<State>;

const GIGABYTE: f64 = 1e9;
const DIGITS: usize = 10;

#[derive(clap::Args)]
#[command(mut_arg("n", |n| n.help("Number of agents; most protocols need a small one, such as 5")))]
pub struct Args {
    #[command(flatten)]
    protocol: ProtocolArgs,
    /// Also solve for the expected time and the probabilities of an anomaly and a wrong answer
    #[arg(long)]
    exact: bool,
    /// Give up past this many configurations
    #[arg(long, value_name = "K", value_parser = parse_configurations)]
    #[arg(allow_negative_numbers = true, default_value_t = verify::DEFAULT_MAX_CONFIGURATIONS)]
    max_configurations: u64,
    /// Give up rather than use more than this many gigabytes of memory
    #[arg(long, value_name = "GB", value_parser = parse_gigabytes, allow_negative_numbers = true)]
    #[arg(default_value_t = verify::DEFAULT_MAX_MEMORY as f64 / GIGABYTE)]
    max_memory: f64,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

fn parse_configurations(text: &str) -> Result<u64, &'static str> {
    let limit = number::parse_count(text).ok();
    limit
        .filter(|limit| (1..=4_000_000_000).contains(limit))
        .ok_or("use a whole number from 1 to 4e9")
}

fn parse_gigabytes(text: &str) -> Result<f64, &'static str> {
    let size = text.parse::<f64>().ok();
    size.filter(|size| size.is_finite() && *size > 0.0)
        .ok_or("use a positive number of gigabytes without a unit, such as 16 or 0.5")
}

pub fn execute(args: &Args) -> Result<ExitCode> {
    let protocol = args.protocol.load()?;
    let verdict = check(&protocol, args)?;
    if args.json {
        let mut record = Map::from_iter([
            ("protocol".into(), json!(protocol.name())),
            ("n".into(), json!(protocol.population())),
            ("params".into(), json!(protocol.params())),
        ]);
        record.extend(verdict.to_json(&protocol));
        output::json(&record)?;
    } else {
        output::line(format::printable(&format::title(&protocol)))?;
        output::line(summary(&verdict))?;
        if let Some(found) = &verdict.counterexample {
            print_counterexample(&protocol, &verdict, found)?;
        }
    }
    Ok(match verdict.counterexample {
        Some(_) => ExitCode::from(COUNTEREXAMPLE),
        None => ExitCode::SUCCESS,
    })
}

fn check(protocol: &AnyProtocol, args: &Args) -> Result<Verdict> {
    let spinner = progress::spinner();
    let verifier = Verifier::new(protocol)
        .exact(args.exact)
        .max_configurations(args.max_configurations)
        .max_memory((args.max_memory * GIGABYTE) as u64);
    let result = verifier.run_with(|progress| {
        spinner.set_message(describe(progress));
        spinner.tick();
        ControlFlow::Continue(())
    });
    result.map_err(|error| {
        let option = match error {
            verify::Error::TooManyConfigurations(_) => " with --max-configurations",
            verify::Error::Memory { .. } => " with --max-memory",
            verify::Error::ComponentTooLarge(_) | verify::Error::Overflow => " (drop --exact)",
            _ => "",
        };
        Error::new(format!("{error}{option}"))
    })
}

fn describe(progress: Progress) -> String {
    let found = format::count(progress.configurations);
    let percent = 100 * progress.done / progress.configurations.max(1);
    match progress.phase {
        Phase::Exploring => {
            let waiting = format::count(progress.configurations - progress.done);
            format!("exploring: {found} configurations, {waiting} still to expand")
        }
        Phase::Solving => format!("solving: {percent}% of {found} configurations"),
        _ => format!("deciding: {percent}% of {found} configurations"),
    }
}

fn spoken(output: Option<&Output>) -> String {
    output.map_or("no output".into(), |value| format!("the output {value}"))
}

fn summary(verdict: &Verdict) -> Table {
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

fn print_counterexample(
    protocol: &AnyProtocol,
    verdict: &Verdict,
    found: &Counterexample,
) -> Result<()> {
    let configuration = |counts: &[(State, u64)]| {
        let present = counts.iter().filter(|(_, count)| *count > 0);
        let parts: Vec<_> = present
            .map(|(state, count)| format!("{count} × {}", protocol.state_name(state)))
            .collect();
        format::printable(&parts.join(", "))
    };
    let pair = |(a, b): &(State, State)| {
        format!("{} + {}", protocol.state_name(a), protocol.state_name(b))
    };
    output::line("\nA shortest counterexample")?;
    output::line(format!("start  {}", configuration(&protocol.initial())))?;
    for (number, step) in (1..).zip(&found.schedule) {
        let anomaly = step.anomaly.map(|cause| format!("  (anomaly: {cause})"));
        output::line(format::printable(&format!(
            "{number:>5}  {} -> {}{}",
            pair(&step.before),
            pair(&step.after),
            anomaly.unwrap_or_default()
        )))?;
    }
    output::line(format!("  end  {}", configuration(&found.configuration)))?;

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
