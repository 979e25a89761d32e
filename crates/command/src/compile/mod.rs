//! `headcount compile`: a protocol's states, table and rules, or a network's reactions.

mod listing;
mod network;
mod survey;

use std::path::PathBuf;

use std::time::Duration;

use headcount_core::Error::TooManyStates;
use headcount_core::{check_cargo, reachable_states};
use headcount_model::AnyProtocol;
use headcount_protocols::rules;

use crate::args::{self, ProtocolArgs};
use crate::error::{Result, bail};
use crate::exit::Exit;
use crate::{files, output, progress};
use listing::Listing;
use survey::Survey;

/// A larger protocol could have more rules than a rule file may.
const MAX_WRITTEN_STATES: usize = 2000;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    protocol: ProtocolArgs,
    /// Enumerate up to this many states; survey a run instead if there are more
    #[arg(long, value_name = "K", default_value = "4096")]
    #[arg(value_parser = |text: &str| args::parse_between(text, 1, 100_000))]
    max_states: usize,
    /// The most wall time that a survey takes
    #[arg(long, value_name = "S", default_value = "2", value_parser = parse_seconds)]
    seconds: Duration,
    /// List this many of the states and of the rules
    #[arg(long, value_name = "K", default_value = "30")]
    #[arg(value_parser = |text: &str| args::parse_between(text, 0, 1_000_000))]
    show: usize,
    /// Check the protocol's cargo declaration on the states that are found
    #[arg(long)]
    check_cargo: bool,
    /// Write the protocol as a rule file
    #[arg(long, value_name = "FILE")]
    out: Option<PathBuf>,
    /// Replace an existing rule file
    #[arg(long, requires = "out")]
    force: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok();
    (seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()))
        .ok_or("use a number of seconds, such as 10")
}

pub fn execute(args: &Args) -> Result<Exit> {
    let model = args.protocol.load()?;
    if args.check_cargo && model.as_network().is_some() {
        bail!("a reaction network has no cargo; drop --check-cargo");
    }
    if let Some(path) = &args.out {
        files::check_export("--out", path, args.force, model.path().as_slice())?;
        let text = model.as_protocol().map(rule_file).transpose()?;
        let text = text.or_else(|| model.canonical_text()).unwrap_or_default();
        files::write_atomically(path, text.as_bytes())?;
    }
    match (model.as_protocol(), model.as_network()) {
        (Some(protocol), _) => list(protocol, args)?,
        (_, Some(network)) => network::list(&model, network, args)?,
        (None, None) => {}
    }
    Ok(Exit::SUCCESS)
}

fn list(protocol: &AnyProtocol, args: &Args) -> Result<()> {
    let spinner = progress::spinner().with_message("compiling");
    spinner.enable_steady_tick(Duration::from_millis(100));
    let listing = match reachable_states(protocol, args.max_states) {
        Ok(states) => {
            if args.check_cargo {
                check_cargo(protocol, &states)?;
            }
            Listing::new(protocol, &states, None, args)
        }
        Err(TooManyStates(_)) => {
            let (survey, states) = Survey::take(protocol, args.seconds, args.check_cargo)?;
            Listing::new(protocol, &states, Some(survey), args)
        }
        Err(error) => return Err(error.into()),
    };
    drop(spinner);
    match args.json {
        true => output::json(&listing),
        false => listing.print(protocol, args),
    }
}

fn rule_file(protocol: &AnyProtocol) -> Result<String> {
    match rules::write(protocol, MAX_WRITTEN_STATES) {
        Err(TooManyStates(limit)) => bail!(
            "{} has more than {limit} states, too many to write as a rule file; drop --out",
            protocol.name()
        ),
        text => Ok(text?),
    }
}
