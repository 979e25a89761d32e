//! Solving the Markov chain, by pushing probability through the components in topological order.
//!
//! The mass that enters a component gives the expected time spent in each of its configurations,
//! and that time gives the mass that leaves by each edge. Two masses flow: that of all runs, and
//! that of the *clean* runs, which have signalled no anomaly yet. Nothing is ever subtracted, so a
//! tiny probability is as accurate as a large one.

use hashbrown::HashMap;
use headcount_core::Output;

use crate::components::Components;
use crate::elimination::System;
use crate::endings::ending;
use crate::meter::{Meter, Phase};
use crate::ordering::MAX_COMPONENT;
use crate::space::{Edge, Space};
use crate::{Ending, Error, Exact};

/// Two masses, a place within the component, and the store's index, which stays alive.
pub(crate) const BYTES_PER_CONFIGURATION: usize = 16 + 4 + 21;

/// What solving a component takes for each of its edges and members, before any fill-in.
const BYTES_PER_ENTRY: usize = 96;

/// The endings' probabilities add up to 1 within this, unless a number left the range of `f64`.
const MASS_TOLERANCE: f64 = 1e-9;

#[derive(Clone, Copy, Default)]
struct Mass {
    all: f64,
    clean: f64,
}

struct Flow<'a, 'b> {
    space: &'a mut Space<'b>,
    components: &'a Components,
    /// The mass that enters each configuration from earlier components.
    inflow: Vec<Mass>,
    /// Each configuration's place within its component.
    places: Vec<u32>,
    /// The expected interactions so far, divided by n(n-1) as the weights are multiplied by it.
    time: Sum,
    anomaly: Sum,
    edges: Vec<Edge>,
}

pub(crate) fn solve(
    space: &mut Space,
    components: &Components,
    population: u64,
    expected: Option<&Output>,
    meter: &mut Meter,
) -> Result<Exact, Error> {
    meter.begin(Phase::Solving)?;
    let transient = (0..components.len()).filter(|&c| !components.bottom.contains(c));
    let largest = transient.map(|c| components.members(c).len()).max();
    if let Some(size) = largest.filter(|&size| size > MAX_COMPONENT) {
        return Err(Error::ComponentTooLarge(size as u64));
    }
    let mut flow = Flow {
        space,
        components,
        inflow: vec![Mass::default(); components.of.len()],
        places: vec![0; components.of.len()],
        time: Sum::default(),
        anomaly: Sum::default(),
        edges: Vec::new(),
    };
    flow.inflow[0] = Mass { all: 1.0, clean: 1.0 };
    let right = expected.cloned().map(Ending::Output);
    let mut endings = HashMap::<Ending, (usize, f64)>::new();
    let (mut wrong, mut wrong_and_clean) = (0.0, 0.0);
    for component in 0..components.len() {
        let members = components.members(component);
        if components.bottom.contains(component) {
            let mass = flow.absorb(members, meter)?;
            let ending = ending(flow.space, members, meter)?;
            if right.as_ref().is_some_and(|right| *right != ending) {
                wrong += mass.all;
                wrong_and_clean += mass.clean;
            }
            endings.entry(ending).or_insert((component, 0.0)).1 += mass.all;
        } else if let [member] = *members {
            flow.cross_one(member, meter)?;
        } else {
            flow.cross(component, meter)?;
        }
        meter.progress.done += members.len() as u64;
    }

    let mut endings: Vec<_> = endings.into_iter().collect();
    endings.sort_by(|(_, a), (_, b)| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0)));
    let total: f64 = endings.iter().map(|(_, (_, mass))| mass).sum();
    let expected_interactions = flow.time.value() * (population * (population - 1)) as f64;
    if !(expected_interactions.is_finite() && (total - 1.0).abs() < MASS_TOLERANCE) {
        return Err(Error::Overflow);
    }
    // Dividing by the total makes the only possible ending exactly certain.
    let share = |mass: f64| (mass / total).min(1.0);
    Ok(Exact {
        expected_interactions,
        anomaly_probability: share(flow.anomaly.value()),
        wrong_probability: expected.map(|_| share(wrong)),
        failure_probability: share(flow.anomaly.value() + wrong_and_clean),
        endings: endings.into_iter().map(|(ending, (_, mass))| (ending, share(mass))).collect(),
    })
}

impl Flow<'_, '_> {
    fn load_edges(&mut self, source: u32, meter: &mut Meter) -> Result<(), Error> {
        self.space.edges(source, &mut self.edges, meter)?;
        if self.space.store.len() > self.inflow.len() {
            return Err(Error::Impure);
        }
        Ok(())
    }

    /// The mass that ends in a bottom component, where every possible anomaly is certain.
    fn absorb(&mut self, members: &[u32], meter: &mut Meter) -> Result<Mass, Error> {
        let mut mass = Mass::default();
        let mut signals = false;
        for &member in members {
            mass.all += self.inflow[member as usize].all;
            mass.clean += self.inflow[member as usize].clean;
            if !signals && !self.space.moves.causes.is_empty() {
                self.load_edges(member, meter)?;
                signals = self.edges.iter().any(|edge| edge.anomaly);
            }
        }
        if signals {
            self.anomaly.add(std::mem::take(&mut mass.clean));
        }
        Ok(mass)
    }

    /// Crosses a component of one configuration, as most are.
    fn cross_one(&mut self, source: u32, meter: &mut Meter) -> Result<(), Error> {
        self.load_edges(source, meter)?;
        let mut leaving = Mass::default();
        for edge in &self.edges {
            if edge.target != source {
                leaving.all += edge.weight;
            }
            if edge.target != source || edge.anomaly {
                leaving.clean += edge.weight;
            }
        }
        let inflow = self.inflow[source as usize];
        let stay = Mass { all: inflow.all / leaving.all, clean: inflow.clean / leaving.clean };
        self.spread(stay);
        Ok(())
    }

    fn cross(&mut self, component: usize, meter: &mut Meter) -> Result<(), Error> {
        let members = self.components.members(component);
        for (place, &member) in (0..).zip(members) {
            self.places[member as usize] = place;
        }
        let mut rows = Vec::with_capacity(members.len());
        let mut held = self.space.bytes();
        for &member in members {
            self.load_edges(member, meter)?;
            held += (2 + self.edges.len()) * BYTES_PER_ENTRY;
            meter.afford(held)?;
            rows.push(self.edges.clone());
        }
        let inside = |edge: &Edge| self.components.of[edge.target as usize] as usize == component;
        let places = &self.places;
        // For a clean run an anomaly is one more way out.
        let system = |clean: bool| {
            System::new(rows.iter().map(|row| {
                row.iter().map(move |edge| {
                    let stays = inside(edge) && !(clean && edge.anomaly);
                    let place = stays.then(|| places[edge.target as usize]);
                    (place, edge.weight)
                })
            }))
        };
        let inflow = || members.iter().map(|&member| self.inflow[member as usize]);
        let mut factors = system(false).factor(held, meter)?;
        let all = factors.stays(inflow().map(|mass| mass.all).collect());
        if rows.iter().flatten().any(|e| e.anomaly && inside(e)) {
            drop(factors);
            factors = system(true).factor(held, meter)?;
        }
        let clean = factors.stays(inflow().map(|mass| mass.clean).collect());
        for ((row, all), clean) in rows.into_iter().zip(all).zip(clean) {
            self.edges = row;
            self.spread(Mass { all, clean });
        }
        Ok(())
    }

    /// Sends mass along the loaded edges, given the time spent at their source.
    ///
    /// What goes to the source's own component is never read again.
    fn spread(&mut self, stay: Mass) {
        self.time.add(stay.all);
        for edge in &self.edges {
            let inflow = &mut self.inflow[edge.target as usize];
            inflow.all += stay.all * edge.weight;
            if edge.anomaly {
                self.anomaly.add(stay.clean * edge.weight);
            } else {
                inflow.clean += stay.clean * edge.weight;
            }
        }
    }
}

/// Kahan's summation, since millions of small terms would each lose their last digits.
#[derive(Default)]
struct Sum {
    total: f64,
    excess: f64,
}

impl Sum {
    fn add(&mut self, term: f64) {
        let term = term - self.excess;
        let total = self.total + term;
        self.excess = (total - self.total) - term;
        self.total = total;
    }

    fn value(&self) -> f64 {
        self.total
    }
}
