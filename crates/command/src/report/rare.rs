//! What replicas say, as tables, JSON and CSV.

use std::collections::BTreeSet;

use headcount_rare::{Series, Summary};
use serde::Serialize;
use serde_json::{Value, json};

use super::names::Names;
use super::{export, text};
use crate::error::Result;
use crate::format::{count, printable, significant};
use crate::output;
use crate::table::Table;

/// Prints tables, or one line of JSON for each point, and warns of each that is not reliable.
pub fn print(summaries: &[Summary], json: bool) -> Result<()> {
    #[derive(Serialize)]
    struct Line<'a> {
        #[serde(flatten)]
        summary: &'a Summary,
        fits: Value,
    }
    for Summary { point, doubt, .. } in summaries {
        if let Some(doubt) = doubt {
            output::warn(printable(&format!("{point} is not reliable: {doubt}")));
        }
    }
    if json {
        (summaries.iter().zip(Series::etas(summaries))).try_for_each(|(summary, eta)| {
            output::json(&Line { summary, fits: json!({ "eta": eta }) })
        })
    } else if summaries.is_empty() {
        Ok(())
    } else {
        output::line(render(summaries))
    }
}

fn render(summaries: &[Summary]) -> String {
    let names = Names::new(summaries.iter().map(|summary| &summary.point));
    let seeded: Vec<_> = summaries.iter().map(|summary| (&summary.point, summary.seed)).collect();
    let fits = Series::of(summaries).into_iter().filter_map(|series| {
        let name = names.series(&summaries[series.members[0]].point);
        Some((name, text::ETA, series.eta?))
    });
    let parts = [
        text::heading(&seeded, &names),
        Some(rates(summaries, &names)),
        causes(summaries, &names),
        text::exponents(fits),
    ];
    parts.into_iter().flatten().collect::<Vec<_>>().join("\n\n")
}

fn table(names: &Names, columns: &[&str]) -> Table {
    Table::new(names.columns().iter().map(String::as_str).chain(columns.iter().copied()))
}

fn span(low: f64, high: f64) -> String {
    format!("{} to {}", significant(low, 3), significant(high, 3))
}

fn rates(summaries: &[Summary], names: &Names) -> String {
    let columns = ["probability", "95% interval", "replicas", "seconds", "worth in trials"];
    let mut table = table(names, &columns);
    for summary in summaries {
        let rate = &summary.failure_rate;
        let cells = vec![
            if rate.estimate > 0.0 { significant(rate.estimate, 3) } else { String::new() },
            if summary.reliable { span(rate.low, rate.high) } else { "not reliable".to_owned() },
            count(summary.replicas),
            significant(summary.wall_seconds, 2),
            summary.plain_trials().map_or(String::new(), |trials| format!("{trials:.0e}")),
        ];
        table.row([names.cells(&summary.point), cells].concat());
    }
    let mut text = table.to_string();
    if summaries.iter().any(|summary| summary.reliable && summary.unfinished > 0.0) {
        text +=
            "\nRuns that were cut off are no successes: the upper bound counts them as failures.";
    }
    text
}

fn causes(summaries: &[Summary], names: &Names) -> Option<String> {
    let is_plain = |cause: &String| ["wrong", "slow", "event"].contains(&cause.as_str());
    summaries.iter().flat_map(|summary| summary.causes.keys()).find(|cause| !is_plain(cause))?;
    let mut table = table(names, &["cause", "probability", "95% interval"]);
    for summary in summaries {
        for (cause, part) in &summary.causes {
            let interval = match part.reliable {
                true => span(part.low, part.high),
                false => "not reliable".to_owned(),
            };
            let cells = vec![cause.clone(), significant(part.estimate, 3), interval];
            table.row([names.cells(&summary.point), cells].concat());
        }
    }
    Some(table.to_string())
}

/// One row for each point.
pub fn csv(summaries: &[Summary]) -> Result<Vec<u8>> {
    let params = (summaries.iter().flat_map(|summary| summary.point.params.keys())).collect();
    let causes: BTreeSet<_> = summaries.iter().flat_map(|one| one.causes.keys()).collect();
    export::write(summaries.iter().zip(Series::etas(summaries)).map(|(summary, eta)| {
        let mut row = export::point_cells(&summary.point, &params);
        row.push(("stop_when".to_owned(), json!(summary.point.stop_when)));
        let plain = [
            ("event", json!(summary.question.event)),
            ("score", json!(summary.question.score)),
            ("seed", json!(summary.seed)),
            ("replicas", json!(summary.replicas)),
            ("reliable", json!(summary.reliable)),
            ("unfinished", json!(summary.unfinished)),
            ("ended_by", json!(summary.ended_by)),
            ("wall_seconds", json!(summary.wall_seconds)),
        ];
        row.extend(plain.map(|(name, value)| (name.to_owned(), value)));
        row.extend(export::estimate_cells("failure_rate", &summary.failure_rate, &["method"]));
        row.extend(export::estimate_cells("eta", &eta, &[]));
        for &cause in &causes {
            let part = summary.causes.get(cause);
            row.extend(export::estimate_cells(&format!("cause_{cause}"), &part, &["reliable"]));
        }
        row
    }))
}
