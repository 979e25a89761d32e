//! `headcount verify`: every schedule for a small n, or a proof for every n.

mod all_n;
mod verdict;

use std::ops::ControlFlow;

use headcount_core::Protocol;
use headcount_model::AnyProtocol;
use headcount_protocols::number;
use headcount_verify::{self as verify, Phase, Progress, Verifier};
use serde_json::{Map, json};

use crate::args::ProtocolArgs;
use crate::error::{Error, Result};
use crate::exit::Exit;
use crate::{format, output, progress};
use verdict::{Verdict, print_counterexample, summary};

const NO_NETWORKS: &str = "`verify` checks every schedule of a fixed number of agents, and takes \
    no rates. Write the rules without them, or use `trials` or `rare`";
const GIGABYTE: f64 = 1e9;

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
    #[command(flatten)]
    proof: all_n::Options,
}

impl Args {
    fn max_bytes(&self) -> u64 {
        (self.max_memory * GIGABYTE) as u64
    }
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

pub fn execute(args: &Args) -> Result<Exit> {
    if args.proof.all_n {
        return all_n::execute(args);
    }
    let protocol = args.protocol.load_protocol(NO_NETWORKS)?;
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
            print_counterexample(&protocol, &protocol.initial(), &verdict, found)?;
        }
    }
    Ok(match verdict.counterexample {
        Some(_) => Exit::COUNTEREXAMPLE,
        None => Exit::SUCCESS,
    })
}

fn check(protocol: &AnyProtocol, args: &Args) -> Result<Verdict> {
    let spinner = progress::spinner();
    let verifier = Verifier::new(protocol)
        .exact(args.exact)
        .max_configurations(args.max_configurations)
        .max_memory(args.max_bytes());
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
