//! Replica files: JSON lines that are only ever appended to.

mod format;

use std::mem;
use std::path::Path;

use hashbrown::HashMap;
use headcount_trials::Point;
use headcount_trials::shared::{Journal, Seeds, difference};

use crate::Error;
use crate::tally::Findings;
pub(crate) use format::{Entry, Header, Sections};

/// A file that stores the replicas of one experiment, locked against other writers.
///
/// [`open`](Self::open) it, [`begin`](crate::Rare::begin) the experiment, and then pass it to
/// [`Rare::run_into`](crate::Rare::run_into) once for each point.
pub struct ReplicaFile {
    journal: Journal,
    sections: Sections,
    experiment: Option<Header>,
    /// By identity, the points still to run: their place in the header, and what is stored.
    points: HashMap<String, (usize, Findings)>,
}

/// Where the entries of one point go.
pub(crate) struct Sink<'a> {
    file: &'a mut ReplicaFile,
    point: usize,
}

impl ReplicaFile {
    /// Locks and reads the file, or creates an empty one. It changes nothing that is there.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let (journal, sections) = Journal::open(path.as_ref())?;
        Ok(Self { journal, sections, experiment: None, points: HashMap::new() })
    }

    /// The master seed of the experiment in the file, if there is one.
    pub fn seed(&self) -> Option<u64> {
        let stored = self.sections.0.last().map(|(header, _)| header);
        self.experiment.as_ref().or(stored).map(|header| header.seed)
    }

    pub(crate) fn begin(&mut self, mut header: Header) -> Result<(), Error> {
        if self.experiment.is_some() {
            return Err(self.journal.fault("it has begun; open it anew").into());
        }
        for (stored, _) in &self.sections.0 {
            if let Some(difference) = stored.difference(&header, &stored.points, &header.points) {
                return Err(self.journal.holds_another(&difference).into());
            }
        }
        let sections = mem::take(&mut self.sections.0);
        let last = sections.last().map(|(last, _)| last);
        if let Some(last) = last {
            header.points.clone_from(&last.points);
        }
        self.journal.mend()?;
        if last != Some(&header) {
            self.journal.append_line(&header)?;
        }
        let places = header.points.iter().map(Point::identity).zip(0..);
        self.points = places.map(|(point, place)| (point, (place, Findings::default()))).collect();
        for (stored, findings) in sections {
            for (point, found) in stored.points.iter().zip(findings) {
                if let Some((_, all)) = self.points.get_mut(&point.identity()) {
                    all.absorb(found);
                }
            }
        }
        self.experiment = Some(header);
        Ok(())
    }

    /// What is stored of the one point of `wanted`, and where to store more.
    pub(crate) fn resume(&mut self, wanted: &Header) -> Result<(Findings, Sink<'_>), Error> {
        let point = &wanted.points[0];
        let is_alike = |begun: &Header| begun.difference(wanted, &[], &[]).is_none();
        let awaited = self.experiment.as_ref().is_some_and(is_alike);
        let Some((place, findings)) = self.points.remove(&point.identity()).filter(|_| awaited)
        else {
            let fault =
                format!("it does not await {point}; give `begin` each point, and run it once");
            return Err(self.journal.fault(fault).into());
        };
        Ok((findings, Sink { file: self, point: place }))
    }

    /// Stores what is new in `more`, and returns all that is stored. The point can still be resumed.
    pub(crate) fn add(&mut self, wanted: &Header, more: Findings) -> Result<Findings, Error> {
        let (mut stored, mut sink) = self.resume(wanted)?;
        let (point, Findings { pilots, unreached, replicas, spent_seconds }) =
            (&wanted.points[0], more);
        let seeds = Seeds::new(wanted.seed, point);
        let pilots = pilots.filter(|pilots| stored.pilots.as_ref() != Some(pilots));
        let mut entries = Vec::new();
        if pilots.is_some() || spent_seconds > stored.spent_seconds {
            entries.push(Entry { pilots, unreached, ..Entry::default() });
        }
        let new = replicas.into_iter().filter(|(index, _)| !stored.replicas.contains_key(index));
        entries.extend(new.map(|(index, one)| Entry::of_replica(index, seeds.of(index), one)));
        for mut entry in entries {
            entry.spent_seconds = spent_seconds;
            sink.store(&mut entry)?;
            stored.absorb(entry.into());
        }
        sink.sync()?;
        let place = sink.point;
        self.points.insert(point.identity(), (place, stored.clone()));
        Ok(stored)
    }
}

impl Header {
    /// The first thing that sets this experiment apart from the `wanted` one, with these points.
    fn difference(&self, wanted: &Self, points: &[Point], others: &[Point]) -> Option<String> {
        let (own, other) = (&self.question, &wanted.question);
        let score = |score: &Option<String>| score.clone().unwrap_or("the default".to_owned());
        if own.event != other.event {
            Some(format!("its event is {}, not {}", own.event, other.event))
        } else if own.score != other.score {
            Some(format!("its score is {}, not {}", score(&own.score), score(&other.score)))
        } else {
            difference((points, self.seed, self.shard), (others, wanted.seed, wanted.shard))
        }
    }
}

impl Sink<'_> {
    pub fn store(&mut self, entry: &mut Entry) -> Result<(), Error> {
        entry.point = self.point;
        let ReplicaFile { journal, points, .. } = self.file;
        // After an error the file may end inside a line, so nothing more may be written.
        Ok(journal.append_line(entry).inspect_err(|_| points.clear())?)
    }

    pub fn sync(&mut self) -> Result<(), Error> {
        Ok(self.file.journal.sync()?)
    }
}
