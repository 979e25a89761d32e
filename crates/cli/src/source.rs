//! Reading the PROTOCOL argument: a built-in name, or the path of a rule file.

use std::fs::File;
use std::io::{ErrorKind, Read};
use std::path::Path;

use headcount_protocols::catalog;
use headcount_protocols::rules::{MAX_FILE_BYTES, RuleFile};

use crate::error::{Error, Result, bail};
use crate::load::Loaded;

/// A protocol that is yet to be given its population and parameters.
pub enum Source {
    Builtin(&'static catalog::Entry),
    Rules { path: String, file: RuleFile, init: Option<String> },
}

impl Source {
    /// A built-in name wins over a file of that name, which `./name` reaches.
    pub fn open(protocol: &str, init: Option<&str>) -> Result<Self> {
        let unknown = match catalog::entry(protocol) {
            Ok(_) if init.is_some() => bail!(
                "--init is for rule files; set the input of {protocol} with -p, \
                 as `headcount list {protocol}` explains"
            ),
            Ok(entry) => return Ok(Self::Builtin(entry)),
            Err(unknown) => unknown,
        };
        let mut bytes = Vec::new();
        let read = |file: File| file.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes);
        match File::open(protocol).and_then(read) {
            Ok(_) => Ok(Self::Rules {
                path: protocol.to_owned(),
                file: RuleFile::parse(&bytes, protocol)?,
                init: init.map(str::to_owned),
            }),
            Err(error) if error.kind() != ErrorKind::NotFound => {
                Err(Error::file("read the rule file", Path::new(protocol), error))
            }
            Err(_) if protocol.contains(['.', '/', '\\']) => {
                bail!("there is no rule file {protocol}; check the path")
            }
            Err(_) => Err(unknown.into()),
        }
    }

    /// Only a rule file with absolute initial counts can do without `n`.
    pub fn build(&self, n: Option<u64>, params: &[(String, String)]) -> Result<Loaded> {
        match (self, n) {
            (Self::Builtin(entry), Some(n)) => {
                Loaded::builtin(catalog::build(entry.name, n, params)?)
            }
            (Self::Builtin(entry), None) => {
                bail!("{} needs a number of agents; add one, as in -n 1e6", entry.name)
            }
            (Self::Rules { .. }, _) if !params.is_empty() => {
                bail!("a rule file has no parameters; drop -p, and set its counts with --init")
            }
            (Self::Rules { path, file, init }, n) => {
                Loaded::rules(path, file.protocol(n, init.as_deref())?)
            }
        }
    }
}
