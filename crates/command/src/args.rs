//! Arguments that several subcommands take.

use headcount_model::{self as model, AnyModel, AnyProtocol, Source};
use headcount_process::{Clock, Engine, Moment, Settings};
use headcount_protocols::number;

use crate::error::{Error, Result, bail};

/// Which protocol, on which input. The values stay as typed, since a sweep splits them first.
#[derive(clap::Args)]
pub struct ProtocolArgs {
    /// A built-in protocol (see `headcount list`), or a rule file, which with rates is a network
    pub protocol: String,
    /// Number of agents (from 2) or molecules, up to 10^15: 1e9, 1_000_000, 10^9, 2^30
    #[arg(short, value_name = "N", allow_hyphen_values = true)]
    pub n: Option<String>,
    /// A protocol parameter, such as x=166 or x=51%; repeatable
    #[arg(short, long = "param", value_name = "NAME=VALUE", value_parser = parse_param)]
    pub params: Vec<(String, String)>,
    /// Initial counts for a rule file, such as A=51%,B=rest
    #[arg(long, value_name = "COUNTS")]
    pub init: Option<String>,
}

impl ProtocolArgs {
    /// The built-in protocol or rule file, from which a sweep builds each point.
    pub fn source(&self) -> Result<Source> {
        Ok(Source::open(&self.protocol)?)
    }

    /// One point of `source`. Its errors name the options that fix them.
    pub fn build(
        &self,
        source: &Source,
        n: Option<u64>,
        params: &[(String, String)],
    ) -> Result<AnyModel> {
        match source.model(n, params, self.init.as_deref()) {
            Err(model::Error::NoPopulation(name)) => {
                bail!("{name} needs a number of agents; add one, as in -n 1e6")
            }
            Err(model::Error::InitOfBuiltin(name)) => bail!(
                "--init is for rule files; set the input of {name} with -p, \
                 as `headcount list {name}` explains"
            ),
            built => Ok(built?),
        }
    }

    /// The model at the one point that the arguments name. Prints its warnings.
    pub fn load(&self) -> Result<AnyModel> {
        self.load_from(&self.source()?)
    }

    /// The same for a subcommand that takes no network, and says `why`.
    pub fn load_protocol(&self, why: &str) -> Result<AnyProtocol> {
        let source = self.protocol_source(why)?;
        Ok(self.load_from(&source)?.as_protocol().expect("it is no network").clone())
    }

    /// The source, unless it is a network.
    pub fn protocol_source(&self, why: &str) -> Result<Source> {
        match self.source()? {
            source if source.is_network() => {
                bail!("{} has rates, so it is a reaction network; {why}", self.protocol)
            }
            source => Ok(source),
        }
    }

    fn load_from(&self, source: &Source) -> Result<AnyModel> {
        if let Some(list) = self.n.as_ref().filter(|n| n.contains(',')) {
            bail!(
                "-n {list}: write one number, as in 1_000_000; \
                 only `headcount trials` takes a list"
            );
        }
        let n = self.n.as_deref().map(|n| parse_population(source, n)).transpose()?;
        let model = self.build(source, n, &self.params)?;
        model.warnings().iter().for_each(crate::output::warn);
        Ok(model)
    }
}

/// One value of `-n`. Only a network may start with 0 or 1.
pub fn parse_population(source: &Source, text: &str) -> Result<u64> {
    let n = number::parse_count(text).map_err(|error| Error::new(format!("-n: {error}")))?;
    Ok(if source.is_network() { n } else { headcount_core::population(&[((), n)])? })
}

/// A whole number in a range, written in any way that `-n` can be.
pub fn parse_between(text: &str, low: usize, high: usize) -> Result<usize, String> {
    let value = number::parse_count(text).ok();
    (value.and_then(|value| usize::try_from(value).ok()))
        .filter(|value| (low..=high).contains(value))
        .ok_or_else(|| format!("use a whole number from {low} to {high}"))
}

fn parse_param(text: &str) -> Result<(String, String), &'static str> {
    let (name, value) = text.split_once('=').ok_or("write NAME=VALUE, as in x=166")?;
    Ok((name.trim().to_owned(), value.trim().to_owned()))
}

fn parse_seed(text: &str) -> Result<u64, &'static str> {
    text.parse().map_err(|_| "write the digits of a whole number from 0 to 2^64 - 1")
}

/// How to simulate.
#[derive(Clone, clap::Args)]
pub struct SimulationArgs {
    /// Seed of the random numbers; drawn and printed if absent
    #[arg(long, value_name = "S", allow_negative_numbers = true, value_parser = parse_seed)]
    pub seed: Option<u64>,
    /// auto, agents, jump, batch or forest; for a network auto, direct or tube
    #[arg(long, default_value_t)]
    pub engine: Engine,
    /// Stop at this time (in parallel time, after exactly ⌊T·n⌋ interactions), or earlier at silence
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    pub until: Option<String>,
    /// Stop at the first interaction after which this holds, such as 'L <= 5'
    #[arg(long, value_name = "CONDITION", allow_hyphen_values = true)]
    pub stop_when: Option<String>,
    /// End a run at its first anomaly, and so skip the slow fallback
    #[arg(long)]
    pub stop_at_anomaly: bool,
    /// Run a protocol in continuous time, with interactions at rate n; a network always is
    #[arg(long)]
    pub continuous: bool,
    /// Whether another option ends every run.
    #[arg(skip)]
    pub is_bounded: bool,
}

impl SimulationArgs {
    /// The moment that `--until` names. Some models must have it.
    fn end(&self, model: &AnyModel) -> Result<Option<Moment>> {
        let Some(text) = &self.until else {
            let may_end = self.is_bounded || self.stop_when.is_some();
            if let Some(why) = model.why_endless().filter(|_| !may_end) {
                bail!("{} {why}; say when to stop, as in --until 10", model.name());
            }
            return Ok(None);
        };
        let clock = model.clock();
        let end: Result<Moment> = match clock {
            Clock::Interactions(n) => {
                number::interactions_in(text, n).map(Moment::Interaction).map_err(Error::new)
            }
            Clock::Continuous => text.parse().map(|time| clock.moment(&time)).map_err(Error::new),
        };
        end.map(Some).map_err(|error| Error::new(format!("--until: {error}")))
    }

    /// All of these options but the seed and `--continuous`, which the model has taken.
    pub fn settings(&self, model: &AnyModel) -> Result<Settings> {
        let condition = self.stop_when.as_ref().map(|text| model.condition(text)).transpose();
        let mut settings = Settings::default();
        settings.engine = self.engine;
        settings.end = self.end(model)?;
        settings.stop_at_anomaly = self.stop_at_anomaly;
        settings.stop_when =
            condition.map_err(|error| Error::new(format!("--stop-when: {error}")))?;
        Ok(settings)
    }
}

/// A seed from the operating system, below 2^53 so that every JSON reader keeps it exact.
pub fn draw_seed() -> Result<u64> {
    match getrandom::u64() {
        Ok(bits) => Ok(bits >> 11),
        Err(error) => bail!("cannot draw a seed ({error}); give one with --seed"),
    }
}
