//! The `headcount` command.

use std::process::ExitCode;

fn main() -> ExitCode {
    headcount_command::main(std::env::args_os()).into()
}
