//! `headcount list`: the built-in protocols.

use headcount_protocols::catalog::{self, Entry, Parameter};
use serde_json::json;

use crate::error::Result;
use crate::exit::Exit;
use crate::output;
use crate::table::Table;

#[derive(clap::Args)]
pub struct Args {
    /// Show this protocol's parameters
    protocol: Option<String>,
    /// Print one JSON object for each protocol
    #[arg(long)]
    json: bool,
}

pub fn execute(args: &Args) -> Result<Exit> {
    let entries = match &args.protocol {
        Some(name) => std::slice::from_ref(catalog::entry(name)?),
        None => catalog::entries(),
    };
    if args.json {
        entries.iter().try_for_each(print_json)?;
    } else if args.protocol.is_some() {
        entries.iter().try_for_each(print_details)?;
    } else {
        print_overview(entries)?;
    }
    Ok(Exit::SUCCESS)
}

fn print_json(entry: &Entry) -> Result<()> {
    let describe =
        |p: &Parameter| json!({"name": p.name, "meaning": p.meaning, "default": p.default});
    output::json(&json!({
        "protocol": entry.name,
        "summary": entry.summary,
        "falls_silent": entry.falls_silent,
        "params": entry.parameters.iter().map(describe).collect::<Vec<_>>(),
    }))
}

fn print_overview(entries: &[Entry]) -> Result<()> {
    let mut table = Table::new(["protocol", "parameters", "what it does"]);
    for entry in entries {
        let names: Vec<_> = entry.parameters.iter().map(|p| p.name).collect();
        table.row([entry.name, &names.join(" "), entry.summary]);
    }
    output::line(table)?;
    output::line("\n`headcount list PROTOCOL` explains the parameters and gives their defaults.")
}

fn print_details(entry: &Entry) -> Result<()> {
    output::line(format_args!("{}: {}", entry.name, entry.summary))?;
    if !entry.falls_silent {
        output::line("It may take practically forever to fall silent, so it needs --until.")?;
    }
    if entry.parameters.is_empty() {
        return output::line("It has no parameters.");
    }
    let mut table = Table::new(["parameter", "default", "meaning"]);
    for parameter in entry.parameters {
        table.row([parameter.name, parameter.default, parameter.meaning]);
    }
    output::line(format_args!("\n{table}"))
}
