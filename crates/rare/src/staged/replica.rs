//! One replica: an ordinary run, and probes from the starts of some of its rounds.

use std::collections::BTreeMap;
use std::rc::Rc;

use headcount_core::Protocol;
use headcount_protocols::mc::Agent;
use headcount_protocols::mc::risk::{Blame, Hazard, Stages};
use headcount_sim::Simulation;
use headcount_sim::sample::{Rng, unit};
use rand::{Rng as _, SeedableRng};

use super::effort::{Effort, efforts};
use super::fault::Fault;
use super::walk::Walk;
use crate::{Cancel, Halt};

/// Smaller chances would underflow on the way. They are left to the ordinary run.
const LEAST_CHANCE: f64 = 1e-250;

/// A configuration with its cargo, and the ones before it if they are kept.
pub(super) struct Trail {
    pub interactions: u128,
    pub counts: Vec<(Agent, u64)>,
    pub before: Option<Rc<Trail>>,
}

impl Trail {
    fn of(walk: &Walk, before: Option<Rc<Trail>>) -> Rc<Self> {
        Rc::new(Self { interactions: walk.interactions, counts: walk.loaded_counts(), before })
    }
}

impl Drop for Trail {
    // A trail can be too long to drop by recursion.
    fn drop(&mut self) {
        while let Some(mut before) = self.before.take().and_then(Rc::into_inner) {
            self.before = before.before.take();
        }
    }
}

/// A hazard that the ordinary run has left to the probes.
pub(super) struct Lead {
    hazard: Hazard,
    chance: f64,
    start: Rc<Trail>,
}

/// A replica in progress.
pub(super) struct Tally<'s> {
    simulation: &'s Simulation<Stages>,
    pub stages: &'s Stages,
    pub cancel: &'s Cancel,
    pub rng: Rng,
    pub causes: BTreeMap<String, f64>,
    pub steps: f64,
    /// Whether the ordinary run failed in a way that no probe stands for.
    pub is_unprobed: bool,
    /// If trails are kept: the stream that draws one, apart from `rng` so that the replica is the same.
    drawing: Option<Rng>,
    /// A failure, drawn by its weight.
    pub drawn: Option<(String, Rc<Trail>)>,
}

impl<'s> Tally<'s> {
    pub fn new(
        simulation: &'s Simulation<Stages>,
        seed: u64,
        cancel: &'s Cancel,
        keeps_trails: bool,
    ) -> Self {
        let mut rng = Rng::seed_from_u64(seed);
        let drawing = Some(Rng::seed_from_u64(rng.next_u64())).filter(|_| keeps_trails);
        let (stages, causes) = (simulation.protocol(), BTreeMap::new());
        Self {
            simulation,
            stages,
            cancel,
            rng,
            causes,
            steps: 0.0,
            is_unprobed: false,
            drawing,
            drawn: None,
        }
    }

    pub fn measure(
        simulation: &'s Simulation<Stages>,
        seed: u64,
        cancel: &'s Cancel,
        keeps_trails: bool,
    ) -> Result<Self, Halt> {
        let mut tally = Self::new(simulation, seed, cancel, keeps_trails);
        let leads = tally.run_ordinary()?;
        let chances: Vec<_> = leads.iter().map(|lead| (lead.hazard.blame, lead.chance)).collect();
        for Effort { index, weight, copies } in efforts(&chances, &mut tally.rng) {
            let Lead { hazard, start, .. } = &leads[index];
            let mut walk = Walk::new(simulation, &start.counts, tally.rng.next_u64());
            let weight = if Fault::UnweightedProbes.is_active() { 1.0 } else { weight };
            (walk.interactions, walk.weight) = (start.interactions, weight);
            tally.probe(hazard, walk, keeps_trails.then(|| Rc::clone(start)), copies)?;
        }
        Ok(tally)
    }

    /// Runs once by the chain's own odds, and counts a failure only if no lead stands for it.
    pub fn run_ordinary(&mut self) -> Result<Vec<Lead>, Halt> {
        let stages = self.stages;
        let mut walk = Walk::new(self.simulation, &stages.initial(), self.rng.next_u64());
        let mut leads: BTreeMap<Blame, Lead> = BTreeMap::new();
        let (mut trail, mut round, mut waiting) = (None, None, Vec::new());
        while !walk.is_silent() {
            self.cancel.check()?;
            let (front, _) = stages.front(walk.counts());
            let mut here = None;
            if round.replace(front) != Some(front) {
                let start = Trail::of(&walk, trail.take().filter(|_| self.drawing.is_some()));
                waiting = stages.hazards(&start.counts);
                waiting.retain(|hazard| !leads.contains_key(&hazard.blame));
                (here, trail) = (Some(Rc::clone(&start)), Some(start));
            }
            // One that looks impossible as its round begins may come alive later in it.
            waiting.retain(|hazard| {
                let chance = hazard.chance(stages, walk.counts());
                let is_alive = chance > LEAST_CHANCE;
                if is_alive {
                    let start = here.get_or_insert_with(|| Trail::of(&walk, trail.clone())).clone();
                    leads.insert(hazard.blame, Lead { hazard: hazard.clone(), chance, start });
                }
                !is_alive
            });
            if let Some(signal) = walk.step(None)? {
                let blame = stages.blame(&signal, &walk.loaded_counts());
                if blame.is_none_or(|blame| !leads.contains_key(&blame)) {
                    self.is_unprobed = true;
                    self.count(&signal, &walk, trail);
                }
                return Ok(leads.into_values().collect());
            }
        }
        let output = stages.output(&walk.loaded_counts());
        if stages.expected().is_some_and(|expected| output != Some(expected)) {
            self.is_unprobed = true;
            self.count("wrong 0", &walk, trail);
        }
        Ok(leads.into_values().collect())
    }

    pub fn count(&mut self, signal: &str, walk: &Walk, trail: Option<Rc<Trail>>) {
        let (cause, _) = Stages::read_signal(signal);
        *self.causes.entry(cause.to_owned()).or_default() += walk.weight;
        if let Some(rng) = &mut self.drawing
            && unit(rng) * self.causes.values().sum::<f64>() < walk.weight
        {
            self.drawn = Some((cause.to_owned(), Trail::of(walk, trail)));
        }
    }

    /// The `trail` with the walk's present configuration, if trails are kept.
    pub fn extend(&self, trail: Option<Rc<Trail>>, walk: &Walk) -> Option<Rc<Trail>> {
        trail.map(|before| Trail::of(walk, Some(before)))
    }
}
