//! Telling a journal's headers, entries and broken lines apart.

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::Value;

/// What one format of journal holds: headers, each followed by entries.
pub trait Contents: Default {
    /// The header's `format`.
    const FORMAT: &str;
    /// The latest `version`.
    const VERSION: u64;
    /// What an entry stores, in the singular.
    const ITEM: &str;
    /// The subcommand that writes it.
    const COMMAND: &str;
    /// A line that describes the entries after it.
    type Header: DeserializeOwned;
    /// Any other line.
    type Entry: DeserializeOwned;

    /// Whether a header has been added.
    fn has_header(&self) -> bool;

    /// Takes a header, and returns whether it is valid.
    fn add_header(&mut self, header: Self::Header) -> bool;

    /// Takes an entry, and returns whether it belongs to the last header.
    fn add_entry(&mut self, entry: Self::Entry) -> bool;

    /// Reads more from the line of the entry that was just taken.
    fn read_further(&mut self, _line: &[u8]) -> serde_json::Result<()> {
        Ok(())
    }
}

/// The fields that the header of every format and version has.
#[derive(Deserialize)]
struct Signature {
    format: String,
    #[serde(default)]
    version: Value,
}

pub(super) enum Fault {
    /// The start of a line, as an interrupted write leaves it.
    CutOff,
    Damaged(String),
    DamagedHeader(String),
    Foreign,
    Newer(u64),
}

impl Fault {
    pub fn message<C: Contents>(self, number: u64) -> String {
        match self {
            Self::CutOff => Self::Damaged("it is cut off".to_owned()).message::<C>(number),
            Self::Damaged(cause) => format!(
                "line {number} is damaged: {cause}; delete that line, and repeat the command \
                 that wrote the file to fill the gap"
            ),
            Self::DamagedHeader(cause) => format!(
                "the header on line {number} is damaged: {cause}; restore it from a copy that no \
                 other program has saved"
            ),
            Self::Foreign => format!(
                "not a {} file, for it lacks the header that `headcount {} --out` writes; \
                 name another file",
                C::ITEM,
                C::COMMAND
            ),
            Self::Newer(version) => format!(
                "it has format version {version}, and this headcount reads up to {}; \
                 upgrade headcount",
                C::VERSION
            ),
        }
    }
}

pub(super) fn write_line(text: &mut Vec<u8>, line: &impl Serialize) {
    serde_json::to_writer(&mut *text, line).expect("all keys are strings, and memory takes any");
    text.push(b'\n');
}

pub(super) fn add<C: Contents>(contents: &mut C, line: &[u8]) -> Result<(), Fault> {
    if line.is_empty() {
        return Ok(());
    }
    let fault = if contents.has_header() {
        match serde_json::from_slice(line).map(|entry| contents.add_entry(entry)) {
            Ok(true) => {
                let further = contents.read_further(line);
                return further.map_err(|cause| Fault::Damaged(without_position(&cause)));
            }
            Ok(false) => Fault::Damaged(format!(
                "it is no {} of the experiment in the header above it",
                C::ITEM
            )),
            Err(_) if ends_early::<C::Entry>(line) => Fault::CutOff,
            Err(cause) => Fault::Damaged(without_position(&cause)),
        }
    } else if is_cut_off_header::<C>(line) {
        Fault::CutOff
    } else {
        Fault::Foreign
    };
    match serde_json::from_slice(line) {
        Ok(Signature { format, version }) if format == C::FORMAT => {
            if let Some(version) = version.as_u64().filter(|version| *version > C::VERSION) {
                return Err(Fault::Newer(version));
            }
            let header = serde_json::from_slice(line).map_err(|cause| {
                Fault::DamagedHeader(format!(
                    "{} at column {}",
                    without_position(&cause),
                    cause.column()
                ))
            })?;
            let invalid = || Fault::DamagedHeader("a setting is out of range".to_owned());
            contents.add_header(header).then_some(()).ok_or_else(invalid)
        }
        _ => Err(fault),
    }
}

fn is_cut_off_header<C: Contents>(line: &[u8]) -> bool {
    let opens = |version| {
        let opening = format!(r#"{{"format":"{}","version":{version},"#, C::FORMAT);
        line.iter().zip(opening.as_bytes()).all(|(a, b)| a == b)
    };
    (1..=C::VERSION).any(opens) && ends_early::<Signature>(line)
}

/// In a field that it skips, the parser calls a number that stops at `1.` or `1e-` invalid, so the
/// line is also tried with one more digit.
fn ends_early<T: DeserializeOwned>(line: &[u8]) -> bool {
    let at_end = |line: &[u8]| serde_json::from_slice::<T>(line).is_err_and(|cause| cause.is_eof());
    at_end(line) || at_end(&[line, b"0"].concat())
}

/// The parser sees one line at a time, so its own line number would mislead.
fn without_position(cause: &serde_json::Error) -> String {
    let text = cause.to_string();
    let position = format!(" at line {} column {}", cause.line(), cause.column());
    text.strip_suffix(&position).unwrap_or(&text).to_owned()
}
