//! A stop condition, and how far a mixture is from it.

use std::collections::BTreeMap;

use headcount_condition::{Condition, Predicate, Selector};
use headcount_process::Error;

use crate::compiled::{Compiled, Jump};

/// A condition that is bound to a network.
pub(crate) struct Stop {
    root: Node,
    pub atoms: Vec<Atom>,
}

/// Stores the atom with these weighted selectors, and returns its index.
type AddAtom<'a> = dyn FnMut(&[(usize, i64)], Goal) -> usize + 'a;

enum Node {
    Atom(usize),
    All(Vec<Node>),
    Any(Vec<Node>),
}

/// A statement about one weighted sum of counts.
pub(crate) struct Atom {
    terms: Vec<(usize, i64)>,
    goal: Goal,
    /// The channels that change the sum.
    pub writers: Vec<Jump>,
    /// The most that one reaction adds to it.
    rise: f64,
}

enum Goal {
    AtLeast(i128),
    Congruent { modulus: u64, remainder: u64, equal: bool },
}

impl Stop {
    pub fn new(condition: &Condition, compiled: &Compiled) -> Result<Self, Error> {
        let names = &compiled.network.species;
        let find = |selector: &Selector| {
            names.iter().position(|name| selector.matches(name, &[])).ok_or_else(|| {
                Error::Setting(format!(
                    "the condition counts {selector}, which is no species of this network; check \
                     its spelling"
                ))
            })
        };
        let species: Vec<_> = condition.selectors().iter().map(find).collect::<Result<_, _>>()?;
        let mut atoms = Vec::new();
        let predicate = condition.at(compiled.network.population());
        let root = Node::new(&predicate, &mut |sum, goal| {
            let terms = sum.iter().map(|&(selector, weight)| (species[selector], weight));
            atoms.push(Atom::new(terms.collect(), goal, compiled));
            atoms.len() - 1
        });
        Ok(Self { root, atoms })
    }

    /// It takes at least this many reactions for the condition to hold: 0 if and only if it does.
    pub fn reactions_needed(&self, counts: &[f64]) -> u32 {
        self.root.distance(&|atom| {
            let atom = &self.atoms[atom];
            let gap = atom.gap(counts);
            if gap == 0.0 { 0 } else { ((gap / atom.rise) as u32).max(1) }
        })
    }

    /// Whether it can come to hold while each atom's sum rises by at most `rise(atom)`, which is
    /// `None` for a sum that stands still.
    pub fn is_within(&self, counts: &[f64], rise: impl Fn(&Atom) -> Option<f64>) -> bool {
        let is_out_of_reach = |atom: usize| {
            let atom = &self.atoms[atom];
            let gap = atom.gap(counts);
            u32::from(gap > 0.0 && rise(atom).is_none_or(|rise| atom.is_beyond(gap, rise)))
        };
        self.root.distance(&is_out_of_reach) == 0
    }
}

impl Node {
    fn new(predicate: &Predicate, atom: &mut AddAtom) -> Self {
        match predicate {
            Predicate::AtLeast { sum, bound } => Self::Atom(atom(sum, Goal::AtLeast(*bound))),
            &Predicate::Congruent { ref sum, modulus, remainder, equal } => {
                Self::Atom(atom(sum, Goal::Congruent { modulus, remainder, equal }))
            }
            Predicate::All(parts) => Self::All(parts.iter().map(|p| Self::new(p, atom)).collect()),
            Predicate::Any(parts) => Self::Any(parts.iter().map(|p| Self::new(p, atom)).collect()),
        }
    }

    fn distance(&self, of_atom: &impl Fn(usize) -> u32) -> u32 {
        match self {
            Self::Atom(atom) => of_atom(*atom),
            Self::All(parts) => parts.iter().map(|part| part.distance(of_atom)).fold(0, u32::max),
            Self::Any(parts) => {
                parts.iter().map(|part| part.distance(of_atom)).fold(u32::MAX, u32::min)
            }
        }
    }
}

impl Atom {
    fn new(terms: Vec<(usize, i64)>, goal: Goal, compiled: &Compiled) -> Self {
        let mut net = BTreeMap::<usize, i128>::new();
        for &(species, weight) in &terms {
            for &(channel, jump) in &compiled.writers[species] {
                *net.entry(channel).or_default() += i128::from(weight) * jump as i128;
            }
        }
        net.retain(|_, jump| *jump != 0);
        let writers: Vec<Jump> = net.into_iter().map(|(i, jump)| (i, jump as f64)).collect();
        let rise = match goal {
            Goal::AtLeast(_) => writers.iter().fold(0.0, |rise, (_, jump)| jump.max(rise)),
            Goal::Congruent { .. } => 1.0,
        };
        Self { terms, goal, writers, rise }
    }

    /// What the sum lacks of its bound. For a congruence, 1 if it fails.
    fn gap(&self, counts: &[f64]) -> f64 {
        let term = |&(i, weight): &(usize, i64)| i128::from(weight) * i128::from(counts[i] as i64);
        let sum: i128 = self.terms.iter().map(term).sum();
        match self.goal {
            Goal::AtLeast(bound) => {
                let gap = (bound - sum).max(0);
                // The conversion from 128 bits is a slow call.
                if gap <= i64::MAX.into() { gap as i64 as f64 } else { gap as f64 }
            }
            Goal::Congruent { modulus, remainder, equal } => {
                f64::from((sum.rem_euclid(modulus.into()) == remainder.into()) != equal)
            }
        }
    }

    fn is_beyond(&self, gap: f64, rise: f64) -> bool {
        matches!(self.goal, Goal::AtLeast(_)) && (gap > rise || self.rise == 0.0)
    }
}
