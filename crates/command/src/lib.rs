//! The `headcount` command, which the crate `headcount` and the Python wheel both hold.
//!
//! This crate is not part of the stable interface.

mod args;
mod compile;
mod completions;
mod error;
mod exit;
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

use std::ffi::OsString;

use clap::{Parser, Subcommand};

use crate::exit::Exit;

/// An exact simulator of population protocols and reaction networks.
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
    /// Check every schedule for a small n, or prove a protocol for every n
    Verify(verify::Args),
    /// Print a script that completes this command in a shell
    Completions(completions::Args),
}

/// Runs the command on `arguments`, of which the first is its name, and returns the exit status.
///
/// It takes over the process's signals, and exits by itself after help or a wrong argument.
pub fn main(arguments: impl IntoIterator<Item = OsString>) -> u8 {
    files::survive_size_limit();
    let result = match Cli::parse_from(arguments).command {
        Command::List(args) => list::execute(&args),
        Command::Run(args) => run::execute(&args),
        Command::Trials(args) => trials::execute(&args),
        Command::Rare(args) => rare::execute(&args),
        Command::Report(args) => report::execute(&args),
        Command::Compile(args) => compile::execute(&args),
        Command::Verify(args) => verify::execute(&args),
        Command::Completions(args) => completions::execute(&args),
    };
    let exit = result.unwrap_or_else(|error| {
        output::note(format_args!("error: {error}"));
        Exit::BAD_INPUT
    });
    exit.0
}
