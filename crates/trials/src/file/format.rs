//! The lines of a trial file. `docs/files.md` specifies them.

use serde::{Deserialize, Serialize};

use super::lines::write_line;
use crate::{Point, Record, Shard, Stop};

pub(crate) const FORMAT: &str = "headcount-trials";
pub(crate) const VERSION: u64 = 2;

/// Describes the trial lines that follow it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Header {
    format: String,
    version: u64,
    /// The version of the program that wrote those lines.
    pub headcount: String,
    pub seed: u64,
    pub shard: Shard,
    pub stop: Stop,
    pub points: Vec<Point>,
}

impl Header {
    pub fn new(seed: u64, shard: Shard, stop: Stop, points: Vec<Point>) -> Self {
        // A reader of version 1 would overlook these settings, and can read all other files.
        let needs_second = points.iter().any(|p| {
            p.continuous
                || [&p.stop_when, &p.every, &p.stream, &p.digest].iter().any(|it| it.is_some())
        });
        Self {
            format: FORMAT.to_owned(),
            version: if needs_second { VERSION } else { 1 },
            headcount: env!("CARGO_PKG_VERSION").to_owned(),
            seed,
            shard,
            stop,
            points,
        }
    }
}

/// `point` is a place in the header's list.
pub(crate) fn write_trial(
    text: &mut Vec<u8>,
    record: &Record,
    point: usize,
    spent_seconds: Option<f64>,
) {
    #[derive(Serialize)]
    struct Line<'a> {
        #[serde(flatten)]
        record: &'a Record,
        point: usize,
        #[serde(skip_serializing_if = "Option::is_none")]
        spent_seconds: Option<f64>,
    }
    write_line(text, &Line { record, point, spent_seconds });
}
