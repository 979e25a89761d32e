//! Trial files: JSON lines that are only ever appended to.

mod format;
mod read;

use std::fs::{File, TryLockError};
use std::io::{self, Seek, SeekFrom, Write};
use std::mem;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use hashbrown::HashMap;

use crate::tally::Prefix;
use crate::{Error, Point, Shard, Stop};
pub(crate) use format::write_trial;
use format::{Header, write_line};
use read::Contents;
pub(crate) use read::{Stored, read};

/// The most finished work that a power cut can lose.
const SYNC_INTERVAL: Duration = Duration::from_secs(10);

/// A file that stores the trials of one experiment, locked against other writers.
///
/// [`open`](Self::open) it, [`begin`](Self::begin) the experiment, and then pass it to
/// [`Trials::run_into`](crate::Trials::run_into) once for each point.
pub struct TrialFile {
    file: File,
    path: PathBuf,
    contents: Contents,
    experiment: Option<Header>,
    /// By identity, the points still to run: their place in the header, and their stored trials.
    points: HashMap<String, (usize, Stored)>,
    synced: Instant,
}

impl TrialFile {
    /// Locks and reads the file, or creates an empty one. It changes nothing that is there.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        if path.metadata().is_ok_and(|found| !found.is_file()) {
            let fault = "not a regular file; name one, such as trials.jsonl";
            return Err(Error::file(path, fault));
        }
        let mut options = File::options();
        options.read(true).write(true).create(true).truncate(false);
        let file = (options.open(path)).map_err(|cause| Error::unreadable(path, &cause))?;
        // Other errors come from file systems without locks, which clusters often have.
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            let fault = "another process is writing it; wait for that, or give each its own file";
            return Err(Error::file(path, fault));
        }
        Ok(Self {
            contents: read(&file, path)?,
            file,
            path: path.to_owned(),
            experiment: None,
            points: HashMap::new(),
            synced: Instant::now(),
        })
    }

    /// The master seed of the experiment in the file, if there is one.
    pub fn seed(&self) -> Option<u64> {
        let stored = self.contents.sections.last().map(|section| &section.header);
        self.experiment.as_ref().or(stored).map(|header| header.seed)
    }

    /// Starts this experiment, or goes on with it. A file that holds another is left as it was.
    ///
    /// Only `stop` and the order of the points may differ from what the file holds.
    pub fn begin(
        mut self,
        points: &[Point],
        seed: u64,
        stop: Stop,
        shard: Shard,
    ) -> Result<Self, Error> {
        stop.check()?;
        if self.experiment.is_some() {
            return Err(Error::file(&self.path, "it has begun; open it anew"));
        }
        let mut header = Header::new(seed, shard, stop, points.to_vec());
        let contents = mem::take(&mut self.contents);
        for section in &contents.sections {
            if let Some(difference) = difference(&section.header, &header) {
                let fault = format!(
                    "it holds another experiment: {difference}; \
                     repeat that experiment's settings, or name another file"
                );
                return Err(Error::file(&self.path, fault));
            }
        }
        let last = contents.sections.last().map(|section| &section.header);
        if let Some(last) = last {
            header.points.clone_from(&last.points);
        }
        let mut text = Vec::from(if contents.lacks_newline { "\n" } else { "" });
        let described = |last: &Header| {
            last.headcount == header.headcount && last.stop.widened(stop) == last.stop
        };
        if !last.is_some_and(described) {
            write_line(&mut text, &header);
        }
        if contents.cut_off {
            (self.file.set_len(contents.whole_bytes)).map_err(|cause| self.unwritable(&cause))?;
        }
        (self.file.seek(SeekFrom::End(0))).map_err(|cause| self.unwritable(&cause))?;
        self.append(&text)?;

        let places = header.points.iter().enumerate();
        self.points =
            places.map(|(place, point)| (point.identity(), (place, Stored::default()))).collect();
        for section in contents.sections {
            for (point, stored) in section.header.points.iter().zip(section.stored) {
                if let Some((_, all)) = self.points.get_mut(&point.identity()) {
                    all.absorb(stored);
                }
            }
        }
        self.experiment = Some(header);
        Ok(self)
    }

    /// The point's place in the header, and the count of its stored trials.
    pub(crate) fn resume(&mut self, point: &Point) -> Result<(usize, Prefix), Error> {
        let found = self.points.remove(&point.identity());
        let Some((header, (place, stored))) = self.experiment.as_ref().zip(found) else {
            let fault =
                format!("it does not await {point}; give `begin` each point, and run it once");
            return Err(Error::file(&self.path, fault));
        };
        let mut prefix = Prefix::new(point.clone(), header.seed, header.stop, header.shard);
        prefix.spent_seconds = stored.spent_seconds;
        stored.trials.into_iter().for_each(|trial| prefix.add(trial));
        Ok((place, prefix))
    }

    pub(crate) fn append(&mut self, lines: &[u8]) -> Result<(), Error> {
        if let Err(cause) = self.file.write_all(lines) {
            // The file may now end inside a line, which only opening it anew repairs.
            self.points.clear();
            return Err(self.unwritable(&cause));
        }
        if self.synced.elapsed() >= SYNC_INTERVAL {
            self.sync()?;
        }
        Ok(())
    }

    pub(crate) fn sync(&mut self) -> Result<(), Error> {
        self.synced = Instant::now();
        (self.file.sync_data()).map_err(|cause| self.unwritable(&cause))
    }

    fn unwritable(&self, cause: &io::Error) -> Error {
        let fix = "the trials stored so far are safe, so make room and repeat the command";
        Error::file(&self.path, format!("cannot write: {cause}; {fix}"))
    }
}

/// The first thing that sets the `stored` experiment apart from the `wanted` one.
fn difference(stored: &Header, wanted: &Header) -> Option<String> {
    let contrast = |what: &str, stored: String, wanted: String| {
        (stored != wanted).then(|| format!("its {what} is {stored}, not {wanted}"))
    };
    let only_in = |these: &Header, those: &Header| {
        let known: hashbrown::HashSet<_> = those.points.iter().map(Point::identity).collect();
        let mut points = these.points.iter();
        points.find(|point| !known.contains(&point.identity())).cloned()
    };
    let limit = |point: &Point| match point.until_interactions {
        Some(limit) => format!("{limit} interactions"),
        None => "silence".to_owned(),
    };
    let at_anomaly = |point: &Point| {
        if point.stop_at_anomaly { "to stop" } else { "to go on" }
    };
    match (only_in(stored, wanted), only_in(wanted, stored)) {
        (Some(a), Some(b)) if a.input() == b.input() => {
            contrast("engine", a.engine.clone(), b.engine.clone())
                .or_else(|| contrast("end of a trial", limit(&a), limit(&b)))
                .or_else(|| {
                    contrast("rule at an anomaly", at_anomaly(&a).into(), at_anomaly(&b).into())
                })
        }
        (Some(a), Some(b)) => contrast("point", a.to_string(), b.to_string())
            .or_else(|| Some(format!("its {} had other rules or parameters", a.protocol))),
        (Some(extra), None) => Some(format!("it also has the point {extra}")),
        (None, Some(missing)) => Some(format!("it lacks the point {missing}")),
        (None, None) => contrast("seed", stored.seed.to_string(), wanted.seed.to_string())
            .or_else(|| contrast("shard", stored.shard.to_string(), wanted.shard.to_string())),
    }
}
