//! What a finished run prints.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use headcount_model::{AnyModel, State};
use headcount_sim::Outcome;
use headcount_trials::Record;
use serde::Serialize;

use super::profile::{Profile, Stage};
use crate::error::Result;
use crate::format::{self, count, significant};
use crate::output;
use crate::table::Table;

const STATES_SHOWN: usize = 12;

#[derive(Serialize)]
struct ProfiledRecord<'a> {
    #[serde(flatten)]
    record: Record,
    engines: &'a BTreeMap<String, u128>,
    stages: &'a [Stage],
}

pub fn print_json(
    model: &AnyModel,
    seed: u64,
    outcome: &Outcome<State>,
    profile: &Profile,
    with_profile: bool,
) -> Result<()> {
    let (name, params) = (model.name(), model.params());
    let state_name = |state: &State| model.state_name(state);
    let record = Record::with_names(name, &params, seed, state_name, outcome, profile.wall_seconds);
    if !with_profile {
        return output::json(&record);
    }
    output::json(&ProfiledRecord { record, engines: &profile.engines, stages: &profile.stages })
}

pub fn print_tables(
    model: &AnyModel,
    seed: u64,
    outcome: &Outcome<State>,
    profile: &Profile,
    with_stages: bool,
) -> Result<()> {
    output::line(facts(model, seed, outcome, profile))?;
    match outcome.counts.is_empty() {
        true => output::line("\nNo molecule is left.")?,
        false => output::line(format_args!("\n{}", final_counts(model, outcome)))?,
    }
    if with_stages && !profile.stages.is_empty() {
        output::line(format_args!("\n{}", stages(profile)))?;
    }
    Ok(())
}

fn facts(model: &AnyModel, seed: u64, outcome: &Outcome<State>, profile: &Profile) -> Table {
    let (words, time) = (model.words(), |time| significant(time, 5));
    let mut table = Table::default();
    table.fact(words.model, format::title(model));
    table.fact("seed", seed);
    let ending = match (outcome.stopped, outcome.silent) {
        (true, true) => "the condition holds, and silent",
        (true, false) => "the condition holds",
        (false, true) => "silent",
        (false, false) => "stopped, not silent",
    };
    table.fact("ended", ending);
    table.fact(words.time, time(outcome.parallel_time()));
    table.fact(words.events, count(outcome.interactions));
    let said = outcome.output.as_ref();
    let said = said.map_or("none".to_owned(), ToString::to_string);
    let verdict = match model.expected() {
        None => String::new(),
        Some(_) if outcome.correct == Some(true) => " (correct)".to_owned(),
        Some(expected) if outcome.silent => format!(" (WRONG: expected {expected})"),
        Some(expected) => format!(" (so far; expected {expected})"),
    };
    let is_protocol = model.as_protocol().is_some();
    if is_protocol || outcome.output.is_some() || outcome.correct.is_some() {
        table.fact("output", said + &verdict);
    }
    let anomaly = outcome.anomaly.as_ref();
    let anomaly =
        anomaly.map(|a| format!("{} at time {}", a.cause, time(a.time(outcome.population))));
    if is_protocol {
        table.fact("anomaly", anomaly.as_deref().unwrap_or("none"));
    }
    table.fact("engines", engine_shares(&profile.engines, words.events));
    let seconds = significant(profile.wall_seconds, 3);
    let rate = outcome.interactions as f64 / profile.wall_seconds.max(1e-9);
    table.fact("wall time", format!("{seconds} s, {rate:.1e} {}/s", words.events));
    table
}

fn engine_shares(engines: &BTreeMap<String, u128>, events: &str) -> String {
    let total: f64 = engines.values().map(|&work| work as f64).sum();
    let mut engines: Vec<_> = engines.iter().filter(|(_, work)| **work > 0).collect();
    engines.sort_by_key(|(_, work)| Reverse(**work));
    let shares: Vec<_> = engines
        .iter()
        .map(|(name, work)| format!("{name} {}", percent(**work as f64 / total)))
        .collect();
    match shares.is_empty() {
        true => "none needed".to_owned(),
        false => shares.join(", ") + " of the " + events,
    }
}

fn final_counts(model: &AnyModel, outcome: &Outcome<State>) -> Table {
    let named = |(state, agents): &(State, u64)| (Reverse(*agents), model.state_name(state));
    let mut states: Vec<_> = outcome.counts.iter().map(named).collect();
    states.sort_unstable();
    if states.len() > STATES_SHOWN {
        let rest = states.split_off(STATES_SHOWN - 1);
        let agents = rest.iter().map(|(agents, _)| agents.0).fold(0, u64::saturating_add);
        let name = format!("({} more; --json lists all)", count(rest.len() as u64));
        states.push((Reverse(agents), name));
    }
    let total: f64 = outcome.counts.iter().map(|&(_, count)| count as f64).sum();
    let mut table = Table::new([model.words().state, model.words().members, "share"]);
    for (Reverse(agents), name) in states {
        let share = percent(agents as f64 / total);
        table.row([name, count(agents), share]);
    }
    table
}

fn stages(profile: &Profile) -> Table {
    let mut table = Table::new(["stage", "parallel time", "wall seconds", "of wall time"]);
    for stage in &profile.stages {
        table.row([
            stage.stage.clone(),
            format!("{:.1}", stage.parallel_time),
            format!("{:.3}", stage.wall_seconds),
            percent(stage.wall_seconds / profile.wall_seconds),
        ]);
    }
    table
}

fn percent(share: f64) -> String {
    match share {
        ..0.001 => "<0.1%".to_owned(),
        0.999..1.0 => "99.9%".to_owned(),
        _ => format!("{:.1}%", share * 100.0),
    }
}
