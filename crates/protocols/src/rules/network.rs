//! The reaction network that a rule file with rates makes with initial counts.

use std::collections::HashMap;
use std::fmt::{self, Debug};
use std::sync::Arc;

use headcount_core::Output;
use headcount_reactions::{Network, NetworkBuilder, NetworkError};
use serde_json::{Map, Value};

use super::contents::Contents;
use super::error::Fault;
use super::reaction::{Reaction, Side};
use super::unused::Step;
use super::write::{quoted, value_spelling};
use super::{RuleFile, RuleState};

/// A rule file with rates, and its initial counts. Cloning is cheap.
///
/// ```
/// use headcount_protocols::rules::RuleFile;
///
/// let file = RuleFile::parse(b"param k = 2 \n init M=100 \n 2M <-> D rate k, k/4", "dimer")?;
/// let dimer = file.with_params(&[("k".into(), "6".into())])?.network(None, None)?;
/// assert_eq!(dimer.network().species(), ["M", "D"]);
/// assert_eq!(dimer.network().reactions()[1].rate, 1.5);
/// # Ok::<(), headcount_protocols::rules::RuleError>(())
/// ```
#[derive(Clone)]
pub struct RuleNetwork {
    file: RuleFile,
    initial: Vec<(RuleState, u64)>,
    network: Arc<Network>,
}

impl RuleNetwork {
    pub(super) fn new(
        file: &RuleFile,
        initial: Vec<(RuleState, u64)>,
        expected: Option<Output>,
    ) -> Result<Self, Fault> {
        let mut builder = builder(&file.contents, &initial)?;
        let contents = Arc::clone(&file.contents);
        builder.output(move |counts| {
            contents.outputs.agreed(counts, |species| RuleState(*species as u32))
        });
        if let Some(expected) = expected {
            builder.expected(expected);
        }
        let network = builder.build().map_err(|error| Fault::unplaced(error.to_string()))?;
        Ok(Self { file: file.clone(), initial, network: Arc::new(network) })
    }

    /// The network, with its species and reactions in the file's order.
    pub fn network(&self) -> &Arc<Network> {
        &self.network
    }

    /// The absolute initial counts, such as `A=510,B=490`, as [`RuleFile::network`] reads them.
    pub fn init_text(&self) -> String {
        self.file.init_text(&self.initial)
    }

    /// The value of each `param`, and the [`init_text`](Self::init_text) under `init`.
    pub fn params(&self) -> Map<String, Value> {
        self.file.recorded_params(&self.initial)
    }

    /// What looks like a slip, such as a reaction that can never fire from the initial species.
    pub fn warnings(&self) -> Vec<String> {
        let steps: Vec<_> = (self.file.contents.reactions.iter())
            .map(|reaction| Step {
                takes: &reaction.reactants,
                gives: &reaction.products,
                number: reaction.rate_place.line,
            })
            .collect();
        self.file.warnings(&self.initial, &steps)
    }

    /// This network as a rule file that is the same however the original was laid out or saved.
    ///
    /// It keeps the order of the species and of the reactions, which a seed's run depends on.
    pub fn canonical_text(&self) -> String {
        let counts = self.network.species().iter().zip(self.network.initial());
        let init = counts.map(|(name, count)| format!("init {}={count}\n", quoted(name)));
        let expect =
            self.network.expected().map(|value| format!("expect {}\n", value_spelling(&value)));
        let is_possible = |_: &String| {
            let contents = &self.file.contents;
            contents
                .names
                .all()
                .any(|state| contents.outputs.of(state) == self.network.expected().as_ref())
        };
        let expect = expect.map(|line| if is_possible(&line) { line } else { format!("# {line}") });
        self.reactions_text() + &init.chain(expect).collect::<String>()
    }

    /// A text that is the same for all initial counts, and for all values of a `param`.
    pub fn canonical_rules(&self) -> String {
        self.file.contents.template.clone().unwrap_or_else(|| {
            let claim = self.file.claim().map(|claim| claim.condition.to_string());
            let expect = claim.or(self.file.expected_value().map(value_spelling));
            self.reactions_text() + &expect.map_or(String::new(), |text| format!("expect {text}\n"))
        })
    }

    fn reactions_text(&self) -> String {
        let Contents { names, reactions, volume, outputs, .. } = &*self.file.contents;
        let spellings: Vec<_> = names.list().iter().map(|name| quoted(name)).collect();
        let side = |side: &Side| {
            let term = |(species, molecules): &(usize, u64)| {
                format!("{molecules} {}", spellings[*species])
            };
            side.iter().map(term).collect::<Vec<_>>().join(" + ")
        };
        let states = spellings.iter().map(|name| format!("states {name}\n"));
        let volume = volume.map(|(volume, _)| format!("volume {volume:?}\n"));
        let outputs = names.all().filter_map(|state| {
            Some(format!(
                "output {}: {}\n",
                value_spelling(outputs.of(state)?),
                spellings[state.index()]
            ))
        });
        let reactions = reactions.iter().map(|Reaction { reactants, products, rate, .. }| {
            format!("{} -> {} rate {:?}\n", side(reactants), side(products), rate.value)
        });
        states.chain(volume).chain(outputs).chain(reactions).collect()
    }
}

impl Debug for RuleNetwork {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("RuleNetwork").field(&self.canonical_text()).finish()
    }
}

/// Refuses what no initial counts can mend.
pub(super) fn check(contents: &Contents) -> Result<(), Fault> {
    builder(contents, &[])?;
    let mut lines = HashMap::new();
    for Reaction { reactants, products, rate, rate_place, .. } in &contents.reactions {
        let key = (reactants, products, rate.value.to_bits(), rate.formula);
        if let Some(line) = lines.insert(key, rate_place.line).filter(|_| rate.value > 0.0) {
            return Err(rate_place.fault(format!(
                "this very reaction is on line {line} too, so its rate would double; remove one line, or write the sum on one"
            )));
        }
    }
    Ok(())
}

fn builder(contents: &Contents, initial: &[(RuleState, u64)]) -> Result<NetworkBuilder, Fault> {
    let names = contents.names.list();
    let counts: HashMap<_, _> =
        initial.iter().map(|(state, count)| (state.index(), *count)).collect();
    let mut builder = Network::builder();
    for (species, name) in names.iter().enumerate() {
        let count = counts.get(&species).copied().unwrap_or(0);
        builder.species(name, count).map_err(|error| Fault::unplaced(error.to_string()))?;
    }
    if let Some((volume, place)) = contents.volume {
        builder.volume(volume).map_err(|error| place.fault(error.to_string()))?;
    }
    let named = |side: &Side| -> Vec<_> {
        side.iter().map(|&(species, molecules)| (names[species].as_str(), molecules)).collect()
    };
    for reaction in &contents.reactions {
        let (reactants, products) = (named(&reaction.reactants), named(&reaction.products));
        builder.reaction(&reactants, &products, reaction.rate.value).map_err(|error| {
            let is_rate = matches!(error, NetworkError::Rate(_));
            let place = if is_rate { reaction.rate_place } else { reaction.reactants_place };
            place.fault(error.to_string())
        })?;
    }
    Ok(builder)
}
