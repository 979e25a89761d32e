//! A condition as it was written, and its translation to a [`Predicate`].

use crate::Predicate;
use crate::linear::{Affine, Linear, Whole};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    Less,
    AtMost,
    Equal,
    Unequal,
    AtLeast,
    Greater,
}

impl Relation {
    fn opposite(self) -> Self {
        match self {
            Self::Less => Self::AtLeast,
            Self::AtMost => Self::Greater,
            Self::Equal => Self::Unequal,
            Self::Unequal => Self::Equal,
            Self::AtLeast => Self::Less,
            Self::Greater => Self::AtMost,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Comparison {
    pub left: Linear,
    pub relation: Relation,
    pub right: Linear,
    /// Only with `Equal` and `Unequal`.
    pub modulus: Option<u64>,
    /// A positive multiple of `left` − `right`.
    pub difference: Whole,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Formula {
    Comparison(Box<Comparison>),
    Not(Box<Formula>),
    All(Vec<Formula>),
    Any(Vec<Formula>),
}

impl Formula {
    /// The predicate that says this formula has the value `truth`. `place` deals with n.
    pub fn predicate(&self, truth: bool, place: &dyn Fn(&Whole) -> Affine) -> Predicate {
        let each = |parts: &[Self]| parts.iter().map(|part| part.predicate(truth, place)).collect();
        match (self, truth) {
            (Self::Comparison(comparison), _) => comparison.predicate(truth, place),
            (Self::Not(inner), _) => inner.predicate(!truth, place),
            (Self::All(parts), true) | (Self::Any(parts), false) => Predicate::All(each(parts)),
            (Self::Any(parts), true) | (Self::All(parts), false) => Predicate::Any(each(parts)),
        }
    }
}

impl Comparison {
    fn predicate(&self, truth: bool, place: &dyn Fn(&Whole) -> Affine) -> Predicate {
        let relation = if truth { self.relation } else { self.relation.opposite() };
        let (sum, offset) = place(&self.difference);
        if let Some(modulus) = self.modulus {
            let remainder = (-offset).rem_euclid(modulus.into()) as u64;
            return Predicate::Congruent {
                sum,
                modulus,
                remainder,
                equal: relation == Relation::Equal,
            };
        }
        let above = |gap: i128| Predicate::at_least(sum.clone(), gap - offset);
        let below = |gap: i128| {
            Predicate::at_least(sum.iter().map(|&(i, weight)| (i, -weight)).collect(), gap + offset)
        };
        match relation {
            Relation::Less => below(1),
            Relation::AtMost => below(0),
            Relation::Equal => Predicate::All(vec![above(0), below(0)]),
            Relation::Unequal => Predicate::Any(vec![above(1), below(1)]),
            Relation::AtLeast => above(0),
            Relation::Greater => above(1),
        }
    }
}
