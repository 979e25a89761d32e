//! Conditions and sums, as other crates see them.

use std::fmt::{self, Display};
use std::str::FromStr;

use num_rational::Ratio;

use crate::formula::Formula;
use crate::linear::{Linear, Whole};
use crate::write::Spelled;
use crate::{ConditionError, Predicate, Selector, parse};

/// A statement about counts, such as `A + a > n/2 and B mod 2 = 1`.
///
/// It prints as a text that parses back to it, and is the same however it was spaced or spelled.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Condition {
    selectors: Vec<Selector>,
    formula: Formula,
}

impl Condition {
    /// Reads `text` with the help of `is_state`, which says whether a state has a name.
    ///
    /// Unlike [`str::parse`], this takes a bare `a-b` or `2A` for the state of that name if there
    /// is one, and refuses a bare `5` or `n` that is also a state. Unknown names are not refused.
    pub fn parse_among(
        text: &str,
        is_state: &dyn Fn(&str) -> bool,
    ) -> Result<Self, ConditionError> {
        Self::parse_with_constants(text, is_state, &|_| None)
    }

    /// As [`parse_among`](Self::parse_among), where a bare name may stand for `[a, b]`: a + b·n.
    #[doc(hidden)]
    pub fn parse_with_constants(
        text: &str,
        is_state: &dyn Fn(&str) -> bool,
        constant: &dyn Fn(&str) -> Option<[Ratio<i128>; 2]>,
    ) -> Result<Self, ConditionError> {
        parse::condition(text, Some(is_state), constant).map(Self::new)
    }

    fn new((selectors, formula): (Vec<Selector>, Formula)) -> Self {
        Self { selectors, formula }
    }

    /// What the condition counts, each once, in the order of first mention.
    pub fn selectors(&self) -> &[Selector] {
        &self.selectors
    }

    /// The same condition for states that have their names in this field.
    #[doc(hidden)]
    #[must_use]
    pub fn with_names_in(mut self, field: &str) -> Self {
        move_names(&mut self.selectors, field);
        self
    }

    /// Whether it holds among `n` agents, of which `totals[i]` match `selectors()[i]`.
    pub fn holds(&self, n: u64, totals: &[u64]) -> bool {
        self.at(n).holds(totals)
    }

    /// The condition for `n` agents.
    #[doc(hidden)]
    pub fn at(&self, n: u64) -> Predicate {
        self.formula.predicate(true, &|whole| whole.at(n))
    }

    /// The condition for any population: the index `selectors().len()` stands for n.
    #[doc(hidden)]
    pub fn symbolic(&self) -> Predicate {
        self.formula.predicate(true, &|whole| whole.with_n_at(self.selectors.len()))
    }
}

fn move_names(selectors: &mut [Selector], field: &str) {
    for selector in selectors {
        if let Selector::State(name) = selector {
            *selector = Selector::Field { name: field.to_owned(), value: std::mem::take(name) };
        }
    }
}

impl FromStr for Condition {
    type Err = ConditionError;

    fn from_str(text: &str) -> Result<Self, ConditionError> {
        parse::condition(text, None, &|_| None).map(Self::new)
    }
}

impl Display for Condition {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Spelled(&self.formula, &self.selectors).fmt(f)
    }
}

/// One side of a comparison, with whole coefficients, such as `B - A + 2*role=leader`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sum {
    selectors: Vec<Selector>,
    linear: Linear,
    whole: Whole,
}

impl Sum {
    /// Reads `text` as [`Condition::parse_among`] does.
    pub fn parse_among(
        text: &str,
        is_state: &dyn Fn(&str) -> bool,
    ) -> Result<Self, ConditionError> {
        let (selectors, linear, whole) = parse::sum(text, is_state)?;
        Ok(Self { selectors, linear, whole })
    }

    /// The same sum for states that have their names in this field.
    #[doc(hidden)]
    #[must_use]
    pub fn with_names_in(mut self, field: &str) -> Self {
        move_names(&mut self.selectors, field);
        self
    }

    /// What the sum counts, each once, in the order of first mention.
    pub fn selectors(&self) -> &[Selector] {
        &self.selectors
    }

    /// Its value among `n` agents, of which `totals[i]` match `selectors()[i]`.
    pub fn value(&self, n: u64, totals: &[u64]) -> i128 {
        crate::predicate::total(&self.whole.terms, totals).saturating_add(self.whole.offset(n))
    }

    /// The coefficients by selector, and what is added to them among `n` agents.
    #[doc(hidden)]
    pub fn at(&self, n: u64) -> (Vec<(usize, i64)>, i128) {
        self.whole.at(n)
    }
}

impl FromStr for Sum {
    type Err = ConditionError;

    fn from_str(text: &str) -> Result<Self, ConditionError> {
        Self::parse_among(text, &|_| false)
    }
}

impl Display for Sum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        Spelled(&self.linear, &self.selectors).fmt(f)
    }
}
