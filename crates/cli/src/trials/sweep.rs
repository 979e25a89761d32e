//! Turning the comma lists of `-n` and `-p` into points.

use std::collections::HashSet;

use headcount_model::AnyProtocol;
use headcount_sim::{Engine, MAX_AGENT_ARRAY};
use headcount_trials::Trials;

use crate::args::{ProtocolArgs, SimulationArgs, parse_population};
use crate::error::{Result, bail};
use crate::{format, output};

const MAX_POINTS: usize = 10_000;

/// Every combination, with `n` varying fastest. All are checked before any runs.
pub fn expand(
    args: &ProtocolArgs,
    simulation: &SimulationArgs,
) -> Result<Vec<Trials<AnyProtocol>>> {
    let source = args.source()?;
    let populations = match &args.n {
        Some(list) => populations(list)?.into_iter().map(Some).collect(),
        None => vec![None],
    };
    let mut combinations = vec![Vec::new()];
    check_size(populations.len())?;
    for (name, list) in &args.params {
        let values = split(&format!("-p {name}="), list)?;
        check_size(populations.len() * combinations.len() * values.len())?;
        let extended = combinations.iter().flat_map(|earlier: &Vec<_>| {
            let pairs = values.iter().map(|value| (name.clone(), value.to_string()));
            pairs.map(move |pair| [earlier.as_slice(), &[pair]].concat())
        });
        combinations = extended.collect();
    }

    // Initial counts are parameters and no part of this text, so that all n form one series.
    let mut rules = None;
    let (mut points, mut inputs, mut warnings) = (Vec::new(), HashSet::new(), HashSet::new());
    for params in &combinations {
        for &n in &populations {
            let protocol = args.build(&source, n, params)?;
            let rules = rules.get_or_insert_with(|| protocol.canonical_rules());
            let mut remarks = protocol.warnings();
            let is_new = inputs.insert((protocol.population(), protocol.params()));
            let mut trials = point(protocol, params, args, simulation)?;
            if let Some(rules) = rules {
                trials = trials.fingerprint(rules);
            }
            if is_new {
                points.push(trials);
            } else {
                remarks.push(format!("{} repeats a point, and runs once", trials.point()));
            }
            remarks.retain(|remark| warnings.insert(remark.clone()));
            remarks.iter().for_each(output::warn);
        }
    }
    Ok(points)
}

fn point(
    protocol: AnyProtocol,
    params: &[(String, String)],
    args: &ProtocolArgs,
    simulation: &SimulationArgs,
) -> Result<Trials<AnyProtocol>> {
    let settings = simulation.settings(&protocol)?;
    if simulation.engine == Engine::Agents && protocol.population() > MAX_AGENT_ARRAY {
        // The simulator words the refusal.
        protocol.plan(&settings)?.start()?;
    }
    let limit = simulation.limit(&protocol)?;
    let mut trials = Trials::new(protocol.name(), protocol.clone())
        .params(protocol.params())
        .engine(simulation.engine)
        .stop_at_anomaly(simulation.stop_at_anomaly);
    for (name, value) in params {
        trials = trials.given(name, value);
    }
    if let Some(init) = &args.init {
        trials = trials.given("--init", init);
    }
    if let Some((limit, time)) = limit.zip(simulation.until.as_ref()) {
        trials = trials.until_interactions(limit).given("--until", time);
    }
    if let Some((condition, text)) = settings.stop_when.zip(simulation.stop_when.as_ref()) {
        trials = trials.stop_when(&condition).given("--stop-when", text);
    }
    Ok(trials)
}

fn populations(list: &str) -> Result<Vec<u64>> {
    let values = split("-n ", list)?;
    values.into_iter().map(parse_population).collect()
}

fn split<'a>(option: &str, list: &'a str) -> Result<Vec<&'a str>> {
    let values: Vec<_> = list.split(',').map(str::trim).collect();
    if values.len() > 1 && values.contains(&"") {
        bail!("{option}{list} has an empty value; separate values by one comma and no space");
    }
    let is_group = |value: &&str| {
        value.len() == 3 && value.starts_with('0') && value.bytes().all(|b| b.is_ascii_digit())
    };
    if values[1..].iter().any(is_group) {
        bail!("{option}{list}: commas separate the values of a sweep; group digits as in 10_000");
    }
    Ok(values)
}

fn check_size(points: usize) -> Result<()> {
    if points > MAX_POINTS {
        let most = format::count(MAX_POINTS as u64);
        bail!("the sweep has more than {most} points; split it over several commands");
    }
    Ok(())
}
