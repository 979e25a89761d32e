//! What `compile` prints.

use headcount_core::{Protocol, Transition};
use headcount_model::{AnyProtocol, State};
use indicatif::HumanBytes;
use serde::Serialize;
use serde_json::{Map, Value};

use super::Args;
use super::survey::Survey;
use crate::error::Result;
use crate::format::{self, count, significant};
use crate::output;
use crate::table::Table;

const BYTES_PER_CELL: u64 = 4;

/// With a survey, the states and rules are those of its richest configuration.
#[derive(Serialize)]
pub struct Listing {
    protocol: String,
    n: u64,
    params: Map<String, Value>,
    states: usize,
    /// The ordered pairs of states that can change something.
    rules: u64,
    table_bytes: u64,
    survey: Option<Survey>,
    cargo_checked: bool,
    first_states: Vec<String>,
    first_rules: Vec<Rule>,
}

/// One outcome of an ordered pair.
#[derive(Serialize)]
struct Rule {
    from: [String; 2],
    to: [String; 2],
    probability: f64,
    anomaly: Option<&'static str>,
}

impl Listing {
    pub fn new(
        protocol: &AnyProtocol,
        states: &[State],
        survey: Option<Survey>,
        args: &Args,
    ) -> Self {
        let name = |state: &State| protocol.state_name(state);
        let mut first_rules = Vec::new();
        let mut rules = 0;
        for (a, b) in states.iter().flat_map(|a| states.iter().map(move |b| (a, b))) {
            let (outcomes, anomaly) = match protocol.transition(a, b).simplified(a, b) {
                Transition::To(c, d) => (vec![(1.0, c, d)], None),
                Transition::Anomaly(cause, c, d) => (vec![(1.0, c, d)], Some(cause)),
                Transition::Random(outcomes) => (outcomes, None),
                _ => continue,
            };
            rules += 1;
            if rules <= args.show as u64 {
                first_rules.extend(outcomes.iter().map(|(probability, c, d)| Rule {
                    from: [a, b].map(name),
                    to: [c, d].map(name),
                    probability: *probability,
                    anomaly,
                }));
            }
        }
        Self {
            protocol: protocol.name().to_owned(),
            n: protocol.population(),
            params: protocol.params(),
            states: states.len(),
            rules,
            table_bytes: (states.len() as u64).pow(2) * BYTES_PER_CELL,
            survey,
            cargo_checked: args.check_cargo,
            first_states: states.iter().take(args.show).map(name).collect(),
            first_rules,
        }
    }

    pub fn print(&self, protocol: &AnyProtocol, args: &Args) -> Result<()> {
        output::line(self.facts(protocol, args))?;
        if args.show == 0 {
            return Ok(());
        }
        let heading = |what: &str, total: u64| {
            let mut heading = format!("\n{what}");
            if self.survey.is_some() {
                heading += " of the richest configuration";
            }
            if total > args.show as u64 {
                heading += &format!(" (the first {}; --show lists more)", args.show);
            }
            output::line(heading)
        };
        let mut states = Table::default();
        self.first_states.iter().for_each(|name| states.row(["", name]));
        heading("States", self.states as u64)?;
        output::line(states)?;
        let mut rules = Table::default();
        self.first_rules.iter().for_each(|rule| rules.row(rule.cells()));
        heading("Rules", self.rules)?;
        output::line(rules)
    }

    fn facts(&self, protocol: &AnyProtocol, args: &Args) -> Table {
        let mut table = Table::default();
        table.fact("protocol", format::title(protocol));
        let side = count(self.states as u64);
        let size = format!("{side} × {side}, {}", HumanBytes(self.table_bytes));
        if let Some(survey) = &self.survey {
            let limit = count(args.max_states as u64);
            table.fact("states", format!("more than {limit}, so one run was surveyed"));
            table.fact("surveyed", extent(survey));
            table.fact("states seen", count(survey.states_seen as u64));
            table.fact("most at once", count(survey.most_live_states as u64));
            table.fact("their table", size);
        } else {
            table.fact("states", side);
            table.fact("table", size);
        }
        let pairs = count((self.states as u64).pow(2));
        table.fact("rules", format!("{} of {pairs} ordered pairs", count(self.rules)));
        if self.cargo_checked {
            let scope = match self.survey {
                Some(_) => "in the configurations surveyed",
                None => "on every pair of states",
            };
            table.fact("cargo", format!("the declaration holds {scope}"));
        }
        if let Some(path) = &args.out {
            table.fact("written to", path.display());
        }
        table
    }
}

fn extent(survey: &Survey) -> String {
    let time = significant(survey.parallel_time, 3);
    if survey.silent {
        return format!("all of it, to silence at time {time}");
    }
    let rounds =
        (survey.share_of_rounds).map(|share| format!(", {:.0}% of its rounds", share * 100.0));
    format!("up to time {time}{}; --seconds goes further", rounds.unwrap_or_default())
}

impl Rule {
    fn cells(&self) -> [String; 4] {
        let remark = match self.anomaly {
            Some(cause) => format!("# anomaly: {cause}"),
            None if self.probability < 1.0 => format!("@ {}", self.probability),
            None => String::new(),
        };
        let to = format!("->  {}", self.to.join(" + "));
        [String::new(), self.from.join(" + "), to, remark]
    }
}
