//! A file's rules by pair, checked against each other.

use headcount_core::Transition;

use super::RuleState;
use super::error::{Fault, excerpt};
use super::names::Names;
use super::rule::Rule;

const MAX_OUTCOMES: usize = 10_000;
const NEAR: usize = 4;

/// Sorted by pair. The outcomes of one pair keep the file's order.
#[derive(Debug, Default)]
pub(super) struct Table {
    rules: Vec<Rule>,
    /// Where the rules of each initiator start, and where the last end.
    rows: Vec<usize>,
}

impl Table {
    pub fn new(mut rules: Vec<Rule>, names: &Names) -> Result<Self, Fault> {
        rules.sort_by_key(|Rule { before: [a, b], .. }| u64::from(a.0) << 32 | u64::from(b.0));
        rules.dedup_by(|rule, earlier| rule.probability == 1.0 && key(rule) == key(earlier));
        let faults =
            rules.chunk_by(|a, b| a.before == b.before).filter_map(|pair| check(pair).err());
        let Some((rule, problem)) = faults.min_by_key(|(rule, _)| rule.place.line) else {
            let start = |state| rules.partition_point(|rule| rule.before[0].index() < state);
            return Ok(Self { rows: (0..=names.list().len()).map(start).collect(), rules });
        };
        let pair = rule.before.map(|state| names.name(state)).join(" + ");
        Err(rule.place.fault(format!("{} {problem}", excerpt(&pair))))
    }

    pub fn rules(&self) -> &[Rule] {
        &self.rules
    }

    /// The rules that are written for this ordered pair.
    pub fn outcomes(&self, pair: [RuleState; 2]) -> &[Rule] {
        let Some(&[start, end]) = self.rows.get(pair[0].index()..).and_then(<[_]>::first_chunk)
        else {
            return &[];
        };
        let row = &self.rules[start..end];
        let is_before = |rule: &Rule| rule.before[1] < pair[1];
        // A long row has rules for most responders, so the one sought is near its share of it.
        let guess = row.len() * pair[1].index() / (self.rows.len() - 1);
        let near = guess.saturating_sub(NEAR)..row.len().min(guess + NEAR);
        let first = match row[near.clone()].partition_point(is_before) {
            skipped if skipped > 0 && skipped < near.len() => near.start + skipped,
            _ => row.partition_point(is_before),
        };
        let onward = &row[first..];
        &onward[..onward.iter().take_while(|rule| rule.before == pair).count()]
    }
}

/// What two lines share if they are the same rule.
fn key(rule: &Rule) -> impl Ord + use<> {
    (rule.before, rule.after, rule.probability.to_bits(), rule.formula)
}

/// The rule that spoils the outcomes of one pair, and how.
fn check(outcomes: &[Rule]) -> Result<(), (&Rule, String)> {
    let [first, _, ..] = outcomes else {
        return Ok(());
    };
    if let Some(rule) = outcomes.get(MAX_OUTCOMES) {
        return Err((rule, format!("has more than {MAX_OUTCOMES} outcomes; merge some")));
    }
    let mut sorted: Vec<_> = outcomes.iter().filter(|rule| rule.probability > 0.0).collect();
    sorted.sort_by_key(|rule| key(rule));
    if let Some(twins) = sorted.windows(2).find(|twins| key(twins[0]) == key(twins[1])) {
        let line = twins[0].place.line;
        return Err((
            twins[1],
            format!(
                "has this very outcome on line {line} too, so its probability would double; remove one line, or write the sum on one"
            ),
        ));
    }
    // Rounding may carry a sum of decimals just past 1, and the core says how far.
    let is_refused = |total: f64| {
        let halves = Transition::Random(vec![(total / 2.0, 1, 1); 2]);
        matches!(halves.simplified(&0, &0), Transition::Fail(_))
    };
    let (line, mut total) = (first.place.line, 0.0);
    for rule in outcomes {
        total += rule.probability;
        if total > 1.0 && is_refused(total) {
            return Err((
                rule,
                match rule.probability == 1.0 && first.probability == 1.0 {
                    true => format!(
                        "has another certain outcome on line {line}; remove one, or give each a probability, as in `@ 0.5`"
                    ),
                    false => format!(
                        "has probabilities that add up to {total} with those from line {line} on; make them add up to at most 1"
                    ),
                },
            ));
        }
    }
    Ok(())
}
