//! Putting a network together, with every check made where its cause is.

use std::collections::{BTreeMap, HashMap};
use std::ops::RangeInclusive;
use std::sync::Arc;

use headcount_core::Output;

use crate::network::Verdict;
use crate::{MAX_COUNT, MAX_REACTANTS, Network, Reaction};

// Within these ranges, no rate, sum of rates or waiting time leaves the range of a float.
const RATES: RangeInclusive<f64> = 1e-100..=1e100;
const VOLUMES: RangeInclusive<f64> = 1e-30..=1e30;

/// Why a network cannot be built.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum NetworkError {
    /// The network has no species.
    #[error("the network has no species; declare at least one")]
    Empty,
    /// This species was declared before.
    #[error("the species '{0}' is declared twice; give it one initial count")]
    RepeatedSpecies(String),
    /// This species was not declared.
    #[error("there is no species '{0}'; declare it before the reactions that name it")]
    UnknownSpecies(String),
    /// The initial counts add up to this.
    #[error("the network starts with {0} molecules; use at most 10^15")]
    TooManyMolecules(u128),
    /// A reaction takes this many molecules.
    #[error("a reaction takes at most {MAX_REACTANTS} molecules, not {0}; split it into steps")]
    TooManyReactants(u128),
    /// A reaction gives too many molecules of this species.
    #[error("the reaction gives more than 10^15 molecules of '{0}'; use fewer")]
    TooManyProducts(String),
    /// This rate constant is negative, out of range or not a number.
    #[error("{0:?} cannot be a rate; use 0 or a number from 1e-100 to 1e100")]
    Rate(f64),
    /// This volume is out of range or not a number.
    #[error("{0:?} cannot be a volume; use a number from 1e-30 to 1e30")]
    Volume(f64),
}

/// A [`Network`] in the making. A call that fails changes nothing.
#[derive(Clone, Default)]
pub struct NetworkBuilder {
    index_of: HashMap<String, usize>,
    species: Vec<String>,
    initial: Vec<u64>,
    population: u64,
    reactions: Vec<Reaction>,
    volume: Option<f64>,
    verdict: Option<Arc<Verdict>>,
    expected: Option<Output>,
}

impl NetworkBuilder {
    /// Declares the next species, with its initial count.
    pub fn species(&mut self, name: &str, count: u64) -> Result<&mut Self, NetworkError> {
        if self.index_of.contains_key(name) {
            return Err(NetworkError::RepeatedSpecies(name.to_owned()));
        }
        let population = u128::from(self.population) + u128::from(count);
        if population > MAX_COUNT.into() {
            return Err(NetworkError::TooManyMolecules(population));
        }
        self.index_of.insert(name.to_owned(), self.species.len());
        self.species.push(name.to_owned());
        self.initial.push(count);
        self.population += count;
        Ok(self)
    }

    /// Adds a reaction. Each side lists species with their numbers of molecules, and may be empty
    /// or repeat one. A reaction that changes no count, or has the rate 0, never fires.
    pub fn reaction(
        &mut self,
        reactants: &[(&str, u64)],
        products: &[(&str, u64)],
        rate: f64,
    ) -> Result<&mut Self, NetworkError> {
        let order: u128 = reactants.iter().map(|&(_, molecules)| u128::from(molecules)).sum();
        if order > MAX_REACTANTS as u128 {
            return Err(NetworkError::TooManyReactants(order));
        }
        if rate != 0.0 && !RATES.contains(&rate) {
            return Err(NetworkError::Rate(rate));
        }
        let (reactants, products) = (self.side(reactants)?, self.side(products)?);
        if let Some(&(species, _)) = products.iter().find(|(_, count)| *count > MAX_COUNT) {
            return Err(NetworkError::TooManyProducts(self.species[species].clone()));
        }
        self.reactions.push(Reaction { reactants, products, rate });
        Ok(self)
    }

    /// Sets the volume. Without this, it is the initial number of molecules, or 1 if that is 0.
    pub fn volume(&mut self, volume: f64) -> Result<&mut Self, NetworkError> {
        if !VOLUMES.contains(&volume) {
            return Err(NetworkError::Volume(volume));
        }
        self.volume = Some(volume);
        Ok(self)
    }

    /// Sets what a configuration says. It lists each species that has molecules, by its index.
    pub fn output(
        &mut self,
        verdict: impl Fn(&[(usize, u64)]) -> Option<Output> + Send + Sync + 'static,
    ) -> &mut Self {
        self.verdict = Some(Arc::new(verdict));
        self
    }

    /// Sets the output that counts as correct.
    pub fn expected(&mut self, output: Output) -> &mut Self {
        self.expected = Some(output);
        self
    }

    /// The finished network.
    pub fn build(&self) -> Result<Network, NetworkError> {
        if self.species.is_empty() {
            return Err(NetworkError::Empty);
        }
        let Self { species, initial, reactions, verdict, expected, .. } = self.clone();
        let volume = self.volume.unwrap_or(self.population.max(1) as f64);
        Ok(Network { species, initial, reactions, volume, verdict, expected })
    }

    fn side(&self, terms: &[(&str, u64)]) -> Result<Vec<(usize, u64)>, NetworkError> {
        let mut side = BTreeMap::<usize, u64>::new();
        for &(name, molecules) in terms {
            let unknown = || NetworkError::UnknownSpecies(name.to_owned());
            let total = side.entry(*self.index_of.get(name).ok_or_else(unknown)?).or_default();
            *total = total.saturating_add(molecules);
        }
        Ok(side.into_iter().filter(|&(_, molecules)| molecules > 0).collect())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn bad_parts_are_refused_and_leave_no_trace() {
        let mut builder = Network::builder();
        assert_eq!(builder.build().err(), Some(NetworkError::Empty));
        builder.species("A", 5).unwrap();
        let errors = [
            builder.species("A", 1).err(),
            builder.species("B", u64::MAX).err(),
            builder.reaction(&[("B", 1)], &[], 1.0).err(),
            builder.reaction(&[("A", 2), ("A", 2)], &[], 1.0).err(),
            builder.reaction(&[], &[("A", u64::MAX), ("A", 2)], 1.0).err(),
            builder.volume(0.0).err(),
        ];
        let expected = [
            NetworkError::RepeatedSpecies("A".into()),
            NetworkError::TooManyMolecules(u128::from(u64::MAX) + 5),
            NetworkError::UnknownSpecies("B".into()),
            NetworkError::TooManyReactants(4),
            NetworkError::TooManyProducts("A".into()),
            NetworkError::Volume(0.0),
        ];
        assert_eq!(errors, expected.map(Some));
        for rate in [-1.0, f64::INFINITY, f64::NAN, 1e101, 1e-300] {
            assert!(matches!(builder.reaction(&[], &[], rate), Err(NetworkError::Rate(_))));
        }
        let network = builder.build().unwrap();
        assert_eq!((network.species().len(), network.reactions().len()), (1, 0));
        assert_eq!(network.volume(), 5.0);
    }

    #[test]
    fn constants_count_the_ways_to_choose_the_reactants() {
        let mut builder = Network::builder();
        builder.species("A", 0).unwrap().species("B", 0).unwrap();
        let (a, b) = (("A", 1), ("B", 1));
        for side in [&[][..], &[a], &[a, b], &[a, a], &[a, b, a], &[("A", 3), ("B", 0)]] {
            builder.reaction(side, &[], 96.0).unwrap();
        }
        let constants: Vec<_> = builder.reactions.iter().map(|r| r.constant(2.0)).collect();
        assert_eq!(constants, [192.0, 96.0, 48.0, 24.0, 12.0, 4.0]);
    }
}
