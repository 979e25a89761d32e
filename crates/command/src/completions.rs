//! `headcount completions`.

use clap::CommandFactory;
use clap_complete::Shell;

use crate::error::Result;
use crate::exit::Exit;
use crate::{Cli, output};

#[derive(clap::Args)]
pub struct Args {
    /// The shell that will read the script
    shell: Shell,
}

pub fn execute(args: &Args) -> Result<Exit> {
    // Writing straight to a closed pipe would panic.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "headcount", &mut script);
    output::line(String::from_utf8(script)?.trim_end())?;
    Ok(Exit::SUCCESS)
}
