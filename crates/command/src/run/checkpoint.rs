//! The checkpoint file: one JSON object, described in `docs/cli.md`.

use std::fs::File;
use std::io::{self, Read, Seek};
use std::path::Path;
use std::time::Instant;

use headcount_model::{AnyModel, State};
use headcount_process::{Anomaly, Checkpoint, Clock, Moment, Settings};
use headcount_watch::{History, Ticks};
use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::migration::FirstHistory;
use super::profile::Profile;
use crate::error::{Error, Result, bail};
use crate::files::ExclusiveFile;
use crate::{files, format, output};

const FORMAT: &str = "headcount-checkpoint";
const FORMAT_VERSION: u64 = 2;
const THIS_VERSION: &str = env!("CARGO_PKG_VERSION");
/// After a save, the run works at least this many times as long before the next.
const WORK_PER_SAVE: u32 = 20;

#[derive(Serialize, Deserialize)]
struct Header {
    format: String,
    version: u64,
}

#[derive(Serialize, Deserialize)]
pub struct Contents<H = History<State>> {
    format: String,
    version: u64,
    written_by: String,
    pub experiment: Experiment,
    restart: Restart,
    pub profile: Profile,
    pub history: Option<H>,
    /// The most rows of the history.
    #[serde(default)]
    pub samples: usize,
    /// The hashes of the histories and plots that this run wrote, and so may replace.
    outputs: Vec<String>,
}

/// Everything that decides the result.
#[derive(Clone, Serialize, Deserialize)]
pub struct Experiment {
    protocol: String,
    fingerprint: Option<String>,
    n: u64,
    params: Map<String, Value>,
    pub seed: u64,
    engine: String,
    until_interactions: Option<u128>,
    stop_at_anomaly: bool,
    stop_when: Option<String>,
    every: Option<String>,
    #[serde(default)]
    continuous: bool,
    until_time: Option<f64>,
}

#[derive(Serialize, Deserialize)]
struct Restart {
    interactions: u128,
    /// Only in continuous time.
    time: Option<f64>,
    /// Hexadecimal, since many JSON tools round a number this large.
    stream: String,
    anomaly: Option<(String, u128)>,
    counts: Vec<(String, u64)>,
}

impl Experiment {
    pub fn new(model: &AnyModel, settings: &Settings, ticks: Option<&Ticks>, seed: u64) -> Self {
        let (until_interactions, until_time) = settings.end.map(Moment::parts).unwrap_or_default();
        Self {
            protocol: model.name().to_owned(),
            fingerprint: model.fingerprint(),
            n: model.population(),
            params: model.params(),
            seed,
            engine: settings.engine.to_string(),
            until_interactions,
            stop_at_anomaly: settings.stop_at_anomaly,
            stop_when: settings.stop_when.as_ref().map(ToString::to_string),
            every: ticks.map(|ticks| ticks.step().to_string()),
            continuous: model.clock() == Clock::Continuous,
            until_time,
        }
    }

    /// What this stored experiment has that keeps `wanted` from continuing it.
    fn difference(&self, wanted: &Self) -> Option<String> {
        let is_same_protocol = self.fingerprint == wanted.fingerprint
            && (self.fingerprint.is_some() || self.protocol == wanted.protocol);
        // A rule file's fingerprint changes with its input too, which is then the likelier cause.
        let is_other_input = self.protocol == wanted.protocol && self.params != wanted.params;
        Some(if !is_same_protocol && !is_other_input {
            format!("other rules, those of {} at the time", self.protocol)
        } else if self.n != wanted.n {
            format!("-n {}", self.n)
        } else if self.params != wanted.params {
            format!("the parameters {}", format::params(&self.params))
        } else if self.seed != wanted.seed {
            format!("--seed {}", self.seed)
        } else if self.engine != wanted.engine {
            format!("--engine {}", self.engine)
        } else if self.stop_at_anomaly != wanted.stop_at_anomaly {
            flag("--stop-at-anomaly", self.stop_at_anomaly)
        } else if self.continuous != wanted.continuous {
            flag("--continuous", self.continuous)
        } else if self.stop_when != wanted.stop_when {
            option("--stop-when", self.stop_when.as_deref())
        } else if self.every != wanted.every {
            option("--every", self.every.as_deref())
        } else {
            return None;
        })
    }
}

fn flag(name: &str, is_given: bool) -> String {
    if is_given { name.to_owned() } else { option(name, None) }
}

fn option(name: &str, value: Option<&str>) -> String {
    value.map_or(format!("no {name}"), |value| format!("{name} {}", format::shell_word(value)))
}

impl Contents<FirstHistory> {
    /// `None` if its history is inconsistent.
    fn upgrade(self) -> Option<Contents> {
        let Self { format, written_by, experiment, restart, profile, history, outputs, .. } = self;
        let is_consistent = history.as_ref().is_none_or(FirstHistory::is_consistent);
        is_consistent.then(|| Contents {
            format,
            version: FORMAT_VERSION,
            written_by,
            restart,
            profile,
            samples: history.as_ref().map_or(0, |history| history.max_samples),
            history: history.map(|history| history.upgrade(experiment.n)),
            experiment,
            outputs,
        })
    }
}

impl Contents {
    /// `None` if there is no file, or an empty one.
    pub fn read(file: &ExclusiveFile) -> Result<Option<Self>> {
        let (path, name) = (file.path(), file.path().display());
        let Some(mut reader) = file.reader()? else {
            return Ok(None);
        };
        let header: Option<Header> = serde_json::from_reader(&mut reader).ok();
        let Some(header) = header.filter(|header| header.format == FORMAT) else {
            bail!("{name} is not a checkpoint, or is damaged; give --checkpoint another name");
        };
        if !(1..=FORMAT_VERSION).contains(&header.version) {
            bail!(
                "{name} has format version {}, and this headcount reads up to {FORMAT_VERSION}; upgrade it",
                header.version
            );
        }
        reader.rewind().map_err(|error| Error::file("read", path, error))?;
        let contents: Option<Self> = match header.version {
            1 => serde_json::from_reader(reader).map(Contents::upgrade),
            _ => serde_json::from_reader(reader).map(Some),
        }
        .map_err(|error| damaged(path, error))?;
        let is_consistent = |file: &Self| file.history.as_ref().is_none_or(History::is_consistent);
        let contents = (contents.filter(is_consistent))
            .ok_or_else(|| damaged(path, "its history is inconsistent"))?;
        Ok(Some(contents))
    }

    /// Refuses a command that asks for another experiment.
    pub fn check_continued_by(&self, wanted: &Experiment, path: &Path) -> Result<()> {
        let name = path.display();
        if let Some(difference) = self.experiment.difference(wanted) {
            bail!(
                "{name} belongs to another experiment, with {difference}; \
                 repeat that command, or give --checkpoint another name"
            );
        }
        let done = self.restart.interactions;
        let (time, is_past) = match self.restart.time {
            Some(time) => (time, wanted.until_time.is_some_and(|limit| limit < time)),
            None => (
                done.div_ceil(wanted.n.max(1).into()) as f64,
                wanted.until_interactions.is_some_and(|limit| limit < done),
            ),
        };
        if is_past {
            bail!("the run in {name} is past that time already; give --until {time} or later");
        }
        if self.written_by != THIS_VERSION {
            output::warn(format_args!(
                "headcount {} wrote {name}; the run stays exact, but its seed may not repeat it",
                format::printable(&self.written_by)
            ));
        }
        Ok(())
    }

    /// The restart point, with its states read back from their names.
    pub fn restart_point(&self, model: &AnyModel, path: &Path) -> Result<Checkpoint<State>> {
        let restart = &self.restart;
        let parse = |(name, count): &(String, u64)| match model.parse_state(name) {
            Some(state) => Ok((state, *count)),
            None => Err(damaged(path, format!("there is no state {name:?}"))),
        };
        let counts: Vec<_> = restart.counts.iter().map(parse).collect::<Result<_>>()?;
        let has_n = headcount_core::population(&counts) == Ok(model.population());
        if model.as_protocol().is_some() && !has_n {
            return Err(damaged(path, "its counts do not add up to n"));
        }
        let stream = u64::from_str_radix(&restart.stream, 16).map_err(|e| damaged(path, e))?;
        let anomaly = restart.anomaly.clone();
        let anomaly = anomaly.map(|(cause, interaction)| Anomaly::new(cause, interaction));
        let mut point = Checkpoint::new(counts, restart.interactions, anomaly, stream);
        (point.run_seed, point.continuous_time) = (Some(self.experiment.seed), restart.time);
        Ok(point)
    }

    /// Whether the file at `path` is, byte for byte, one that this run wrote.
    pub fn wrote(&self, path: &Path) -> bool {
        let hash_of_file = || -> io::Result<String> {
            let mut bytes = Vec::new();
            File::open(path)?.take(1 << 30).read_to_end(&mut bytes)?;
            Ok(files::hash(&bytes))
        };
        path.is_file() && hash_of_file().is_ok_and(|hash| self.outputs.contains(&hash))
    }
}

fn damaged(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::new(format!(
        "the checkpoint {} is damaged ({cause}); restore it, or give --checkpoint another name",
        path.display()
    ))
}

/// Keeps a checkpoint file up to date.
pub struct Saver {
    file: ExclusiveFile,
    experiment: Experiment,
    samples: usize,
    /// What the file holds.
    contents: Option<Contents>,
    /// The latest restart point that was saved or passed over.
    seen: Option<u128>,
    rests_until: Instant,
}

impl Saver {
    pub fn new(
        file: ExclusiveFile,
        experiment: Experiment,
        samples: usize,
        mut contents: Option<Contents>,
    ) -> Self {
        if let Some(contents) = &mut contents {
            contents.experiment = experiment.clone();
        }
        Self {
            file,
            experiment,
            samples,
            seen: contents.as_ref().map(|old| old.restart.interactions),
            contents,
            rests_until: Instant::now(),
        }
    }

    /// Whether to save this point. Each is offered once, while the history still ends there.
    pub fn wants(&mut self, point: &Checkpoint<State>) -> bool {
        let is_new = self.seen.replace(point.interactions) != Some(point.interactions);
        is_new && Instant::now() >= self.rests_until
    }

    pub fn save(
        &mut self,
        model: &AnyModel,
        point: &Checkpoint<State>,
        profile: Profile,
        history: Option<History<State>>,
    ) -> Result<()> {
        let started = Instant::now();
        let named = |(state, count): &(State, u64)| (model.state_name(state), *count);
        self.contents = Some(Contents {
            format: FORMAT.to_owned(),
            version: FORMAT_VERSION,
            written_by: THIS_VERSION.to_owned(),
            experiment: self.experiment.clone(),
            restart: Restart {
                interactions: point.interactions,
                time: point.continuous_time,
                stream: format!("{:016x}", point.seed),
                anomaly: point.anomaly.clone().map(|a| (a.cause, a.interaction)),
                counts: point.counts.iter().map(named).collect(),
            },
            profile,
            history,
            samples: self.samples,
            outputs: self.contents.take().map(|old| old.outputs).unwrap_or_default(),
        });
        self.write()?;
        self.rests_until = Instant::now() + started.elapsed() * WORK_PER_SAVE;
        Ok(())
    }

    pub fn wrote(&self, path: &Path) -> bool {
        self.contents.as_ref().is_some_and(|file| file.wrote(path))
    }

    /// Notes an output before it is written, so that the same command may write it again.
    pub fn claim(&mut self, output: &[u8]) -> Result<()> {
        let hash = files::hash(output);
        match &mut self.contents {
            Some(contents) if !contents.outputs.contains(&hash) => contents.outputs.push(hash),
            _ => return Ok(()),
        }
        self.write()
    }

    fn write(&mut self) -> Result<()> {
        let json = serde_json::to_string(&self.contents)? + "\n";
        self.file.write(json.as_bytes())
    }
}
