//! `headcount verify --all-n`: a proof for every n.

use std::path::PathBuf;

use std::time::Duration;

use headcount_core::Protocol;
use headcount_model::{AnyProtocol, State};
use headcount_prove::{
    Certificate, Claim, DEFAULT_TIME_LIMIT, Finding, Proof, Prover, Solver, without_input,
};
use serde_json::{Map, json};

use super::Args;
use super::verdict::{configuration, print_counterexample, rule};
use crate::error::{Result, bail};
use crate::exit::Exit;
use crate::interrupt::Interrupt;
use crate::table::Table;
use crate::{files, format, output, progress};

/// The text shows this many entries of each list, and the JSON all.
const SHOWN: usize = 12;

#[derive(clap::Args)]
#[command(next_help_heading = "Proofs for every n")]
pub struct Options {
    /// Prove the protocol stable, correct and silent on every input of every size; needs z3
    #[arg(long)]
    pub all_n: bool,
    /// The solver's program [default: $HEADCOUNT_Z3, or else z3 on the PATH]
    #[arg(long, value_name = "PATH", requires = "all_n")]
    solver: Option<PathBuf>,
    /// Give up the proof after this many seconds [default: 60]
    #[arg(long, value_name = "SECONDS", requires = "all_n", allow_negative_numbers = true)]
    #[arg(value_parser = parse_seconds)]
    time_limit: Option<Duration>,
    /// Write the last query for a wrong ending, for another solver
    #[arg(long, value_name = "FILE.smt2", requires = "all_n")]
    out: Option<PathBuf>,
    /// Replace that file if it exists
    #[arg(long, requires = "out")]
    force: bool,
}

fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds
        .filter(|seconds| !seconds.is_zero())
        .ok_or("use a positive number of seconds without a unit, such as 600 or 0.5")
}

pub fn execute(args: &Args) -> Result<Exit> {
    let options = &args.proof;
    let (n, init) = (args.protocol.n.is_some(), args.protocol.init.is_some());
    let for_one_input = [("-n", n), ("--init", init), ("--exact", args.exact)];
    if let Some((option, _)) = for_one_input.iter().find(|(_, is_given)| *is_given) {
        bail!("{option} is about one input, and --all-n about every input; drop one of the two");
    }
    let protocol =
        without_input(&args.protocol.protocol_source(super::NO_NETWORKS)?, &args.protocol.params)?;
    let claim = Claim::of(&protocol)?;
    protocol.warnings().iter().for_each(output::warn);
    if let Some(path) = &options.out {
        files::check_export("--out", path, options.force, protocol.path().as_slice())?;
    }

    let interrupt = Interrupt::catch()?;
    let mut solver = options.solver.as_ref().map_or_else(Solver::default, Solver::at);
    let spinner = progress::spinner();
    let result = Prover::new(&protocol, &claim)
        .time_limit(options.time_limit.unwrap_or(DEFAULT_TIME_LIMIT))
        .max_configurations(args.max_configurations)
        .max_memory(args.max_bytes())
        .run_with(&mut solver, |stage| {
            spinner.set_message(stage.activity());
            interrupt.flow()
        });
    drop((spinner, solver));
    if let Some(status) = interrupt.status() {
        output::note("interrupted: there is no verdict");
        return Ok(status);
    }
    let proof = result?;

    let params = headcount_prove::params(&protocol);
    if args.json {
        let mut record = Map::from_iter([
            ("protocol".into(), json!(protocol.name())),
            ("params".into(), json!(params)),
        ]);
        record.extend(proof.to_json(&protocol));
        output::json(&record)?;
    } else {
        let title = format!("{}, every n ≥ 2 {}", protocol.name(), format::params(&params));
        output::line(format::printable(title.trim_end()))?;
        print(&protocol, &proof)?;
    }
    match &options.out {
        Some(path) if proof.query.is_empty() => {
            output::warn(format!(
                "no query was made in time, so {} is not written",
                path.display()
            ));
        }
        Some(path) => files::write_atomically(path, proof.query.as_bytes())?,
        None => {}
    }
    Ok(match proof.finding {
        Finding::Proved(_) => Exit::SUCCESS,
        Finding::Refuted(_) => Exit::COUNTEREXAMPLE,
        Finding::Unknown(_) => Exit::UNKNOWN,
    })
}

fn print(protocol: &AnyProtocol, proof: &Proof<State>) -> Result<()> {
    let mut table = Table::default();
    let given = proof.given.as_ref().map(|given| format!(", if {given}")).unwrap_or_default();
    table.fact("inputs", format!("any counts of {}{given}", names(protocol, &proof.inputs)));
    table.fact("right output", &proof.claim);
    match &proof.finding {
        Finding::Proved(certificate) => {
            table.fact("verdict", "proved: stable, correct and silent on every input");
            output::line(table)?;
            print_certificate(protocol, certificate)
        }
        Finding::Refuted(refutation) => {
            let verdict = &refutation.verdict;
            table.fact("verdict", format!("refuted at n = {}", verdict.population));
            output::line(table)?;
            let found = verdict.counterexample.as_ref().expect("a refutation has one");
            print_counterexample(protocol, &refutation.input, verdict, found)
        }
        Finding::Unknown(obstacle) => {
            table.fact("verdict", "unknown: neither proved nor refuted");
            let fix = if obstacle.out_of_time { "; raise --time-limit" } else { "" };
            table.fact("reason", format!("{}{fix}", obstacle.reason));
            let explored = match obstacle.explored_up_to {
                0 | 1 => "no size in full".into(),
                most => format!("every input with n from 2 to {most}, and all are right"),
            };
            table.fact("explored", explored);
            output::line(table)
        }
    }
}

fn print_certificate(protocol: &AnyProtocol, certificate: &Certificate<State>) -> Result<()> {
    for (number, layer) in (1..).zip(&certificate.layers) {
        let weight = |(state, weight): &_| format!("{}={weight}", protocol.state_name(state));
        let weights = abridged(layer.weights.iter().map(weight)).join(", ");
        let heading = format!("Layer {number}: each rule lowers the weight {weights}");
        print_list(&heading, layer.rules.iter().map(|step| rule(protocol, step)))?;
    }
    let invariants = certificate.invariants.iter().map(|set| {
        let unless = match set.unless.as_slice() {
            [] => String::new(),
            [only] => format!(", unless {} fires", rule(protocol, only)),
            rules => format!(", unless one of {} rules fires", rules.len()),
        };
        format!("{:<6}  {}{unless}", set.kind.name(), names(protocol, &set.states))
    });
    print_list("Invariants: a trap never empties, and an empty siphon never fills", invariants)?;
    let explored = certificate.explored.iter().map(|input| configuration(protocol, input));
    print_list("Inputs that the invariants leave open, and that were explored", explored)
}

fn print_list(heading: &str, entries: impl ExactSizeIterator<Item = String>) -> Result<()> {
    if entries.len() > 0 {
        output::line(format!("\n{}", format::printable(heading)))?;
    }
    abridged(entries).iter().try_for_each(|e| output::line(format!("  {}", format::printable(e))))
}

fn names(protocol: &AnyProtocol, states: &[State]) -> String {
    abridged(states.iter().map(|state| protocol.state_name(state))).join(", ")
}

fn abridged(entries: impl ExactSizeIterator<Item = String>) -> Vec<String> {
    let hidden = entries.len().saturating_sub(SHOWN);
    let rest = (hidden > 0).then(|| format!("and {hidden} more (see --json)"));
    entries.take(SHOWN).chain(rest).collect()
}
