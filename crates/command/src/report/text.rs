//! The summary for people to read.

use headcount_trials::{Ending, Exponent, Method, Point, Series, Summary};

use super::names::Names;
use crate::format::{self, count, printable, shell_word, significant};
use crate::table::Table;

/// A form whose test has a smaller p-value is marked as not holding.
const POOR_FIT: f64 = 0.01;
const COMMANDS_SHOWN: usize = 5;
/// A law, and the symbol of its exponent.
pub const ETA: (&str, &str) = ("failure rate ≈ n^−η", "η");
const K: (&str, &str) = ("time ≈ log^k n", "k");

pub fn render(summaries: &[Summary]) -> String {
    let names = Names::new(summaries.iter().map(|summary| &summary.point));
    let seeded: Vec<_> = summaries.iter().map(|summary| (&summary.point, summary.seed)).collect();
    let parts = [
        heading(&seeded, &names),
        Some(failures(summaries, &names)),
        times(summaries, &names),
        fits(summaries, &names),
        replays(summaries),
        rare_commands(summaries),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join("\n\n")
}

/// What these points, each with its master seed, have in common.
pub fn heading(points: &[(&Point, Option<u64>)], names: &Names) -> Option<String> {
    let (first, seed) = points[0];
    let mut parts = vec![names.shared.clone()];
    if points.len() == 1 {
        let mut defaults = first.params.clone();
        defaults.retain(|name, _| {
            first.given.keys().all(|given| given.trim_start_matches("--") != name)
        });
        let defaults = format::params(&defaults);
        parts.push(console::truncate_str(&defaults, 60, "…").into_owned());
    }
    if points.iter().all(|point| point.1 == seed) {
        parts.extend(seed.map(|seed| format!("seed={seed}")));
    }
    parts.retain(|part| !part.is_empty());
    (!parts.is_empty()).then(|| printable(&parts.join(" ")))
}

/// A table with a row for each point that `cells` has some for, led by what tells the points apart.
fn by_point(
    summaries: &[Summary],
    names: &Names,
    columns: &[&str],
    cells: impl Fn(&Summary) -> Option<Vec<String>>,
) -> Table {
    let mut table = Table::new(names.columns().iter().map(String::as_str).chain(columns.to_vec()));
    for summary in summaries {
        if let Some(cells) = cells(summary) {
            table.row([names.cells(&summary.point), cells].concat());
        }
    }
    table
}

fn failures(summaries: &[Summary], names: &Names) -> String {
    let any = |holds: fn(&Summary) -> bool| summaries.iter().any(holds);
    let shows_ending = any(|summary| summary.ended_by != Ending::Trials);
    let mut columns = vec!["trials", "anomalies", "wrong", "unfinished"];
    let shows_stopped = any(|summary| summary.point.stop_when.is_some());
    columns.extend(shows_stopped.then_some("stopped"));
    columns.extend(["failure rate", "95% interval"]);
    columns.extend(shows_ending.then_some("ended by"));
    columns.extend(any(|summary| summary.anomalies > 0).then_some("causes"));
    let table = by_point(summaries, names, &columns, |summary| {
        let counts = [summary.trials, summary.anomalies, summary.wrong, summary.unfinished];
        let mut cells = Vec::from(counts.map(count));
        cells.extend(shows_stopped.then(|| count(summary.stopped)));
        let rate = summary.failure_rate;
        let [estimate, low, high] = [rate.estimate, rate.low, rate.high].map(|x| significant(x, 3));
        cells.push(if summary.failures == 0 { format!("≤ {high}") } else { estimate });
        cells.push(format!("{low} to {high}"));
        cells.extend(shows_ending.then(|| ending(summary.ended_by).to_owned()));
        let causes = summary.causes.iter();
        let causes: Vec<_> = (causes.map(|(cause, &k)| format!("{cause} {}", count(k)))).collect();
        cells.push(causes.join(", "));
        Some(cells)
    });
    let mut text = table.to_string();
    if any(|summary| summary.unfinished > 0) {
        text += "\nUnfinished trials are no successes: the upper bound counts them as failures.";
    }
    let mut unjudged = summaries.iter().filter(|summary| summary.unjudged > 0);
    if let Some(first) = unjudged.next() {
        let place = printable(&match unjudged.count() {
            more if more + 1 == summaries.len() => String::new(),
            0 => format!(" at {}", first.point),
            more => format!(" at {} and {more} more", first.point),
        });
        text += &format!("\nNo answer is expected{place}, so none counts as wrong.");
    }
    if any(|summary| summary.failure_rate.method == Method::Anytime) {
        text += "\nWhere the number of trials was not fixed, the interval is wider, to stay valid.";
    }
    text
}

fn ending(ending: Ending) -> &'static str {
    match ending {
        Ending::Trials => "trials",
        Ending::Failures => "failures",
        Ending::Budget => "budget",
        _ => "interruption",
    }
}

fn times(summaries: &[Summary], names: &Names) -> Option<String> {
    let all = || summaries.iter().filter_map(|summary| summary.parallel_time);
    all().next()?;
    let shows_cut_off = all().any(|times| times.cut_off > 0);
    let mut columns = vec!["mean time", "sd", "min", "median", "p95", "p99", "max"];
    columns.extend(shows_cut_off.then_some("cut off"));
    let table = by_point(summaries, names, &columns, |summary| {
        let t = summary.parallel_time?;
        let figures = [t.mean, t.sd, t.min, t.median, t.p95, t.p99, t.max];
        let mut cells = Vec::from(figures.map(|figure| significant(figure, 4)));
        cells.extend(shows_cut_off.then(|| count(t.cut_off)));
        Some(cells)
    });
    let mut text = table.to_string();
    if shows_cut_off {
        text += "\nTrials that were cut off count with that time, so these are lower bounds.";
    }
    Some(text)
}

fn fits(summaries: &[Summary], names: &Names) -> Option<String> {
    let series = Series::of(summaries);
    let name = |series: &Series| names.series(&summaries[series.members[0]].point);
    let etas = series.iter().filter_map(|series| Some((name(series), ETA, series.fits.eta?)));
    let ks = series.iter().filter_map(|series| Some((name(series), K, series.fits.k?)));
    exponents(etas.chain(ks))
}

/// A table of fits, each with the name of its series and its law.
pub fn exponents<'a>(
    fits: impl Iterator<Item = (String, (&'a str, &'a str), Exponent)>,
) -> Option<String> {
    let mut table = Table::new(["fit", "exponent", "95% interval", "points", ""]);
    let mut is_empty = true;
    for (name, (law, symbol), exponent) in fits {
        let bound = |value: Option<f64>, missing: &str| {
            value.map_or(missing.to_owned(), |value| decimals(value, 3))
        };
        let misfit =
            is_poor(&exponent).then(|| format!("the data depart from this form (p < {POOR_FIT})"));
        table.row([
            if name.is_empty() { law.to_owned() } else { format!("{law}, {name}") },
            format!("{symbol} {}", statement(&exponent)),
            format!("{} to {}", bound(exponent.low, "-∞"), bound(exponent.high, "∞")),
            exponent.points.to_string(),
            misfit.unwrap_or_default(),
        ]);
        is_empty = false;
    }
    (!is_empty).then(|| table.to_string())
}

pub fn is_poor(exponent: &Exponent) -> bool {
    exponent.p_value.is_some_and(|p| p < POOR_FIT)
}

/// What follows the exponent's symbol: its value, or the one bound that the data give.
pub fn statement(exponent: &Exponent) -> String {
    match (exponent.estimate, exponent.low, exponent.high) {
        (Some(estimate), ..) => format!("= {}", decimals(estimate, 2)),
        (None, Some(low), _) => format!("≥ {}", decimals(low, 2)),
        (None, None, Some(high)) => format!("≤ {}", decimals(high, 2)),
        (None, None, None) => "unknown".to_owned(),
    }
}

/// What rounds to zero gets no sign.
fn decimals(value: f64, places: usize) -> String {
    let text = format!("{value:.places$}");
    if text.parse() == Ok(0.0) { text.replace('-', "") } else { text }
}

fn replays(summaries: &[Summary]) -> Option<String> {
    let commands: Vec<_> = (summaries.iter())
        .filter_map(|summary| Some(replay(&summary.point, summary.first_failure?.seed)))
        .collect();
    let heading = match commands.len() {
        0 => return None,
        1 => "Replay the first failed trial:",
        2..=COMMANDS_SHOWN => "Replay the first failed trial of each point:",
        _ => "Replay the first failed trial of a point (--json has the seeds of all):",
    };
    Some(listing(heading, &commands))
}

/// For the points at which trials could have failed, and none did.
fn rare_commands(summaries: &[Summary]) -> Option<String> {
    let is_flawless = |summary: &&Summary| {
        summary.failures == 0
            && !summary.point.is_from_python()
            && summary.unjudged + summary.unfinished + summary.stopped < summary.trials
    };
    let commands = summaries.iter().filter(is_flawless).map(|summary| {
        let mut point = summary.point.clone();
        point.given.remove("--every");
        format!("headcount rare {}", arguments(&point))
    });
    let commands: Vec<_> = commands.collect();
    let heading = "Where no trial failed, this measures the rate itself:";
    (!commands.is_empty()).then(|| listing(heading, &commands))
}

fn listing(heading: &str, commands: &[String]) -> String {
    let lines = commands.iter().take(COMMANDS_SHOWN);
    lines.fold(heading.to_owned(), |text, line| text + "\n  " + &printable(line))
}

fn replay(point: &Point, seed: u64) -> String {
    if point.is_from_python() {
        return format!("hc.Simulation(protocol, seed={seed})  # {point}");
    }
    format!("headcount run {} --seed {seed}", arguments(point))
}

/// The words that name this point on a command line.
fn arguments(point: &Point) -> String {
    let mut words = vec![point.protocol.clone(), "-n".to_owned(), point.n.to_string()];
    for (name, value) in &point.given {
        if name.starts_with("--") {
            words.push(format!("{name}={value}"));
        } else {
            words.extend(["-p".to_owned(), format!("{name}={value}")]);
        }
    }
    if point.engine != "auto" {
        words.extend(["--engine".to_owned(), point.engine.clone()]);
    }
    words.extend(point.stop_at_anomaly.then(|| "--stop-at-anomaly".to_owned()));
    words.extend(point.continuous.then(|| "--continuous".to_owned()));
    let words: Vec<_> = words.iter().map(|word| shell_word(word)).collect();
    words.join(" ")
}
