//! Merging replica files, and fitting the exponent η in "probability ≈ n^−η".

use std::collections::{BTreeMap, BTreeSet};
use std::fs::File;
use std::io::Read;
use std::path::Path;

use headcount_trials::shared::{
    Contents, Journal, Measured, fit_slope, missing_shards, series_key,
};
use headcount_trials::{Exponent, Point, Shard};

use crate::file::Sections;
use crate::tally::{Findings, Tally};
use crate::{Ending, Error, Goal, Question, Summary};

/// What a set of replica files says.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Report {
    /// One summary for each point and question, in the order in which the files name them.
    pub summaries: Vec<Summary>,
    /// What was missing or left out.
    pub warnings: Vec<String>,
}

/// The replicas of one point under one master seed.
#[derive(Default)]
struct Stream {
    /// The latest of each file.
    goals: BTreeMap<usize, Goal>,
    shards: BTreeSet<Shard>,
    findings: Findings,
}

impl Report {
    /// Whether this begins as a replica file does.
    pub fn is_replica_file(path: &Path) -> bool {
        let mut opening = Vec::new();
        // Reading a pipe would take its first bytes from whoever reads it next.
        let file = path.is_file().then(|| File::open(path).ok()).flatten();
        file.is_some_and(|file| file.take(64).read_to_end(&mut opening).is_ok())
            && String::from_utf8_lossy(&opening).contains(Sections::FORMAT)
    }

    /// Merges the files. A replica counts once, and replicas of different master seeds are pooled.
    pub fn read(paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self, Error> {
        let mut warnings = Vec::new();
        let mut points: Vec<(Point, Question, BTreeMap<u64, Stream>)> = Vec::new();
        let mut places = BTreeMap::new();
        for (file, path) in paths.into_iter().enumerate() {
            let Sections(sections) = Journal::read(path.as_ref(), &mut warnings)?;
            for (header, findings) in sections {
                for (point, found) in header.points.into_iter().zip(findings) {
                    let key = (point.identity(), header.question.clone());
                    let place = *places.entry(key).or_insert(points.len());
                    if place == points.len() {
                        points.push((point, header.question.clone(), BTreeMap::new()));
                    }
                    let stream = points[place].2.entry(header.seed).or_default();
                    stream.goals.insert(file, header.goal);
                    stream.shards.insert(header.shard);
                    stream.findings.absorb(found);
                }
            }
        }
        let summaries = (points.into_iter())
            .map(|(point, question, streams)| summarize(point, question, streams, &mut warnings))
            .collect();
        let mut seen = BTreeSet::new();
        warnings.retain(|warning| seen.insert(warning.clone()));
        Ok(Self { summaries, warnings })
    }
}

fn summarize(
    point: Point,
    question: Question,
    streams: BTreeMap<u64, Stream>,
    warnings: &mut Vec<String>,
) -> Summary {
    let mut tallies = Vec::new();
    for (seed, Stream { goals, shards, findings }) in streams {
        warnings.extend(missing_shards(&shards, seed));
        let goal = goals.into_values().reduce(Goal::widened).unwrap_or_default();
        let indices = (0..).filter(move |index| shards.iter().any(|shard| shard.holds(*index)));
        let tally = Tally::new(findings, goal, indices);
        if tally.ending() == Ending::Interruption {
            warnings.push(format!(
                "{point}: incomplete after {} replicas; repeat the command that wrote the file to \
                 finish it",
                tally.counted.len()
            ));
        }
        tallies.push((seed, tally));
    }
    let tallies: Vec<_> = tallies.iter().map(|(seed, tally)| (*seed, tally)).collect();
    Summary::new(point, question, &tallies)
}

/// Summaries that differ only in `n`, and their exponent.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Series {
    /// The places of its points among the summaries, by rising `n`.
    pub members: Vec<usize>,
    /// η, by least squares on the logarithms of the reliable estimates. It needs two of them.
    pub eta: Option<Exponent>,
}

impl Series {
    /// Groups the summaries by everything but `n`, as trials are grouped, and fits each group.
    pub fn of(summaries: &[Summary]) -> Vec<Self> {
        let mut groups = BTreeMap::<_, Vec<usize>>::new();
        for (place, Summary { point, question, .. }) in summaries.iter().enumerate() {
            groups.entry((series_key(point), question)).or_default().push(place);
        }
        let mut groups: Vec<_> = groups.into_values().collect();
        groups.sort();
        let fitted = groups.into_iter().map(|mut members| {
            members.sort_by_key(|&place| summaries[place].point.n);
            let points: Vec<_> = members.iter().map(|&place| &summaries[place]).collect();
            Self { eta: fit_eta(&points), members }
        });
        fitted.collect()
    }

    /// For each summary, the exponent of its series.
    pub fn etas(summaries: &[Summary]) -> Vec<Option<Exponent>> {
        let mut etas = vec![None; summaries.len()];
        for series in Self::of(summaries) {
            series.members.iter().for_each(|&place| etas[place] = series.eta);
        }
        etas
    }
}

fn fit_eta(summaries: &[&Summary]) -> Option<Exponent> {
    // Two points with one n differ in something that the settings as given do not show.
    if !summaries.is_sorted_by(|a, b| a.point.n < b.point.n) {
        return None;
    }
    let usable = || summaries.iter().filter(|one| one.reliable && one.unfinished == 0.0);
    let points = usable().map(|Summary { point, failure_rate: rate, .. }| Measured {
        x: (point.n as f64).ln(),
        y: -rate.estimate.ln(),
        variance: ((rate.estimate / rate.low).ln() / 1.96).powi(2),
    });
    fit_slope(&points.collect::<Vec<_>>(), usable().map(|one| one.replicas).min()?)
}
