//! A model with counts other than its initial ones.

use headcount_core::{Protocol, Transition};
use headcount_process::Error;
use headcount_reactions::Reaction;

use crate::kind::own_counts;
use crate::model::Inner;
use crate::{AnyModel, State};

impl AnyModel {
    /// Reads counts by the names of their states.
    #[doc(hidden)]
    pub fn parse_counts(&self, named: &[(String, u64)]) -> Result<Vec<(State, u64)>, Error> {
        let parse = |(name, count): &(String, u64)| match self.parse_state(name) {
            Some(state) => Ok((state, *count)),
            None => Err(Error::Setting(format!(
                "{} has no {} `{name}`; spell it as the counts of a run do",
                self.name(),
                self.words().state
            ))),
        };
        named.iter().map(parse).collect()
    }

    /// Whether nothing can change these counts, which list each state once.
    #[doc(hidden)]
    pub fn is_silent(&self, counts: &[(State, u64)]) -> bool {
        match &self.0 {
            Inner::Protocol { protocol, .. } => counts.iter().all(|(a, count)| {
                let mut partners = counts.iter().filter(|(b, _)| a != b || *count > 1);
                partners
                    .all(|(b, _)| protocol.transition(a, b).simplified(a, b) == Transition::Null)
            }),
            Inner::Network { rules, .. } => {
                let mut molecules = vec![0; rules.network().species().len()];
                for (species, count) in own_counts::<usize>(counts) {
                    molecules[species] = count;
                }
                let can_fire = |it: &Reaction| {
                    it.rate > 0.0
                        && it.reactants != it.products
                        && it.reactants.iter().all(|&(species, n)| molecules[species] >= n)
                };
                !rules.network().reactions().iter().any(can_fire)
            }
        }
    }

    /// The same rules, for runs that are relaunched from these counts.
    pub(crate) fn starting_from(&self, counts: &[(State, u64)]) -> Result<Self, Error> {
        Ok(Self(match &self.0 {
            Inner::Protocol { protocol, continuous } => Inner::Protocol {
                protocol: protocol.starting_from(counts)?,
                continuous: *continuous,
            },
            // Its engines compile all species, whichever have molecules.
            network => network.clone(),
        }))
    }
}
