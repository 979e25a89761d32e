//! The engines against exact laws and each other, with the settings that users get.

mod first_order;
mod master;
mod nonlinear;
mod runs;

use headcount_process::{Engine, Outcome};

use crate::{Network, Simulation};

const ENGINES: [Engine; 3] = [Engine::Auto, Engine::Direct, Engine::Tube];

/// Reactions are written like `2*A B > C`.
fn network(initial: &[(&str, u64)], reactions: &[(&str, f64)], volume: f64) -> Network {
    fn side(text: &str) -> Vec<(&str, u64)> {
        let terms = text.split_whitespace().map(|term| term.split_once('*').unwrap_or(("1", term)));
        terms.map(|(molecules, name)| (name, molecules.parse().unwrap())).collect()
    }
    let mut builder = Network::builder();
    for &(name, count) in initial {
        builder.species(name, count).unwrap();
    }
    for &(text, rate) in reactions {
        let (reactants, products) = text.split_once('>').unwrap();
        builder.reaction(&side(reactants), &side(products), rate).unwrap();
    }
    builder.volume(volume).unwrap().build().unwrap()
}

fn lotka_volterra(n: u64) -> Network {
    let reactions = [("R > 2*R", 1.0), ("F >", 1.0), ("R F > 2*F", 1.0)];
    network(&[("R", n / 2), ("F", n / 2)], &reactions, n as f64)
}

/// A gene that switches, and makes a protein which turns into another.
fn gene(proteins: f64) -> Network {
    let reactions =
        [("Off > On", 1.0), ("On > Off", 1.0), ("On > On P", proteins), ("P > Q", 0.001)];
    network(&[("Off", 1), ("On", 0), ("P", 0), ("Q", 0)], &reactions, 1.0)
}

/// Each engine gets seeds of its own.
fn outcomes(simulation: &Simulation, engine: Engine, runs: u64) -> Vec<Outcome<usize>> {
    let run = |seed| simulation.clone().engine(engine).seed(seed).run().unwrap();
    (0..runs).map(|index| run(((engine as u64) << 32) + index)).collect()
}

fn count(outcome: &Outcome<usize>, species: usize) -> u64 {
    outcome.counts.iter().find(|(index, _)| *index == species).map_or(0, |(_, count)| *count)
}
