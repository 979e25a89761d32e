//! A protocol that is yet to be given its population and input.

use std::fs::File;
use std::io::{ErrorKind, Read};

use headcount_protocols::catalog;
use headcount_protocols::rules::{MAX_FILE_BYTES, RuleFile};

use crate::kind::Kind;
use crate::{AnyModel, AnyProtocol, Error};

/// A built-in protocol or a parsed rule file, from which each point of a sweep is built.
#[derive(Clone, Debug)]
pub struct Source(Origin);

#[derive(Clone, Debug)]
enum Origin {
    Builtin(&'static catalog::Entry),
    Rules { name: String, file: RuleFile },
}

impl Source {
    /// The built-in protocol of this name.
    pub fn builtin(name: &str) -> Result<Self, Error> {
        Ok(Self(Origin::Builtin(catalog::entry(name)?)))
    }

    /// The rule file with these bytes. Records and errors call it `name`.
    pub fn rules(name: &str, bytes: &[u8]) -> Result<Self, Error> {
        Ok(Self(Origin::Rules { name: name.to_owned(), file: RuleFile::parse(bytes, name)? }))
    }

    /// A built-in name, or else a rule file's path. `./name` reaches a file that a name hides.
    pub fn open(name: &str) -> Result<Self, Error> {
        let unknown = match Self::builtin(name) {
            Ok(builtin) => return Ok(builtin),
            Err(unknown) => unknown,
        };
        let mut bytes = Vec::new();
        let read = |file: File| file.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes);
        match File::open(name).and_then(read) {
            Ok(_) => Self::rules(name, &bytes),
            Err(cause) if cause.kind() != ErrorKind::NotFound => {
                Err(Error::Unreadable(name.to_owned(), cause))
            }
            Err(_) if name.contains(['.', '/', '\\']) => Err(Error::NoFile(name.to_owned())),
            Err(_) => Err(unknown),
        }
    }

    /// Whether it is a rule file with rates.
    pub fn is_network(&self) -> bool {
        matches!(&self.0, Origin::Rules { file, .. } if file.has_rates())
    }

    /// Like [`build`](Self::build), but a file with rates gives its reaction network.
    pub fn model(
        &self,
        n: Option<u64>,
        params: &[(String, String)],
        init: Option<&str>,
    ) -> Result<AnyModel, Error> {
        match &self.0 {
            Origin::Rules { name, file } if file.has_rates() => {
                Ok(AnyModel::of_network(name, file.with_params(params)?.network(n, init)?))
            }
            _ => self.build(n, params, init).map(AnyModel::from),
        }
    }

    /// The protocol for `n` agents, with values as users type them.
    ///
    /// Either kind takes `params`, such as `x` = `51%`. A rule file also takes `init`, such as
    /// `A=51%,B=rest`, and can do without `n` if its counts are absolute.
    pub fn build(
        &self,
        n: Option<u64>,
        params: &[(String, String)],
        init: Option<&str>,
    ) -> Result<AnyProtocol, Error> {
        match &self.0 {
            Origin::Builtin(entry) if init.is_some() => Err(Error::InitOfBuiltin(entry.name)),
            Origin::Builtin(entry) => {
                let n = n.ok_or(Error::NoPopulation(entry.name))?;
                AnyProtocol::new(entry.name, Kind::Builtin(catalog::build(entry.name, n, params)?))
            }

            Origin::Rules { name, file } => {
                AnyProtocol::new(name, Kind::Rules(file.with_params(params)?.protocol(n, init)?))
            }
        }
    }

    /// The protocol on an input that means nothing, for work that reads only its rules.
    #[doc(hidden)]
    pub fn on_some_input(&self, params: &[(String, String)]) -> Result<AnyProtocol, Error> {
        let Origin::Rules { name, file } = &self.0 else {
            return self.build(Some(2), params, None);
        };
        AnyProtocol::new(name, Kind::Rules(file.with_params(params)?.protocol_on_every_input()?))
    }
}
