//! The lines of a replica file. `docs/files.md` specifies them.

use headcount_trials::shared::{Contents, Seeds};
use headcount_trials::{Point, Shard};
use serde::{Deserialize, Serialize};

use crate::tally::Findings;
use crate::{Goal, Pilots, Question, Replica};

/// Describes the entries that follow it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Header {
    format: String,
    version: u64,
    /// The version of the program that wrote those entries.
    pub headcount: String,
    pub seed: u64,
    pub shard: Shard,
    pub goal: Goal,
    #[serde(flatten)]
    pub question: Question,
    pub points: Vec<Point>,
}

impl Header {
    pub fn new(
        seed: u64,
        shard: Shard,
        goal: Goal,
        question: Question,
        points: Vec<Point>,
    ) -> Self {
        let (format, version) = (Sections::FORMAT.to_owned(), Sections::VERSION);
        let headcount = env!("CARGO_PKG_VERSION").to_owned();
        Self { format, version, headcount, seed, shard, goal, question, points }
    }
}

/// The end of the pilots, a replica, or just the time spent.
#[derive(Default, Serialize, Deserialize)]
pub(crate) struct Entry {
    /// A place in the header's list.
    pub point: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub pilots: Option<Pilots>,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub unreached: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub replica: Option<Numbered>,
    pub spent_seconds: f64,
}

#[derive(Serialize, Deserialize)]
pub(crate) struct Numbered {
    index: u64,
    seed: u64,
    #[serde(flatten)]
    result: Replica,
}

impl Entry {
    pub fn of_replica(index: u64, seed: u64, result: Replica) -> Self {
        Self { replica: Some(Numbered { index, seed, result }), ..Self::default() }
    }
}

impl From<Entry> for Findings {
    fn from(Entry { pilots, unreached, replica, spent_seconds, .. }: Entry) -> Self {
        let replicas = replica.map(|replica| (replica.index, replica.result)).into_iter().collect();
        Self { pilots, unreached, replicas, spent_seconds }
    }
}

/// Each header, with the findings of each of its points.
#[derive(Default)]
pub(crate) struct Sections(pub Vec<(Header, Vec<Findings>)>);

impl Contents for Sections {
    const FORMAT: &str = "headcount-replicas";
    const VERSION: u64 = 1;
    const ITEM: &str = "replica";
    const COMMAND: &str = "rare";
    type Header = Header;
    type Entry = Entry;

    fn has_header(&self) -> bool {
        !self.0.is_empty()
    }

    fn add_header(&mut self, header: Header) -> bool {
        let is_valid = header.goal.check().is_ok();
        let findings = vec![Findings::default(); header.points.len()];
        self.0.push((header, findings));
        is_valid
    }

    fn add_entry(&mut self, entry: Entry) -> bool {
        let Some((header, findings)) = self.0.last_mut() else { return false };
        let Some(point) = header.points.get(entry.point) else { return false };
        let belongs = entry.replica.as_ref().is_none_or(|Numbered { index, seed, result }| {
            header.shard.holds(*index)
                && Seeds::new(header.seed, point).of(*index) == *seed
                && result.causes.values().chain([&result.unfinished]).all(|part| *part >= 0.0)
        });
        if belongs {
            findings[entry.point].absorb(entry.into());
        }
        belongs
    }
}
