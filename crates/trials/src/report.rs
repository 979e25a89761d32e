//! Merging trial files.

use std::collections::{BTreeMap, BTreeSet};
use std::mem;
use std::path::Path;

use hashbrown::HashMap;

use crate::file::journal::Journal;
use crate::file::{Sections, Stored};
use crate::seed::Seeds;
use crate::tally::{Tally, ending};
use crate::{Ending, Error, Point, Record, Shard, Stop, Summary};

const MISSING_SHARDS_NAMED: usize = 8;

/// What a set of trial files says.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// One summary for each point, in the order in which the files name them.
    pub summaries: Vec<Summary>,
    /// What was missing, repeated or left out.
    pub warnings: Vec<String>,
}

/// The trials of one point under one master seed.
struct Stream {
    stop: Stop,
    shards: BTreeSet<Shard>,
    stored: Stored,
}

/// The streams of each point, by master seed.
type Points = Vec<(Point, BTreeMap<u64, Stream>)>;
/// The records of a point under one master seed, in order.
type Records = (Point, u64, Vec<Record>);

impl Report {
    /// Merges the files. A trial counts once, and trials of different master seeds are pooled.
    pub fn read(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self, Error> {
        let mut warnings = Vec::new();
        let summaries = (merge::<false>(paths, &mut warnings)?.into_iter())
            .map(|(point, streams)| summarize(&point, streams, &mut warnings))
            .collect();
        Ok(Self { summaries, warnings: distinct(warnings) })
    }

    /// The records of the trials that [`read`](Self::read) counts, and its warnings.
    #[doc(hidden)]
    pub fn records(
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
    ) -> Result<(Vec<Records>, Vec<String>), Error> {
        let (mut all, mut warnings) = (Vec::new(), Vec::new());
        for (point, streams) in merge::<true>(paths, &mut warnings)? {
            for (seed, mut stream) in streams {
                let mut records = mem::take(&mut stream.stored.records);
                let summary = summarize(&point, [(seed, stream)].into(), &mut warnings);
                records.sort_by_key(|record| record.trial);
                records.dedup_by_key(|record| record.trial);
                records.truncate(summary.trials as usize);
                all.push((point.clone(), seed, records));
            }
        }
        Ok((all, distinct(warnings)))
    }
}

fn distinct(mut warnings: Vec<String>) -> Vec<String> {
    let mut seen = BTreeSet::new();
    warnings.retain(|warning| seen.insert(warning.clone()));
    warnings
}

fn merge<const RECORDS: bool>(
    paths: impl IntoIterator<Item = impl AsRef<Path>>,
    warnings: &mut Vec<String>,
) -> Result<Points, Error> {
    let (mut points, mut places) = (Points::new(), HashMap::new());
    for path in paths {
        for (point, seed, stream) in streams_in::<RECORDS>(path.as_ref(), warnings)? {
            let place = *places.entry(point.identity()).or_insert(points.len());
            if place == points.len() {
                points.push((point, BTreeMap::new()));
            }
            let streams = &mut points[place].1;
            let merged = match streams.remove(&seed) {
                Some(earlier) => earlier.merged(stream),
                None => stream,
            };
            streams.insert(seed, merged);
        }
    }
    Ok(points)
}

fn streams_in<const RECORDS: bool>(
    path: &Path,
    warnings: &mut Vec<String>,
) -> Result<Vec<(Point, u64, Stream)>, Error> {
    let Sections::<RECORDS>(sections) = Journal::read(path, warnings)?;
    // A later header of the same experiment replaces the stopping rule of an earlier one.
    let mut stops = HashMap::new();
    for header in sections.iter().map(|section| &section.header) {
        for point in &header.points {
            stops.insert((point.identity(), header.seed, header.shard.to_string()), header.stop);
        }
    }
    let mut streams = Vec::new();
    for section in sections {
        let (seed, shard) = (section.header.seed, section.header.shard);
        for (point, stored) in section.header.points.into_iter().zip(section.stored) {
            let stream = Stream {
                stop: stops[&(point.identity(), seed, shard.to_string())],
                shards: BTreeSet::from([shard]),
                stored,
            };
            streams.push((point, seed, stream));
        }
    }
    Ok(streams)
}

fn summarize(point: &Point, streams: BTreeMap<u64, Stream>, warnings: &mut Vec<String>) -> Summary {
    let only_seed = streams.keys().next().copied().filter(|_| streams.len() == 1);
    let mut tally = Tally::new(point.clone());
    let mut ended_by = Ending::Trials;
    for (seed, mut stream) in streams {
        warnings.extend(missing_shards(&stream.shards, seed));
        warnings.extend(stream.drop_repeats().map(|text| format!("{point}: {text}")));
        let (ending, remark) = stream.count(&mut tally, &Seeds::new(seed, point));
        warnings.extend(remark.map(|text| format!("{point}: {text}")));
        ended_by = ended_by.max(ending);
    }
    tally.summary(only_seed, ended_by)
}

/// A warning that names the shards which these lack, if any.
pub fn missing_shards(shards: &BTreeSet<Shard>, seed: u64) -> Option<String> {
    let count = shards.last()?.count;
    let splits: BTreeSet<u64> = shards.iter().map(|shard| shard.count).collect();
    let is_covered = |index: u64| {
        let mut coarser = splits.iter().filter(|split| count.is_multiple_of(**split));
        coarser.any(|&count| shards.contains(&Shard { count, index: index % count }))
    };
    let missing = (0..count).filter(|index| !is_covered(*index));
    let mut names: Vec<_> =
        (missing.take(MISSING_SHARDS_NAMED + 1)).map(|index| format!("{index}/{count}")).collect();
    if let Some(last) = names.get_mut(MISSING_SHARDS_NAMED) {
        *last = "and more".to_owned();
    }
    let names = (!names.is_empty()).then(|| names.join(", "))?;
    Some(format!(
        "missing shard {names} of the experiment with seed {seed}; the figures cover the others"
    ))
}

impl Stream {
    fn merged(mut self, other: Self) -> Self {
        self.stop = self.stop.widened(other.stop);
        self.shards.extend(other.shards);
        self.stored.absorb(other.stored);
        self
    }

    /// Sorts the trials and keeps the first copy of each.
    fn drop_repeats(&mut self) -> Option<String> {
        let trials = &mut self.stored.trials;
        trials.sort_by_key(|trial| trial.index);
        let (mut repeats, mut conflicts) = (0, 0);
        trials.dedup_by(|later, first| {
            let repeated = later.index == first.index;
            repeats += u64::from(repeated);
            conflicts += u64::from(repeated && later != first);
            repeated
        });
        match (repeats, conflicts) {
            (0, _) => None,
            (_, 0) => Some(format!("{repeats} duplicate trials count once")),
            _ => Some(format!(
                "{repeats} duplicate trials count once; {conflicts} of them differ, as happens \
                 between versions of headcount, and the file named first wins"
            )),
        }
    }

    /// The first index that one of the shards should have and that is not there, with that shard.
    fn first_gap(&self) -> (u64, Shard) {
        let trials = &self.stored.trials;
        let gaps = self.shards.iter().map(|&shard| {
            let mut index = shard.index;
            while trials.binary_search_by_key(&index, |trial| trial.index).is_ok() {
                index += shard.count;
            }
            (index, shard)
        });
        gaps.min().unwrap_or_default()
    }

    /// Counts the trials before the first gap. Those after it are the quicker ones, and so biased.
    fn count(&self, tally: &mut Tally, seeds: &Seeds) -> (Ending, Option<String>) {
        let (gap, lagging) = self.first_gap();
        let (mut counted, mut failures) = (0, 0);
        for trial in &self.stored.trials {
            if trial.index >= gap.min(self.stop.end()) || self.stop.failures == Some(failures) {
                break;
            }
            tally.add(trial, seeds);
            counted += 1;
            failures += u64::from(trial.failed());
        }
        let left_out = self.stored.trials.len() - counted;
        // Shards under a budget end unevenly; without shards, a gap means unfinished work.
        let settled = left_out == 0 || self.shards.len() > 1;
        let spent_seconds = if settled { self.stored.spent_seconds } else { 0.0 };
        let ending = ending(&self.stop, failures, gap, spent_seconds);
        let place = match lagging.count {
            1 => format!("trial {gap}"),
            _ => format!("trial {gap} of shard {lagging}"),
        };
        let remark = match (ending, left_out) {
            (Ending::Interruption, 0) => Some(format!(
                "incomplete from {place} on; repeat the command that wrote the file to finish it"
            )),
            (Ending::Interruption | Ending::Budget, 1..) => Some(format!(
                "incomplete at {place}, so {left_out} later trials are left out, which could \
                 favour quick ones; go on with that file to count them"
            )),
            (Ending::Trials, 1..) => Some(format!(
                "{left_out} trials lie past the last number of trials asked for, and are left out"
            )),
            (Ending::Failures, 1..) => Some(format!(
                "{left_out} stored trials come after failure number {failures}, where --failures \
                 ends the count, and are left out; to count them, repeat the command with \
                 --trials in its place"
            )),
            _ => None,
        };
        (ending, remark)
    }
}
