//! Reading a whole file: rules first, then the lines that refer to their states.

use std::collections::{BTreeMap, HashMap};

use headcount_core::{Output, Transition};

use super::decode::{decode, lines};
use super::error::{Fault, Place, excerpt};
use super::expect::{self, Expectation};
use super::init::Init;
use super::names::{Names, listed};
use super::token::{KEYWORDS, Kind, Token, is_empty, joined, keyword, tokens};
use super::{MAX_STATEMENTS, RuleState, rule};

const MAX_OUTCOMES: usize = 10_000;

/// The rules for one ordered pair.
#[derive(Debug)]
pub(super) struct Outcomes {
    pub listed: Vec<(f64, RuleState, RuleState)>,
    total: f64,
    first_line: usize,
}

/// All that a file says.
#[derive(Debug, Default)]
pub(super) struct Contents {
    pub names: Names,
    pub rules: BTreeMap<(RuleState, RuleState), Outcomes>,
    /// `None` without an `order` line.
    pub symmetric: Option<bool>,
    pub init: Init,
    pub outputs: HashMap<RuleState, Output>,
    pub expectation: Option<Expectation>,
}

pub(super) fn parse(bytes: &[u8]) -> Result<Contents, Fault> {
    let text = decode(bytes)?;
    let statements = || lines(&text).zip(1..).filter(|(line, _)| !is_empty(line));
    if let Some((_, line)) = statements().nth(MAX_STATEMENTS) {
        return Err(Place { line, column: 1 }.fault(format!(
            "the file has more than {MAX_STATEMENTS} rules and other lines; write so large a protocol as a function, in Python or Rust"
        )));
    }
    let mut contents = Contents::default();
    let mut later = Vec::new();
    for (line, number) in statements() {
        let tokens = tokens(line, number)?;
        let Some(first) = tokens.first() else {
            continue;
        };
        if let Some(arrow) = tokens.iter().position(|token| token.kind == Kind::Arrow) {
            contents.add_rule(rule::parse(&tokens, arrow)?)?;
            continue;
        }
        match keyword_line(&tokens)? {
            ("order", rest) => contents.set_order(rest, first.place)?,
            ("states", rest) => {
                for name in listed(rest)? {
                    contents.names.declare(&name)?;
                }
            }
            _ => later.push((line, number)),
        }
    }
    if contents.names.all().next().is_none() {
        return Err(Fault::unplaced(
            "the file has no rules; write one a line, as in `A + B -> C + D`",
        ));
    }
    let mut expect_place = None;
    for (line, number) in later {
        let tokens = tokens(line, number)?;
        let place = tokens[0].place;
        match keyword_line(&tokens)? {
            ("init", rest) => contents.init.extend(rest, &contents.names)?,
            ("output", rest) => contents.add_output(rest, place)?,
            _ if expect_place.is_some() => {
                return Err(place.fault("this is the second `expect` line; keep one"));
            }
            (_, rest) => {
                contents.expectation = Some(Expectation::parse(rest, place, &contents.names)?);
                expect_place = Some(place);
            }
        }
    }
    if let Some(place) = expect_place {
        contents.check_expectation(place)?;
    }
    Ok(contents)
}

/// The keyword that starts a line without an arrow, and what follows it and its colon.
fn keyword_line(tokens: &[Token]) -> Result<(&'static str, &[Token]), Fault> {
    if let Some(keyword) = keyword(&tokens[0]) {
        let has_colon = tokens.get(1).is_some_and(|token| token.kind == Kind::Is);
        return Ok((keyword, &tokens[1 + usize::from(has_colon)..]));
    }
    let word = tokens[0].text.to_lowercase();
    let near =
        |keyword: &&str| word.starts_with(keyword) || strsim::osa_distance(keyword, &word) <= 2;
    let fix = match KEYWORDS.into_iter().find(near) {
        Some(keyword) => format!("did you mean `{keyword}`?"),
        None => format!(
            "write a rule with an arrow (`A + B -> C + D`), a comment after `#`, or one of {}",
            KEYWORDS.join(", ")
        ),
    };
    Err(tokens[0].place.fault(format!(
        "{} is no rule and starts with no keyword; {fix}",
        excerpt(&joined(tokens))
    )))
}

impl Contents {
    fn add_rule(&mut self, rule: rule::Rule) -> Result<(), Fault> {
        let mut pair = |[a, b]: &[Token; 2]| Ok((self.names.declare(a)?, self.names.declare(b)?));
        let ((a, b), (c, d)) = (pair(&rule.before)?, pair(&rule.after)?);
        let outcome = (rule.probability, c, d);
        let known = self.rules.entry((a, b)).or_insert(Outcomes {
            listed: Vec::new(),
            total: 0.0,
            first_line: rule.place.line,
        });
        let certain = rule.probability == 1.0;
        if certain && known.listed == [outcome] {
            return Ok(());
        }
        known.total += rule.probability;
        known.listed.push(outcome);
        // Rounding may carry a sum of decimals just past 1, and the core says how far.
        let is_refused = |total| {
            let halves = Transition::Random(vec![(total / 2.0, c, d); 2]);
            matches!(halves.simplified(&a, &b), Transition::Fail(_))
        };
        let problem = if known.listed.len() > MAX_OUTCOMES {
            format!("has more than {MAX_OUTCOMES} outcomes; merge some")
        } else if known.total <= 1.0 || !is_refused(known.total) {
            return Ok(());
        } else if certain && known.listed[0].0 == 1.0 {
            format!(
                "has another certain outcome on line {}; remove one, or give each a probability, as in `@ 0.5`",
                known.first_line
            )
        } else {
            format!(
                "has probabilities that add up to {} with those from line {} on; make them add up to at most 1",
                known.total, known.first_line
            )
        };
        let pair = format!("{} + {}", self.names.name(a), self.names.name(b));
        Err(rule.place.fault(format!("{} {problem}", excerpt(&pair))))
    }

    fn set_order(&mut self, tokens: &[Token], line: Place) -> Result<(), Fault> {
        let place = tokens.first().map_or(line, |token| token.place);
        let symmetric = match joined(tokens).to_lowercase().as_str() {
            "symmetric" => true,
            "asymmetric" => false,
            _ => {
                return Err(
                    place.fault("this is no order; write `order symmetric` or `order asymmetric`")
                );
            }
        };
        if self.symmetric.replace(symmetric) == Some(!symmetric) {
            return Err(place.fault("an earlier line gives the other order; one order holds for the whole file, so keep one"));
        }
        Ok(())
    }

    fn add_output(&mut self, tokens: &[Token], line: Place) -> Result<(), Fault> {
        let (value, states) =
            match tokens {
                [value, is, states @ ..]
                    if value.is_name() && is.kind == Kind::Is && !states.is_empty() =>
                {
                    (expect::value(value), states)
                }
                _ => return Err(line.fault(
                    "this is no output; write a value and its states, as in `output true: A, B`",
                )),
            };
        for name in listed(states)? {
            let earlier = self.outputs.insert(self.names.find(&name)?, value.clone());
            if let Some(earlier) = earlier.filter(|earlier| *earlier != value) {
                return Err(name.place.fault(format!(
                    "{} already has the output {earlier}; list each state under one value",
                    excerpt(&name.text)
                )));
            }
        }
        Ok(())
    }

    /// Refuses an answer of a kind that no state gives, under which every run would be wrong.
    fn check_expectation(&self, place: Place) -> Result<(), Fault> {
        let is_possible = |output: &Output| match &self.expectation {
            Some(Expectation::Value(value)) => value == output,
            _ => matches!(output, Output::Bool(_)),
        };
        if self.outputs.values().any(is_possible) {
            return Ok(());
        }
        Err(place.fault(
            "no state has the expected output; add a line such as `output true: A`, or correct this one",
        ))
    }
}
