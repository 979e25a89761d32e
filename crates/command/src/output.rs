//! Printing that survives a closed pipe. Use it in place of `println!` and `eprintln!`.

use std::fmt::Display;
use std::io::{self, Write};

use serde::Serialize;

use crate::error::{Result, bail};

/// Writes a line to standard output. If the reader has gone, the line is dropped, so that the
/// command still finishes its files and ends with its true status.
pub fn line(text: impl Display) -> Result<()> {
    match io::stdout().write_all(format!("{text}\n").as_bytes()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            bail!("cannot write to standard output: {error}")
        }
        _ => Ok(()),
    }
}

/// Writes one line of JSON to standard output.
pub fn json(value: &impl Serialize) -> Result<()> {
    line(serde_json::to_string(value)?)
}

/// Writes a line to standard error.
pub fn note(text: impl Display) {
    // There is nowhere left to report this failure.
    let _ = writeln!(io::stderr(), "{text}");
}

/// Writes a warning to standard error.
pub fn warn(text: impl Display) {
    note(format_args!("warning: {text}"));
}
