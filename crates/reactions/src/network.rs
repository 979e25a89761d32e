//! Species, their initial counts, and the reactions among them.

use std::fmt;
use std::sync::Arc;

use headcount_core::Output;

use crate::NetworkBuilder;

pub(crate) type Verdict = dyn Fn(&[(usize, u64)]) -> Option<Output> + Send + Sync;

/// A mass-action reaction network with its initial counts. A species is known by its index.
///
/// With `a` and `b` molecules in the volume `v`, a reaction with the rate constant `k` fires at
/// these rates:
///
/// | reactants | rate |
/// | --- | --- |
/// | none | `k·v` |
/// | A | `k·a` |
/// | A + B | `k·a·b / v` |
/// | 2A | `k·a(a − 1) / 2v` |
/// | 2A + B | `k·a(a − 1)·b / 2v²` |
/// | 3A | `k·a(a − 1)(a − 2) / 6v²` |
///
/// ```
/// use headcount_reactions::Network;
///
/// let mut dimer = Network::builder();
/// dimer.species("M", 1000)?.species("D", 0)?;
/// dimer.reaction(&[("M", 2)], &[("D", 1)], 2.0)?.reaction(&[("D", 1)], &[("M", 2)], 1.0)?;
/// assert_eq!(dimer.build()?.volume(), 1000.0);
/// # Ok::<(), headcount_reactions::NetworkError>(())
/// ```
#[derive(Clone)]
pub struct Network {
    pub(crate) species: Vec<String>,
    pub(crate) initial: Vec<u64>,
    pub(crate) reactions: Vec<Reaction>,
    pub(crate) volume: f64,
    pub(crate) verdict: Option<Arc<Verdict>>,
    pub(crate) expected: Option<Output>,
}

/// One reaction of a [`Network`]. Each side lists a species at most once, with its molecules.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Reaction {
    /// What it takes.
    pub reactants: Vec<(usize, u64)>,
    /// What it gives.
    pub products: Vec<(usize, u64)>,
    /// The rate constant.
    pub rate: f64,
}

impl Network {
    /// An empty network, to be filled.
    pub fn builder() -> NetworkBuilder {
        NetworkBuilder::default()
    }

    /// The names of the species, in the order declared.
    pub fn species(&self) -> &[String] {
        &self.species
    }

    /// The initial count of each species.
    pub fn initial(&self) -> &[u64] {
        &self.initial
    }

    /// The initial number of molecules.
    pub fn population(&self) -> u64 {
        self.initial.iter().sum()
    }

    /// The reactions, in the order declared.
    pub fn reactions(&self) -> &[Reaction] {
        &self.reactions
    }

    /// The volume.
    pub fn volume(&self) -> f64 {
        self.volume
    }

    /// How often one of its reactions fires in a unit of time, at the initial counts.
    #[doc(hidden)]
    pub fn initial_propensity(&self, reaction: &Reaction) -> f64 {
        let factors = reaction.reactants.iter().flat_map(|&(species, molecules)| {
            (0..molecules).map(move |taken| self.initial[species].saturating_sub(taken) as f64)
        });
        reaction.constant(self.volume) * factors.product::<f64>()
    }

    /// One side of a reaction, such as `2 A + B` or `∅`.
    #[doc(hidden)]
    pub fn side_text(&self, side: &[(usize, u64)]) -> String {
        let term = |&(species, molecules): &(usize, u64)| match molecules {
            1 => self.species[species].clone(),
            _ => format!("{molecules} {}", self.species[species]),
        };
        match side {
            [] => "∅".to_owned(),
            _ => side.iter().map(term).collect::<Vec<_>>().join(" + "),
        }
    }

    /// What a configuration says, if anything. It lists each species that has molecules.
    pub fn output(&self, configuration: &[(usize, u64)]) -> Option<Output> {
        self.verdict.as_ref().and_then(|verdict| verdict(configuration))
    }

    /// The right output, if there is one. No engine reads it.
    pub fn expected(&self) -> Option<Output> {
        self.expected.clone()
    }
}

impl fmt::Debug for Network {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Network")
            .field("species", &self.species)
            .field("initial", &self.initial)
            .field("reactions", &self.reactions)
            .field("volume", &self.volume)
            .finish_non_exhaustive()
    }
}

impl Reaction {
    /// The rate is this times the reactants' falling powers, such as `a(a − 1)·b`.
    pub(crate) fn constant(&self, volume: f64) -> f64 {
        let orders = self.reactants.iter().flat_map(|&(_, molecules)| 1..=molecules);
        orders.fold(self.rate * volume, |constant, nth| constant / (volume * nth as f64))
    }
}
