//! All that a file says, and the lines with a keyword that say it.

use super::RuleState;
use super::amount::real;
use super::error::{Fault, Place, excerpt};
use super::expect::{Claim, Expectation};
use super::init::Init;
use super::line::{Clause, keyword_line};
use super::names::{Names, listed};
use super::outputs::Outputs;
use super::params::Params;
use super::reaction::Reaction;
use super::table::Table;
use super::token::{Kind, Token, joined};

#[derive(Debug, Default)]
pub(super) struct Contents {
    pub names: Names,
    pub params: Params,
    /// Empty if the file has rates.
    pub table: Table,
    /// Empty unless the file has rates.
    pub reactions: Vec<Reaction>,
    pub volume: Option<(f64, Place)>,
    /// `None` without an `order` line.
    pub symmetric: Option<bool>,
    pub init: Init,
    /// The states on `inputs` lines.
    pub inputs: Vec<RuleState>,
    /// Inputs that fail this have no right output.
    pub precondition: Option<Claim>,
    /// The states on `states` lines.
    pub declared: Vec<RuleState>,
    pub outputs: Outputs,
    pub expectation: Option<Expectation>,
    /// For a file with parameters: its other lines but `init`, without layout and comments.
    pub template: Option<String>,
    /// Whether it was a Peregrine file, whose lines are not these.
    pub is_translated: bool,
}

impl Contents {
    /// Sets a condition aside until all states are known.
    pub fn keep(
        &mut self,
        clause: Clause,
        slot: &mut Option<Clause>,
        what: &str,
    ) -> Result<(), Fault> {
        self.add_to_template(clause.0.split_whitespace());
        let line = Place { column: 1, ..clause.1 };
        slot.replace(clause)
            .map_or(Ok(()), |_| Err(line.fault(format!("this is the second {what}; keep one"))))
    }

    pub fn add_to_template<'a>(&mut self, words: impl Iterator<Item = &'a str>) {
        if let Some(template) = &mut self.template {
            template.extend(words.flat_map(|word| [word, " "]).chain(["\n"]));
        }
    }

    pub fn set_order(
        &mut self,
        tokens: &[Token],
        line: Place,
        rated_line: Option<usize>,
    ) -> Result<(), Fault> {
        let place = tokens.first().map_or(line, |token| token.place);
        let symmetric = match joined(tokens).to_lowercase().as_str() {
            "symmetric" => true,
            "asymmetric" if rated_line.is_some() => {
                return Err(place.fault(
                    "the reactants of a reaction have no order; remove this line, or the rates",
                ));
            }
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

    pub fn set_volume(
        &mut self,
        tokens: &[Token],
        line: Place,
        rated_line: Option<usize>,
    ) -> Result<(), Fault> {
        if rated_line.is_none() {
            return Err(line.fault(
                "only reactions have a volume; give every rule a `rate`, or remove this line",
            ));
        }
        let place = tokens.first().map_or(line, |token| token.place);
        if tokens.iter().any(|token| token.kind == Kind::Comma) {
            return Err(place.fault("a comma may mean thousands or decimals; write 1000 or 0.5"));
        }
        let volume = real(tokens, place, "volume", &self.params)?.value;
        match self.volume.replace((volume, place)) {
            Some(_) => Err(line.fault("this is the second `volume` line; keep one")),
            None => Ok(()),
        }
    }

    pub fn check_names(&self) -> Result<(), Fault> {
        if self.names.list().is_empty() {
            return Err(Fault::unplaced(
                "the file has no rules; write one a line, as in `A + B -> C + D`",
            ));
        }
        match self.params.places().find(|(name, _)| self.names.get(name).is_some()) {
            Some((name, place)) => Err(place
                .fault(format!("{} is both a parameter and a state; rename one", excerpt(name)))),
            None => Ok(()),
        }
    }

    /// Reads a line that may only name states which other lines declare.
    pub fn refer(&mut self, tokens: &[Token]) -> Result<(), Fault> {
        let (keyword, rest) = keyword_line(tokens)?;
        for token in rest {
            self.names.respell(token);
        }
        match keyword {
            "init" => self.init.extend(rest, &self.names, &self.params),
            "output" => self.outputs.extend(rest, tokens[0].place, &self.names),
            _ if rest.is_empty() => {
                Err(tokens[0].place.fault("the states are missing; write `inputs A, B`"))
            }
            _ => listed(rest)?.iter().try_for_each(|name| {
                self.inputs.push(self.names.find(name)?);
                Ok(())
            }),
        }
    }
}
