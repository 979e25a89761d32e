//! A condition in the form that engines and provers read: whole numbers, and no `not`.

use num_integer::Integer;

/// A sum lists each selector's index at most once, with a coefficient that is not zero.
#[derive(Clone, Debug, PartialEq, Eq)]
#[allow(missing_docs)]
pub enum Predicate {
    /// `sum` ≥ `bound`. The coefficients have no common factor.
    AtLeast {
        sum: Vec<(usize, i64)>,
        bound: i128,
    },
    /// Whether `sum` ≡ `remainder` (mod `modulus`) is `equal`. The remainder is below the modulus.
    Congruent {
        sum: Vec<(usize, i64)>,
        modulus: u64,
        remainder: u64,
        equal: bool,
    },
    All(Vec<Predicate>),
    Any(Vec<Predicate>),
}

impl Predicate {
    /// `sum` ≥ `bound`, in lowest terms.
    pub(crate) fn at_least(mut sum: Vec<(usize, i64)>, bound: i128) -> Self {
        let factor = sum.iter().fold(0, |factor, (_, weight)| weight.gcd(&factor)).max(1);
        for (_, weight) in &mut sum {
            *weight /= factor;
        }
        Self::AtLeast { sum, bound: Integer::div_ceil(&bound, &factor.into()) }
    }

    /// Whether it holds when `totals[i]` agents match the selector `i`.
    pub fn holds(&self, totals: &[u64]) -> bool {
        match self {
            Self::AtLeast { sum, bound } => total(sum, totals) >= *bound,
            Self::Congruent { sum, modulus, remainder, equal } => {
                (total(sum, totals).rem_euclid((*modulus).into()) == (*remainder).into()) == *equal
            }
            Self::All(parts) => parts.iter().all(|part| part.holds(totals)),
            Self::Any(parts) => parts.iter().any(|part| part.holds(totals)),
        }
    }
}

/// The coefficients' sizes add up to under 2⁶⁰, so this cannot overflow.
pub(crate) fn total(sum: &[(usize, i64)], totals: &[u64]) -> i128 {
    sum.iter().map(|&(index, weight)| i128::from(weight) * i128::from(totals[index])).sum()
}
