//! The `headcount` command.

mod args;
mod compile;
mod error;
mod experiment;
mod files;
mod format;
mod interrupt;
mod list;
mod output;
mod plot;
mod progress;
mod rare;
mod reminder;
mod report;
mod run;
mod table;
mod trials;
mod verify;
mod watch;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

/// An exact simulator of population protocols.
#[derive(Parser)]
#[command(name = "headcount", version)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Show the built-in protocols, their parameters and defaults
    List(list::Args),
    /// Simulate one run
    Run(run::Args),
    /// Run many trials in parallel; comma lists in -n and -p make a sweep
    Trials(trials::Args),
    /// Measure a failure rate that is too small for trials, by splitting
    Rare(rare::Args),
    /// Merge trial and replica files into tables, fits and plots
    Report(report::Args),
    /// Show the reachable states, the table's size and the rules
    Compile(compile::Args),
    /// Check every schedule, for small n
    Verify(verify::Args),
}

fn main() -> ExitCode {
    files::survive_size_limit();
    let result = match Cli::parse().command {
        Command::List(args) => list::execute(&args),
        Command::Run(args) => run::execute(&args),
        Command::Trials(args) => trials::execute(&args),
        Command::Rare(args) => rare::execute(&args),
        Command::Report(args) => report::execute(&args),
        Command::Compile(args) => compile::execute(&args),
        Command::Verify(args) => verify::execute(&args),
    };
    result.unwrap_or_else(|error| {
        output::note(format_args!("error: {error}"));
        ExitCode::from(error::BAD_INPUT)
    })
}
