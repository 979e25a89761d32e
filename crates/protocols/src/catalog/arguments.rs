//! Reading typed parameter values, and recording what they resolve to.

use serde_json::{Map, Value};

use super::{Entry, suggest};
use crate::Error;
use crate::number::{parse_count, parse_share};

pub(super) struct Arguments<'a> {
    n: u64,
    given: &'a [(String, String)],
    resolved: Map<String, Value>,
    warnings: Vec<String>,
}

impl<'a> Arguments<'a> {
    /// Refuses names that the protocol does not have, and names given twice.
    pub fn new(entry: &Entry, n: u64, given: &'a [(String, String)]) -> Result<Self, Error> {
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
        Ok(Self {
            n,
            given,
            resolved: Map::new(),
            warnings: Vec::new(),
        })
    }

    /// A number of agents, which may be typed as a share of the population.
    pub fn agents(&mut self, name: &str, default: u64) -> Result<u64, Error> {
        let n = self.n;
        self.read(name, default, |text| parse_share(text, n))
    }

    pub fn count(&mut self, name: &str, default: u64) -> Result<u64, Error> {
        self.read(name, default, parse_count)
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
