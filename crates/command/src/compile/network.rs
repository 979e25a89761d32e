//! What `compile` prints for a reaction network, which has no table of pairs.

use headcount_model::AnyModel;
use headcount_reactions::{Network, Reaction};
use serde::Serialize;
use serde_json::{Map, Value};

use super::Args;
use crate::error::Result;
use crate::format::{self, count, significant};
use crate::output;
use crate::table::Table;

#[derive(Serialize)]
struct Listing<'a> {
    protocol: &'a str,
    n: u64,
    params: Map<String, Value>,
    volume: f64,
    species: usize,
    reactions: usize,
    first_species: Vec<(&'a String, &'a u64)>,
    first_reactions: Vec<Listed>,
}

#[derive(Serialize)]
struct Listed {
    reactants: String,
    products: String,
    rate: f64,
    /// How often it fires in a unit of time, at the initial counts.
    initial_propensity: f64,
}

pub fn list(model: &AnyModel, network: &Network, args: &Args) -> Result<()> {
    let listed = |reaction: &Reaction| Listed {
        reactants: network.side_text(&reaction.reactants),
        products: network.side_text(&reaction.products),
        rate: reaction.rate,
        initial_propensity: network.initial_propensity(reaction),
    };
    let listing = Listing {
        protocol: model.name(),
        n: model.population(),
        params: model.params(),
        volume: network.volume(),
        species: network.species().len(),
        reactions: network.reactions().len(),
        first_species: network.species().iter().zip(network.initial()).take(args.show).collect(),
        first_reactions: network.reactions().iter().take(args.show).map(listed).collect(),
    };
    if args.json { output::json(&listing) } else { listing.print(model, args) }
}

impl Listing<'_> {
    fn print(self, model: &AnyModel, args: &Args) -> Result<()> {
        let total = |all: usize| match (1..all).contains(&args.show) {
            true => format!("{} (--show lists more than {})", count(all as u64), args.show),
            false => count(all as u64),
        };
        let mut facts = Table::default();
        facts.fact("network", format::title(model));
        facts.fact("species", total(self.species));
        facts.fact("reactions", total(self.reactions));
        facts.fact("volume", self.volume);
        if let Some(path) = &args.out {
            facts.fact("written to", path.display());
        }
        output::line(facts)?;
        if args.show == 0 {
            return Ok(());
        }
        let mut species = Table::new(["species", "initial count"]);
        for (name, &molecules) in self.first_species {
            species.row([name.clone(), count(molecules)]);
        }
        let mut reactions = Table::new(["reaction", "rate", "initial propensity"]);
        for Listed { reactants, products, rate, initial_propensity } in self.first_reactions {
            let propensity = significant(initial_propensity, 4);
            reactions.row([format!("{reactants} -> {products}"), format!("{rate:?}"), propensity]);
        }
        output::line(format_args!("\n{species}\n\n{reactions}"))
    }
}
