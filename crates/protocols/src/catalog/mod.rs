//! The built-in protocols by name, with parameters as users type them.

mod arguments;
mod builtin;
mod entries;
mod simple;

use crate::Error;
use crate::error::check_population;
use arguments::Arguments;
pub use builtin::{Builtin, State};
use simple::Kind;

/// A built-in protocol, as `headcount list` shows it.
#[derive(Debug)]
#[non_exhaustive]
pub struct Entry {
    /// The name that [`build`] takes.
    pub name: &'static str,
    /// What it does, in a line.
    pub summary: &'static str,
    /// Its parameters.
    pub parameters: &'static [Parameter],
    /// False if a run needs a time limit, as it will not fall silent in any useful time.
    pub falls_silent: bool,
    build: fn(u64, &mut Arguments) -> Result<Kind, Error>,
}

/// A parameter of a built-in protocol.
#[derive(Debug)]
#[non_exhaustive]
pub struct Parameter {
    /// The name before the `=`.
    pub name: &'static str,
    /// What it sets.
    pub meaning: &'static str,
    /// Its value when it is left out, as a formula.
    pub default: &'static str,
}

/// All built-in protocols.
pub fn entries() -> &'static [Entry] {
    entries::ALL
}

/// The built-in protocol of this name. An unknown name's error suggests the nearest.
pub fn entry(name: &str) -> Result<&'static Entry, Error> {
    let found = entries().iter().find(|entry| entry.name == name);
    found.ok_or_else(|| Error::UnknownProtocol {
        name: name.to_owned(),
        hint: suggest(name, entries().iter().map(|entry| entry.name)),
    })
}

/// Builds a protocol for `n` agents. Values read as typed: `166`, `1e6`, `51%`, `2.5`, `true`.
pub fn build(name: &str, n: u64, params: &[(String, String)]) -> Result<Builtin, Error> {
    let entry = entry(name)?;
    check_population(n)?;
    let mut arguments = Arguments::new(entry, n, params)?;
    let kind = (entry.build)(n, &mut arguments)?;
    let (params, warnings) = arguments.finish();
    Ok(Builtin::new(entry, params, warnings, kind))
}

/// Names the nearest of `known` to a mistyped name, or all of them if none is near.
fn suggest(name: &str, known: impl Iterator<Item = &'static str>) -> String {
    let known: Vec<_> = known.collect();
    let name = name.to_lowercase();
    let nearest = known
        .iter()
        .map(|known| (strsim::jaro_winkler(&name, known), known))
        .max_by(|a, b| a.0.total_cmp(&b.0));
    match nearest {
        Some((likeness, nearest)) if likeness > 0.75 => format!("did you mean {nearest}?"),
        Some(_) => format!("choose from {}", known.join(", ")),
        None => "leave it out".to_owned(),
    }
}
