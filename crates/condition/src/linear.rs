//! Sums of counts with exact fractions as coefficients. `None` means that a number is too large.

use std::collections::BTreeMap;

use num_integer::Integer;
use num_traits::{CheckedAdd, CheckedMul, Zero};

pub(crate) type Fraction = num_rational::Ratio<i128>;

/// The most that the sizes of a comparison's whole coefficients may add up to.
const MAX_WEIGHT: u128 = 10u128.pow(18);
/// The largest numerator or denominator.
const MAX_NUMBER: u128 = 10u128.pow(36);

/// What a coefficient multiplies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Unknown {
    Selector(usize),
    Population,
    One,
}

/// A count whose coefficient is zero stays listed, so that the text still mentions it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Linear(pub BTreeMap<Unknown, Fraction>);

pub(crate) fn bounded(value: Fraction) -> Option<Fraction> {
    let fits = |part: &i128| part.unsigned_abs() <= MAX_NUMBER;
    (fits(value.numer()) && fits(value.denom())).then_some(value)
}

impl Linear {
    pub fn term(unknown: Unknown, coefficient: Fraction) -> Self {
        Self([(unknown, coefficient)].into()).tidy()
    }

    fn tidy(mut self) -> Self {
        if self.0.get(&Unknown::One).is_some_and(Zero::is_zero) {
            self.0.remove(&Unknown::One);
        }
        self
    }

    /// Its value, if it mentions no count.
    pub fn constant(&self) -> Option<Fraction> {
        match self.0.first_key_value() {
            None => Some(Fraction::ZERO),
            Some((Unknown::One, value)) => Some(*value),
            Some(_) => None,
        }
    }

    pub fn is_whole(&self) -> bool {
        self.0.values().all(Fraction::is_integer)
    }

    pub fn plus(mut self, other: &Self) -> Option<Self> {
        for (unknown, coefficient) in &other.0 {
            let held = self.0.entry(*unknown).or_insert(Fraction::ZERO);
            *held = bounded(held.checked_add(coefficient)?)?;
        }
        Some(self.tidy())
    }

    pub fn times(mut self, factor: Fraction) -> Option<Self> {
        for coefficient in self.0.values_mut() {
            *coefficient = bounded(coefficient.checked_mul(&factor)?)?;
        }
        Some(self.tidy())
    }

    pub fn negated(mut self) -> Self {
        self.0.values_mut().for_each(|coefficient| *coefficient = -*coefficient);
        self
    }

    /// The least positive multiple whose coefficients are whole.
    pub fn cleared(self) -> Option<Whole> {
        let multiple = self.0.values().try_fold(1i128, |multiple, coefficient| {
            (multiple / multiple.gcd(coefficient.denom())).checked_mul(*coefficient.denom())
        })?;
        let mut whole = Whole::default();
        let mut weight = 0;
        for (unknown, coefficient) in self.times(multiple.into())?.0 {
            let value = coefficient.to_integer();
            match unknown {
                Unknown::One => whole.constant = value,
                _ if value == 0 => {}
                Unknown::Population => whole.per_agent = value.try_into().ok()?,
                Unknown::Selector(index) => whole.terms.push((index, value.try_into().ok()?)),
            }
            if unknown != Unknown::One {
                weight += value.unsigned_abs();
            }
        }
        (weight <= MAX_WEIGHT).then_some(whole)
    }
}

/// Σ `terms` + `per_agent`·n + `constant`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Whole {
    pub terms: Vec<(usize, i64)>,
    per_agent: i64,
    constant: i128,
}

/// Coefficients by index, and a constant.
pub(crate) type Affine = (Vec<(usize, i64)>, i128);

impl Whole {
    pub fn offset(&self, n: u64) -> i128 {
        i128::from(self.per_agent) * i128::from(n) + self.constant
    }

    pub fn at(&self, n: u64) -> Affine {
        (self.terms.clone(), self.offset(n))
    }

    pub fn with_n_at(&self, index: usize) -> Affine {
        let n = (self.per_agent != 0).then_some((index, self.per_agent));
        (self.terms.iter().copied().chain(n).collect(), self.constant)
    }
}
