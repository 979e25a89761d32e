//! Reading a trial file, of which the last line may be cut off.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};
use std::path::Path;

use serde::Deserialize;

use super::format::{FORMAT, Header, VERSION};
use crate::seed::{SEED_LIMIT, Seeds};
use crate::tally::{Trial, Verdict};
use crate::{AnomalyRecord, Error};

const MAX_LINE_BYTES: u64 = 1 << 28;

/// The stored trials of one point.
#[derive(Default)]
pub(crate) struct Stored {
    pub trials: Vec<Trial>,
    pub spent_seconds: f64,
}

/// A header with the trials that follow it, by point.
pub(crate) struct Section {
    pub header: Header,
    pub stored: Vec<Stored>,
    seeds: Vec<Seeds>,
}

#[derive(Default)]
pub(crate) struct Contents {
    pub sections: Vec<Section>,
    /// Where the last whole line ends.
    pub whole_bytes: u64,
    pub lacks_newline: bool,
    pub cut_off: bool,
}

/// The fields of a trial's line that statistics need.
#[derive(Deserialize)]
struct TrialLine {
    trial: u64,
    point: usize,
    n: u64,
    seed: u64,
    parallel_time: f64,
    silent: bool,
    // Naming a function makes the key required, although its value may be null.
    #[serde(deserialize_with = "Option::deserialize")]
    correct: Option<bool>,
    #[serde(deserialize_with = "Option::deserialize")]
    anomaly: Option<AnomalyRecord>,
    passed: Option<bool>,
    spent_seconds: Option<f64>,
}

/// The fields that the header of every version has.
#[derive(Deserialize)]
struct Signature {
    format: String,
    version: u64,
}

enum Fault {
    /// The start of a line, as an interrupted write leaves it.
    CutOff,
    Damaged(String),
    Foreign,
    Newer(u64),
}

pub(crate) fn read(file: &File, path: &Path) -> Result<Contents, Error> {
    let mut reader = BufReader::with_capacity(1 << 16, file);
    let unreadable = |cause| Error::unreadable(path, &cause);
    let mut contents = Contents::default();
    let mut line = Vec::new();
    for number in 1u64.. {
        line.clear();
        let mut limited = reader.by_ref().take(MAX_LINE_BYTES);
        if limited.read_until(b'\n', &mut line).map_err(unreadable)? == 0 {
            break;
        }
        let whole = line.ends_with(b"\n");
        let text = line.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&line);
        let Err(fault) = contents.add(text.trim_ascii()) else {
            contents.whole_bytes += line.len() as u64;
            contents.lacks_newline = !whole;
            continue;
        };
        let last = reader.fill_buf().map_err(unreadable)?.is_empty();
        let damaged = |cause: &str| {
            format!(
                "line {number} is damaged: {cause}; delete that line, and repeat the command \
                 that wrote the file to fill the gap"
            )
        };
        let message = match fault {
            Fault::CutOff if last => None,
            // After a power cut, a file can end in bytes that were never written.
            Fault::Damaged(_) if last && !whole && line.ends_with(&[0]) => None,
            Fault::CutOff => Some(damaged("it is cut off")),
            Fault::Damaged(cause) => Some(damaged(&cause)),
            Fault::Foreign => Some(
                "not a trial file, for it lacks the header that `headcount trials --out` writes; \
                 name another file"
                    .to_owned(),
            ),
            Fault::Newer(version) => Some(format!(
                "it has format version {version}, and this headcount reads up to {VERSION}; \
                 upgrade headcount"
            )),
        };
        match message {
            Some(message) => return Err(Error::file(path, message)),
            None => contents.cut_off = true,
        }
    }
    Ok(contents)
}

impl Contents {
    fn add(&mut self, line: &[u8]) -> Result<(), Fault> {
        if line.is_empty() {
            return Ok(());
        }
        let fault = match self.sections.last_mut() {
            Some(section) => match serde_json::from_slice(line) {
                Ok(trial) => return section.add(trial),
                Err(_) if ends_early::<TrialLine>(line) => Fault::CutOff,
                Err(cause) => Fault::Damaged(without_position(&cause)),
            },
            None if is_cut_off_header(line) => Fault::CutOff,
            None => Fault::Foreign,
        };
        match serde_json::from_slice(line) {
            Ok(Signature { format, version }) if format == FORMAT => {
                self.sections.push(Section::new(line, version)?);
                Ok(())
            }
            _ => Err(fault),
        }
    }
}

fn is_cut_off_header(line: &[u8]) -> bool {
    let opening = format!(r#"{{"format":"{FORMAT}","version":{VERSION},"#);
    (line.iter().zip(opening.as_bytes()).all(|(a, b)| a == b)) && ends_early::<Signature>(line)
}

/// In a field that it skips, the parser calls a number that stops at `1.` or `1e-` invalid, so the
/// line is also tried with one more digit.
fn ends_early<T: serde::de::DeserializeOwned>(line: &[u8]) -> bool {
    let at_end = |line: &[u8]| serde_json::from_slice::<T>(line).is_err_and(|cause| cause.is_eof());
    at_end(line) || at_end(&[line, b"0"].concat())
}

/// The parser sees one line at a time, so its own line number would mislead.
fn without_position(cause: &serde_json::Error) -> String {
    let text = cause.to_string();
    let position = format!(" at line {} column {}", cause.line(), cause.column());
    text.strip_suffix(&position).unwrap_or(&text).to_owned()
}

impl Section {
    fn new(line: &[u8], version: u64) -> Result<Self, Fault> {
        if version > VERSION {
            return Err(Fault::Newer(version));
        }
        let header: Header = serde_json::from_slice(line).map_err(|_| Fault::Foreign)?;
        header.stop.check().map_err(|_| Fault::Foreign)?;
        let points = || header.points.iter();
        Ok(Self {
            stored: points().map(|_| Stored::default()).collect(),
            seeds: points().map(|point| Seeds::new(header.seed, point)).collect(),
            header,
        })
    }

    fn add(&mut self, line: TrialLine) -> Result<(), Fault> {
        let belongs = (self.header.points.get(line.point)).is_some_and(|point| point.n == line.n)
            && line.trial < SEED_LIMIT
            && self.header.shard.holds(line.trial)
            && self.seeds[line.point].of(line.trial) == line.seed
            && line.parallel_time >= 0.0;
        if !belongs {
            let cause = "it is no trial of the experiment in the header above it";
            return Err(Fault::Damaged(cause.to_owned()));
        }
        let stored = &mut self.stored[line.point];
        stored.spent_seconds = stored.spent_seconds.max(line.spent_seconds.unwrap_or(0.0));
        stored.trials.push(Trial {
            index: line.trial,
            time: line.parallel_time,
            cause: line.anomaly.map(|anomaly| anomaly.cause.into()),
            silent: line.silent,
            verdict: Verdict::new(line.silent, line.correct, line.passed),
        });
        Ok(())
    }
}

impl Stored {
    pub fn absorb(&mut self, mut other: Self) {
        self.spent_seconds = self.spent_seconds.max(other.spent_seconds);
        if self.trials.is_empty() {
            self.trials = other.trials;
        } else {
            self.trials.append(&mut other.trials);
        }
    }
}
