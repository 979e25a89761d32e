//! What a trial file holds.

use serde::Deserialize;

use super::format::{FORMAT, Header, VERSION};
use super::lines::Contents;
use crate::seed::{SEED_LIMIT, Seeds};
use crate::tally::{Trial, Verdict};
use crate::{AnomalyRecord, Record};

/// The stored trials of one point.
#[derive(Default)]
pub(crate) struct Stored {
    pub trials: Vec<Trial>,
    /// The same trials in full, if they were asked for.
    pub records: Vec<Record>,
    pub spent_seconds: f64,
}

/// A header with the trials that follow it, by point.
pub(crate) struct Section {
    pub header: Header,
    pub stored: Vec<Stored>,
    seeds: Vec<Seeds>,
    /// The point of the latest trial.
    latest: usize,
}

/// The sections of a file, with whole `RECORDS` or without.
#[derive(Default)]
pub(crate) struct Sections<const RECORDS: bool = false>(pub Vec<Section>);

/// The fields of a trial's line that statistics need.
#[derive(Deserialize)]
pub(crate) struct TrialLine {
    trial: u64,
    point: usize,
    n: u64,
    seed: u64,
    parallel_time: f64,
    silent: bool,
    #[serde(default)]
    stopped: bool,
    // Naming a function makes the key required, although its value may be null.
    #[serde(deserialize_with = "Option::deserialize")]
    correct: Option<bool>,
    #[serde(deserialize_with = "Option::deserialize")]
    anomaly: Option<AnomalyRecord>,
    passed: Option<bool>,
    spent_seconds: Option<f64>,
}

impl<const RECORDS: bool> Contents for Sections<RECORDS> {
    const FORMAT: &str = FORMAT;
    const VERSION: u64 = VERSION;
    const ITEM: &str = "trial";
    const COMMAND: &str = "trials";
    type Header = Header;
    type Entry = TrialLine;

    fn has_header(&self) -> bool {
        !self.0.is_empty()
    }

    fn add_header(&mut self, header: Header) -> bool {
        let is_valid = header.stop.check().is_ok();
        let points = || header.points.iter();
        self.0.push(Section {
            stored: points().map(|_| Stored::default()).collect(),
            seeds: points().map(|point| Seeds::new(header.seed, point)).collect(),
            header,
            latest: 0,
        });
        is_valid
    }

    fn add_entry(&mut self, line: TrialLine) -> bool {
        self.0.last_mut().filter(|last| last.holds(&line)).map(|last| last.add(line)).is_some()
    }

    fn read_further(&mut self, line: &[u8]) -> serde_json::Result<()> {
        if RECORDS && let Some(last) = self.0.last_mut() {
            last.stored[last.latest].records.push(serde_json::from_slice(line)?);
        }
        Ok(())
    }
}

impl Section {
    fn holds(&self, line: &TrialLine) -> bool {
        (self.header.points.get(line.point)).is_some_and(|point| point.n == line.n)
            && line.trial < SEED_LIMIT
            && self.header.shard.holds(line.trial)
            && self.seeds[line.point].of(line.trial) == line.seed
            && line.parallel_time >= 0.0
    }

    fn add(&mut self, line: TrialLine) {
        self.latest = line.point;
        let stored = &mut self.stored[line.point];
        stored.spent_seconds = stored.spent_seconds.max(line.spent_seconds.unwrap_or(0.0));
        stored.trials.push(Trial {
            index: line.trial,
            time: line.parallel_time,
            cause: line.anomaly.map(|anomaly| anomaly.cause.into()),
            silent: line.silent,
            stopped: line.stopped,
            verdict: Verdict::new(line.silent, line.correct, line.passed),
            path: None,
        });
    }
}

impl Stored {
    pub fn absorb(&mut self, mut other: Self) {
        self.spent_seconds = self.spent_seconds.max(other.spent_seconds);
        self.records.append(&mut other.records);
        if self.trials.is_empty() {
            self.trials = other.trials;
        } else {
            self.trials.append(&mut other.trials);
        }
    }
}
