//! `headcount report`.

use std::process::ExitCode;

use crate::error::{Result, bail};

#[derive(clap::Args)]
pub struct Args {}

pub fn execute(_args: &Args) -> Result<ExitCode> {
    bail!("report is not available yet")
}
