//! Linear arithmetic, which can be written for a solver and evaluated exactly.

use std::fmt::{self, Display};
use std::ops::Not;

use hashbrown::HashMap;
use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{Signed, ToPrimitive, Zero};

/// An unknown. Its name is a letter and a number, so no user's text reaches the solver.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Var(pub char, pub usize);

/// A constant and multiples of unknowns, added up.
#[derive(Clone, Debug, Default)]
pub(crate) struct Sum {
    pub terms: Vec<(i128, Var)>,
    pub constant: i128,
}

#[derive(Clone, Debug)]
pub(crate) enum Formula {
    /// A Boolean unknown.
    Flag(Var),
    NotNegative(Sum),
    Zero(Sum),
    /// The sum is a multiple of this positive number.
    Multiple(Sum, i128),
    Not(Box<Self>),
    All(Vec<Self>),
    Any(Vec<Self>),
}

impl Sum {
    pub fn new(terms: impl IntoIterator<Item = (i128, Var)>) -> Self {
        Self { terms: terms.into_iter().filter(|term| term.0 != 0).collect(), constant: 0 }
    }

    pub fn of(vars: impl IntoIterator<Item = Var>) -> Self {
        Self::new(vars.into_iter().map(|var| (1, var)))
    }

    pub fn at_least(mut self, bound: i128) -> Formula {
        self.constant -= bound;
        Formula::NotNegative(self)
    }

    pub fn at_most(self, bound: i128) -> Formula {
        let terms = self.terms.into_iter().map(|(factor, var)| (-factor, var)).collect();
        Formula::NotNegative(Self { terms, constant: bound - self.constant })
    }

    pub fn equals(mut self, value: i128) -> Formula {
        self.constant -= value;
        Formula::Zero(self)
    }
}

impl Formula {
    pub const TRUE: Self = Self::All(Vec::new());
    pub const FALSE: Self = Self::Any(Vec::new());

    pub fn all(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::All(parts.into_iter().collect())
    }

    pub fn any(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::Any(parts.into_iter().collect())
    }
}

impl Not for Formula {
    type Output = Self;

    fn not(self) -> Self {
        Self::Not(Box::new(self))
    }
}

/// A value for each unknown. True is 1, and what is not listed is 0.
#[derive(Default)]
pub(crate) struct Values(pub HashMap<Var, BigRational>);

impl Values {
    pub fn of(&self, var: Var) -> BigRational {
        self.0.get(&var).cloned().unwrap_or_default()
    }

    pub fn is_positive(&self, var: Var) -> bool {
        self.0.get(&var).is_some_and(Signed::is_positive)
    }

    /// The value of an unknown that counts something, if it fits.
    pub fn count(&self, var: Var) -> Option<u64> {
        self.of(var).to_integer().to_u64()
    }

    pub fn satisfy(&self, formula: &Formula) -> bool {
        match formula {
            Formula::Flag(var) => self.is_positive(*var),
            Formula::NotNegative(sum) => !self.total(sum).is_negative(),
            Formula::Zero(sum) => self.total(sum).is_zero(),
            Formula::Multiple(sum, modulus) => {
                let total = self.total(sum);
                total.is_integer() && total.numer().is_multiple_of(&BigInt::from(*modulus))
            }
            Formula::Not(inner) => !self.satisfy(inner),
            Formula::All(parts) => parts.iter().all(|part| self.satisfy(part)),
            Formula::Any(parts) => parts.iter().any(|part| self.satisfy(part)),
        }
    }

    fn total(&self, sum: &Sum) -> BigRational {
        let term = |(factor, var): &(i128, Var)| Some(self.0.get(var)? * BigInt::from(*factor));
        sum.terms.iter().filter_map(term).sum::<BigRational>() + BigInt::from(sum.constant)
    }
}

impl Display for Var {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.0, self.1)
    }
}

struct Number(i128);

impl Display for Number {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            0.. => write!(f, "{}", self.0),
            _ => write!(f, "(- {})", self.0.unsigned_abs()),
        }
    }
}

impl Display for Sum {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.terms.is_empty() {
            return Number(self.constant).fmt(f);
        }
        write!(f, "(+ {}", Number(self.constant))?;
        for &(factor, var) in &self.terms {
            match factor {
                1 => write!(f, " {var}")?,
                _ => write!(f, " (* {} {var})", Number(factor))?,
            }
        }
        f.write_str(")")
    }
}

impl Display for Formula {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (word, if_empty, parts) = match self {
            Self::Flag(var) => return var.fmt(f),
            Self::NotNegative(sum) => return write!(f, "(>= {sum} 0)"),
            Self::Zero(sum) => return write!(f, "(= {sum} 0)"),
            Self::Multiple(sum, modulus) => return write!(f, "(= (mod {sum} {modulus}) 0)"),
            Self::Not(inner) => return write!(f, "(not {inner})"),
            Self::All(parts) => ("and", "true", parts),
            Self::Any(parts) => ("or", "false", parts),
        };
        match parts.as_slice() {
            [] => f.write_str(if_empty),
            [only] => only.fmt(f),
            _ => {
                write!(f, "({word}")?;
                parts.iter().try_for_each(|part| write!(f, " {part}"))?;
                f.write_str(")")
            }
        }
    }
}
