//! Reading typed parameter values, and recording what they resolve to.

use serde_json::{Map, Value};

use super::{Entry, suggest};
use crate::Error;
use crate::mc::Settings;
use crate::number::{parse_count, parse_share};

pub(super) struct Arguments<'a> {
    entry: &'a Entry,
    n: u64,
    given: &'a [(String, String)],
    resolved: Map<String, Value>,
    warnings: Vec<String>,
}

impl<'a> Arguments<'a> {
    /// Refuses names that the protocol does not have, and names given twice.
    pub fn new(entry: &'a Entry, n: u64, given: &'a [(String, String)]) -> Result<Self, Error> {
        let known = entry.parameters.iter().map(|parameter| parameter.name);
        for (index, (name, _)) in given.iter().enumerate() {
            if !known.clone().any(|known| known == name) {
                let hint = suggest(name, known);
                let problem = format!("{} has no such parameter; {hint}", entry.name);
                return Err(Error::parameter(name, problem));
            }
            if given[..index].iter().any(|(earlier, _)| earlier == name) {
                return Err(Error::parameter(name, "it is given twice; keep one value"));
            }
        }
        Ok(Self { entry, n, given, resolved: Map::new(), warnings: Vec::new() })
    }

    /// A number of agents, which may be typed as a share of the population.
    pub fn agents(&mut self, name: &str, default: u64) -> Result<u64, Error> {
        let n = self.n;
        self.read(name, default, |text| parse_share(text, n))
    }

    pub fn count(&mut self, name: &str, default: u64) -> Result<u64, Error> {
        self.read(name, default, parse_count)
    }

    /// Those of `c`, `d`, `log` and `wide` that the protocol has.
    pub fn settings(&mut self) -> Result<Settings, Error> {
        let mut settings = Settings::new(self.n);
        for parameter in self.entry.parameters {
            settings = match parameter.name {
                "c" => settings.c(self.constant("c", settings.c)?)?,
                "d" => settings.d(self.constant("d", settings.d)?)?,
                "log" => settings.log(self.count("log", settings.log.into())?)?,
                "wide" => settings.wide(self.switch("wide", settings.wide)?),
                _ => settings,
            };
        }
        Ok(settings)
    }

    /// Warns of an input that the weights may be too few or too heavy for.
    pub fn warn_of_scale(&mut self, x: u64, m: u64, wide: bool) {
        let n = self.n;
        if !wide && x > n / 6 {
            self.warnings.push(format!(
                "x = {x} is more than n/6, so the weights may be too few and the slow fallback \
                 may take over; wide=true is efficient for every x"
            ));
        }
        if x > 0 && m > (n / 3).max(1) {
            self.warnings.push(format!(
                "m = {m} is more than n/3, so there may be no room for a weight and the slow \
                 fallback may take over"
            ));
        }
    }

    fn constant(&mut self, name: &str, default: f64) -> Result<f64, Error> {
        let value = self.read(name, default, |text| {
            (text.trim().parse())
                .map_err(|_| format!("{text:?} is not a number; write one like 2.5"))
        })?;
        // 6 and 6.0 are one experiment, and are recorded alike.
        if value.fract() == 0.0 {
            self.resolved.insert(name.to_owned(), (value as u64).into());
        }
        Ok(value)
    }

    fn switch(&mut self, name: &str, default: bool) -> Result<bool, Error> {
        self.read(name, default, |text| {
            (text.trim().to_lowercase().parse())
                .map_err(|_| format!("{text:?} is no switch; use true or false"))
        })
    }

    pub fn finish(self) -> (Map<String, Value>, Vec<String>) {
        (self.resolved, self.warnings)
    }

    fn read<T: Copy + Into<Value>, E: ToString>(
        &mut self,
        name: &str,
        default: T,
        parse: impl FnOnce(&str) -> Result<T, E>,
    ) -> Result<T, Error> {
        let value = match self.given.iter().find(|(given, _)| given == name) {
            Some((_, text)) => parse(text).map_err(|e| Error::parameter(name, e.to_string()))?,
            None => default,
        };
        self.resolved.insert(name.to_owned(), value.into());
        Ok(value)
    }
}
