//! Initial counts, such as `A=51%, B=rest`.

use std::collections::HashSet;

use headcount_core::MAX_POPULATION;

use super::RuleState;
use super::amount::{self, Count};
use super::error::{Fault, Place, excerpt};
use super::names::Names;
use super::params::Params;
use super::token::{Kind, Token, joined};

/// Says what is wrong with the total of some counts.
pub(super) type CheckTotal = fn(&[(RuleState, u64)]) -> Result<(), String>;

#[derive(Debug)]
struct Entry {
    state: RuleState,
    /// `None` for `rest`.
    amount: Option<Count>,
    place: Place,
}

#[derive(Debug, Default)]
pub(super) struct Init {
    entries: Vec<Entry>,
    listed: HashSet<RuleState>,
}

impl Init {
    /// Adds the entries of one line.
    pub fn extend(
        &mut self,
        tokens: &[Token],
        names: &Names,
        params: &Params,
    ) -> Result<(), Fault> {
        let mut items = tokens.split(|token| token.kind == Kind::Comma).peekable();
        while let Some(item) = items.next() {
            match item {
                [] => {}
                [name, is, amount @ ..]
                    if name.is_name() && is.kind == Kind::Is && !amount.is_empty() =>
                {
                    if let Some(second) = amount.iter().find(|token| token.kind == Kind::Is) {
                        return Err(second
                            .place
                            .fault("a comma is missing; write `A=51%, B=rest`"));
                    }
                    if let Some([digits]) = items.peek()
                        && digits.text.starts_with(|c: char| c.is_ascii_digit())
                    {
                        return Err(amount[0].place.fault(
                            "a comma ends a count; write thousands as 1000 or 1_000, and decimals as 0.5%",
                        ));
                    }
                    self.add(name, amount, names, params)?;
                }
                [first, ..] => {
                    return Err(first.place.fault(format!(
                        "{} is no initial count; write STATE=COUNT, as in `A=51%, B=rest`",
                        excerpt(&joined(item))
                    )));
                }
            }
        }
        Ok(())
    }

    fn add(
        &mut self,
        name: &Token,
        amount: &[Token],
        names: &Names,
        params: &Params,
    ) -> Result<(), Fault> {
        let state = names.find(name)?;
        if !self.listed.insert(state) {
            return Err(name
                .place
                .fault(format!("{} has two initial counts; keep one", excerpt(&name.text))));
        }
        let is_rest = joined(amount).eq_ignore_ascii_case("rest");
        let entry = Entry {
            state,
            amount: if is_rest { None } else { Some(amount::count(amount, params)?) },
            place: amount[0].place,
        };
        if entry.amount.is_none() && self.entries.iter().any(|other| other.amount.is_none()) {
            return Err(entry
                .place
                .fault("only one state can take the rest; give this one a count"));
        }
        self.entries.push(entry);
        Ok(())
    }

    /// The states that have a count, even of zero.
    pub fn states(&self) -> impl Iterator<Item = RuleState> {
        self.entries.iter().map(|entry| entry.state)
    }

    /// The counts for `n` agents, or for as many as they add up to.
    pub fn counts(
        &self,
        n: Option<u64>,
        check: CheckTotal,
    ) -> Result<Vec<(RuleState, u64)>, Fault> {
        let Some(first) = self.entries.first() else {
            return Err(Fault::unplaced(
                "there are no initial counts; add a line such as `init A=51%, B=rest` to the file, or give them with --init",
            ));
        };
        if n.is_none()
            && let Some(entry) = self.entries.iter().find(|entry| entry.is_relative())
        {
            return Err(entry.place.fault("this count depends on the population; give n (-n 1e6)"));
        }
        let mut counts = Vec::new();
        for entry in &self.entries {
            counts.push((entry.state, entry.count(n.unwrap_or(MAX_POPULATION))?));
        }
        let total: u128 = counts.iter().map(|(_, count)| u128::from(*count)).sum();
        let rest = self.entries.iter().position(|entry| entry.amount.is_none());
        match (n, rest) {
            (Some(n), Some(rest)) if total <= n.into() => counts[rest].1 = n - total as u64,
            (Some(n), _) if total != n.into() => {
                let fix = match rest {
                    Some(_) => "lower them or raise n",
                    None if self.entries.iter().any(Entry::is_relative) => {
                        "shares are rounded down, so give one state the `rest`"
                    }
                    None => "give one state the `rest`, or leave n out",
                };
                return Err(first
                    .place
                    .fault(format!("the initial counts add up to {total}, but n is {n}; {fix}")));
            }
            _ => {}
        }
        check(&counts).map_err(|problem| first.place.fault(problem))?;
        Ok(counts)
    }
}

impl Entry {
    fn is_relative(&self) -> bool {
        self.amount.as_ref().is_none_or(Count::is_relative)
    }

    fn count(&self, n: u64) -> Result<u64, Fault> {
        let Some(amount) = &self.amount else {
            return Ok(0);
        };
        amount.among(n).map_err(|problem| self.place.fault(problem))
    }
}
