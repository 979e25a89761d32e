//! Trial files: JSON lines that are only ever appended to.

mod format;
pub(crate) mod journal;
pub(crate) mod lines;
mod read;
mod resaved;

use std::mem;
use std::path::Path;

use hashbrown::HashMap;
use headcount_process::Moment;

use crate::tally::Prefix;
use crate::{Error, Point, Record, Shard, Stop};
use format::Header;
pub(crate) use format::write_trial;
use journal::Journal;
pub(crate) use read::{Sections, Stored};

/// A file that stores the trials of one experiment, locked against other writers.
///
/// [`open`](Self::open) it, [`begin`](Self::begin) the experiment, and then pass it to
/// [`Trials::run_into`](crate::Trials::run_into) once for each point.
pub struct TrialFile {
    journal: Journal,
    sections: Sections,
    experiment: Option<Header>,
    /// By identity, the points still to run: their place in the header, and their stored trials.
    points: HashMap<String, (usize, Stored)>,
}

impl TrialFile {
    /// Locks and reads the file, or creates an empty one. It changes nothing that is there.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let (journal, sections) = Journal::open(path.as_ref())?;
        Ok(Self { journal, sections, experiment: None, points: HashMap::new() })
    }

    /// The master seed of the experiment in the file, if there is one.
    pub fn seed(&self) -> Option<u64> {
        let stored = self.sections.0.last().map(|section| &section.header);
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
            return Err(self.journal.fault("it has begun; open it anew"));
        }
        let mut header = Header::new(seed, shard, stop, points.to_vec());
        let sections = mem::take(&mut self.sections.0);
        for stored in sections.iter().map(|section| &section.header) {
            let stored = (&stored.points[..], stored.seed, stored.shard);
            if let Some(difference) = difference(stored, (points, seed, shard)) {
                return Err(self.journal.holds_another(&difference));
            }
        }
        let last = sections.last().map(|section| &section.header);
        if let Some(last) = last {
            header.points.clone_from(&last.points);
        }
        self.journal.mend()?;
        let described = |last: &Header| {
            last.headcount == header.headcount && last.stop.widened(stop) == last.stop
        };
        if !last.is_some_and(described) {
            self.journal.append_line(&header)?;
        }

        let places = header.points.iter().enumerate();
        self.points =
            places.map(|(place, point)| (point.identity(), (place, Stored::default()))).collect();
        for section in sections {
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
            return Err(self.journal.fault(fault));
        };
        let mut prefix = Prefix::new(point.clone(), header.seed, header.stop, header.shard);
        prefix.spent_seconds = stored.spent_seconds;
        stored.trials.into_iter().for_each(|trial| prefix.add(trial));
        Ok((place, prefix))
    }

    /// The indices of the trials that the file held of this point.
    #[doc(hidden)]
    pub fn stored_indices(&self, point: &Point) -> Vec<u64> {
        let stored = self.points.get(&point.identity()).into_iter();
        stored.flat_map(|(_, stored)| &stored.trials).map(|trial| trial.index).collect()
    }

    /// Stores trials of this point that were run elsewhere.
    #[doc(hidden)]
    pub fn store<'a>(
        &mut self,
        point: &Point,
        records: impl Iterator<Item = &'a Record>,
    ) -> Result<(), Error> {
        let Some(&(place, _)) = self.points.get(&point.identity()) else {
            return Err(self.journal.fault(format!("it does not await {point}")));
        };
        let mut lines = Vec::new();
        records.for_each(|record| write_trial(&mut lines, record, place, None));
        self.append(&lines)
    }

    pub(crate) fn append(&mut self, lines: &[u8]) -> Result<(), Error> {
        // After an error the file may end inside a line, so nothing more may be written.
        self.journal.append(lines).inspect_err(|_| self.points.clear())
    }

    /// Waits until the disk has all trials.
    #[doc(hidden)]
    pub fn sync(&mut self) -> Result<(), Error> {
        self.journal.sync()
    }
}

/// An experiment's points, master seed and shard.
type Experiment<'a> = (&'a [Point], u64, Shard);

/// The first thing that sets the `stored` experiment apart from the `wanted` one.
pub fn difference(stored: Experiment, wanted: Experiment) -> Option<String> {
    let contrast = |what: &str, stored: String, wanted: String| {
        (stored != wanted).then(|| format!("its {what} is {stored}, not {wanted}"))
    };
    let only_in = |these: &[Point], those: &[Point]| {
        let known: hashbrown::HashSet<_> = those.iter().map(Point::identity).collect();
        these.iter().find(|point| !known.contains(&point.identity())).cloned()
    };
    let limit = |point: &Point| match point.end() {
        Some(Moment::Interaction(limit)) => format!("{limit} interactions"),
        Some(Moment::Time(time)) => format!("time {time}"),
        None => "silence".to_owned(),
    };
    let time = |point: &Point| if point.continuous { "continuous" } else { "discrete" }.to_owned();
    let text = |setting: &Option<String>| setting.clone().unwrap_or_else(|| "none".to_owned());
    let at_anomaly = |point: &Point| {
        if point.stop_at_anomaly { "to stop" } else { "to go on" }
    };
    match (only_in(stored.0, wanted.0), only_in(wanted.0, stored.0)) {
        (Some(a), Some(b)) if a.input() == b.input() => {
            contrast("engine", a.engine.clone(), b.engine.clone())
                .or_else(|| contrast("time", time(&a), time(&b)))
                .or_else(|| contrast("end of a trial", limit(&a), limit(&b)))
                .or_else(|| contrast("stop condition", text(&a.stop_when), text(&b.stop_when)))
                .or_else(|| contrast("time between rows", text(&a.every), text(&b.every)))
                .or_else(|| {
                    contrast("rule at an anomaly", at_anomaly(&a).into(), at_anomaly(&b).into())
                })
                .or_else(|| {
                    Some(format!("its {a} had other rules, initial counts or tests of success"))
                })
        }
        (Some(a), Some(b)) => contrast("point", a.to_string(), b.to_string())
            .or_else(|| Some(format!("its {} had other rules or parameters", a.protocol))),
        (Some(extra), None) => Some(format!("it also has the point {extra}")),
        (None, Some(missing)) => Some(format!("it lacks the point {missing}")),
        (None, None) => contrast("seed", stored.1.to_string(), wanted.1.to_string())
            .or_else(|| contrast("shard", stored.2.to_string(), wanted.2.to_string())),
    }
}
