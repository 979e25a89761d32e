//! Turning the comma lists of `-n` and `-p` into points.

use std::collections::HashSet;

use headcount_model::{AnyModel, Source};
use headcount_process::{Engine, Plan};
use headcount_trials::Trials;

use crate::args::{ProtocolArgs, SimulationArgs, parse_population};
use crate::error::{Result, bail};
use crate::{format, output};

const MAX_POINTS: usize = 10_000;

/// Every combination, with `n` varying fastest. All are checked before any runs.
pub fn expand(args: &ProtocolArgs, simulation: &SimulationArgs) -> Result<Vec<Trials<AnyModel>>> {
    let source = args.source()?;
    let populations = match &args.n {
        Some(list) => populations(&source, list)?.into_iter().map(Some).collect(),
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
            let model = args.build(&source, n, params)?.continuous(simulation.continuous);
            let rules = rules.get_or_insert_with(|| model.canonical_rules());
            let mut remarks = model.warnings();
            let is_new = inputs.insert((model.population(), model.params()));
            let mut trials = point(&model, params, args, simulation)?;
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
    model: &AnyModel,
    params: &[(String, String)],
    args: &ProtocolArgs,
    simulation: &SimulationArgs,
) -> Result<Trials<AnyModel>> {
    let settings = simulation.settings(model)?;
    if settings.engine != Engine::Auto {
        // An engine that does not suit the point is refused before any trial, in its own words.
        model.plan(&settings)?.launch(0)?;
    }
    let mut trials = model.trials(model.name(), &settings);
    for (name, value) in params {
        trials = trials.given(name, value);
    }
    let options = [
        ("--init", &args.init),
        ("--until", &simulation.until),
        ("--stop-when", &simulation.stop_when),
    ];
    for (name, value) in options {
        if let Some(value) = value {
            trials = trials.given(name, value);
        }
    }
    Ok(trials)
}

fn populations(source: &Source, list: &str) -> Result<Vec<u64>> {
    let values = split("-n ", list)?;
    values.into_iter().map(|value| parse_population(source, value)).collect()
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
