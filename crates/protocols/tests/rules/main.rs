//! Rule files, as people write, save and get them wrong.

mod errors;
mod expect;
mod meaning;
mod networks;
mod params;
mod pasted;
mod peregrine;
mod properties;
mod spellings;
mod warnings;

use headcount_protocols::rules::{RuleFile, RuleProtocol};

const MAJORITY: &str = include_str!("../../../../docs/examples/approx-majority.rules");

fn load(
    text: impl AsRef<[u8]>,
    n: Option<u64>,
    init: Option<&str>,
) -> Result<RuleProtocol, String> {
    RuleFile::parse(text.as_ref(), "test.rules")
        .and_then(|file| file.protocol(n, init))
        .map_err(|error| error.to_string())
}

/// All that a file means for 100 agents.
#[track_caller]
fn meaning(text: impl AsRef<[u8]>) -> String {
    load(text, Some(100), None).unwrap().canonical_text()
}
