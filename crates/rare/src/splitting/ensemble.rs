//! One weighted ensemble, from a single run to the last of its copies.

use std::collections::BTreeMap;
use std::mem;
use std::sync::Arc;

use hashbrown::HashMap;
use headcount_process::{Engine, Plan, Process};
use rand::{Rng as _, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Rng;
use rayon::prelude::*;

use super::Splitting;
use super::detours::{Arrival, Detour, Scout};
use super::guide::Guide;
use super::judge::Fate;
use super::lesson::{End, Leg};
use super::pace::Pace;
use super::resample::{Candidate, by_weight, drop_ordinary_detours, resample};
use super::scores::{Census, Score};
use super::tails::{Cell, depth, tails};
use crate::{Cancel, Halt, Replica};

/// The most copies that an ensemble aims at. It may have up to twice as many.
pub(super) const MAX_COPIES: f64 = 16_384.0;
/// The same for the agents of copies that each keep an array of them.
const MAX_ARRAYED_AGENTS: f64 = 1e8;
/// The same for the states that have agents, summed over the copies.
const MAX_COUNTS: f64 = 4e6;
/// A score leads only if its tail is this many times smaller than that of each before it.
const HANDICAP: f64 = 2.0;
/// The copies with a scarce state count as this many factors e of a tail. The step to the next such
/// state cannot be divided, so it takes many tries.
const RUNG: f64 = 12.0;
/// A stride of this many nanoseconds is worth sharing among threads.
const SHARED_WORK: f64 = 2e6;
/// Runs without a limit that outlast the pilots' may take this many steps, which is a few seconds,
/// and `OVERTIME` times all steps before. Then they are cut off, as they may never end.
const GRACE_STEPS: u64 = if cfg!(test) { 500 } else { 20_000 };
const OVERTIME: u64 = 4;

/// All that decides where the copies go.
#[derive(Clone)]
pub(super) struct Steering<S> {
    /// The copies for each factor e in each tail or, with a guide, in all at the busiest times.
    pub size: f64,
    /// No tail below this is worth more copies.
    pub least_tail: f64,
    /// Whether the count of each state is a score, besides those that are made for the event.
    pub is_broad: bool,
    pub times: Vec<f64>,
    pub guide: Option<Guide<S>>,
}

/// One copy of the run.
pub(super) struct Member<R: Process> {
    pub run: Box<R>,
    pub weight: f64,
    pub fate: Fate,
    /// What was forced on it, if anything was.
    pub detour: Option<Arc<Detour<R::State>>>,
    /// Its place before the last resampling, and its cell there.
    pub parent: usize,
    cell: Cell,
    /// What its last stride cost.
    work: f64,
    steps: u64,
}

impl<R: Process> Member<R> {
    pub fn new(
        run: Box<R>,
        weight: f64,
        fate: Fate,
        detour: Option<Arc<Detour<R::State>>>,
    ) -> Self {
        Self { run, weight, fate, detour, parent: 0, cell: Cell::default(), work: 0.0, steps: 0 }
    }
}

pub(super) struct Ensemble<'a, P: Plan> {
    splitting: &'a Splitting<'a, P>,
    steering: &'a Steering<P::State>,
    rng: Rng,
    population: u64,
    census: Census<'a, P>,
    /// The place of each score that has been used, which a [`Cell`] refers to.
    pub scores: HashMap<Score<P::State>, u32>,
    pub pace: Pace,
    pub copies: Vec<Member<P::Run>>,
    strides: usize,
    legs: usize,
    /// The steps taken within the steering's times, and after them.
    steps: [u64; 2],
    /// Whether other threads may help. It changes no result.
    pub is_shared: bool,
    pub was_crowded: bool,
    /// The most copies that memory has allowed for throughout.
    pub room: f64,
    /// Forces unlikely steps, in explorers.
    pub scout: Option<Scout<'a, P>>,
    /// How many of the copies, at their end, it has just added.
    newly_forced: usize,
    pub arrivals: Vec<Arrival<P::State>>,
    causes: BTreeMap<Box<str>, f64>,
    unfinished: f64,
}

impl<'a, P: Plan> Ensemble<'a, P> {
    pub fn new(
        splitting: &'a Splitting<'a, P>,
        steering: &'a Steering<P::State>,
        seed: u64,
    ) -> Result<Self, Halt> {
        let mut rng = Rng::seed_from_u64(seed);
        let root = splitting.launch(rng.next_u64())?;
        let population = root.outcome().population;
        let mut probe = root.fork(rng.next_u64());
        probe.step()?;
        let size = steering.size.min(max_copies(&probe, population)).ceil();
        let copies = (0..size as usize).map(|_| {
            Member::new(Box::new(root.fork(rng.next_u64())), size.recip(), Fate::Open, None)
        });
        Ok(Self {
            splitting,
            steering,
            copies: copies.collect(),
            rng,
            population,
            census: Census::new(splitting, population),
            scores: [(Score::CONSTANT, 0)].into(),
            pace: Pace::new(root.clock(), root.end(), probe.time(), steering.times.clone()),
            strides: 0,
            legs: 0,
            steps: [0; 2],
            is_shared: false,
            was_crowded: false,
            room: MAX_COPIES,
            scout: None,
            newly_forced: 0,
            arrivals: Vec::new(),
            causes: BTreeMap::new(),
            unfinished: 0.0,
        })
    }

    /// Takes each copy one stride further, and counts those that end. Returns whether there were any.
    pub fn advance(&mut self, cancel: &Cancel) -> Result<bool, Halt> {
        if self.copies.is_empty() {
            return Ok(false);
        }
        let moment = self.pace.moment(self.strides);
        let splitting = self.splitting;
        let carry = |copy: &mut Member<P::Run>| -> Result<(), Halt> {
            let work = copy.run.work();
            (copy.fate, copy.steps) = match splitting.carry(&mut copy.run, moment, cancel) {
                // A forced copy is no sample, so its error matters only as much as its weight.
                Err(Halt::Simulation(_)) if copy.detour.is_some() => (Fate::Met("error".into()), 0),
                result => result?,
            };
            copy.work = (copy.run.work() - work).max(0.0);
            Ok(())
        };
        if self.is_shared && self.copies.iter().map(|copy| copy.work).sum::<f64>() > SHARED_WORK {
            self.copies.par_iter_mut().try_for_each(carry)?;
        } else {
            self.copies.iter_mut().try_for_each(carry)?;
        }
        let is_overdue = self.is_overdue();
        if let Some(scout) = &mut self.scout {
            let stride = (self.strides, self.pace.length(self.strides));
            let forced = scout.force(&self.copies, stride, cancel)?;
            self.newly_forced = forced.len();
            self.copies.extend(forced);
        }
        self.census.clear();
        for copy in &mut self.copies {
            if is_overdue && copy.fate == Fate::Open {
                copy.fate = Fate::Unfinished;
            }
            match (&copy.fate, &copy.detour) {
                (Fate::Open, _) => self.census.add(copy.run.counts()),
                (Fate::Met(_), Some(detour)) => self.arrivals.push((detour.clone(), copy.weight)),
                (Fate::Met(cause), _) => {
                    *self.causes.entry(cause.clone()).or_default() += copy.weight
                }
                (Fate::Unfinished, None) => self.unfinished += copy.weight,
                _ => {}
            }
        }
        self.legs += self.copies.len();
        Ok(true)
    }

    /// Counts the last stride's steps, and says whether the open copies are to be cut off.
    fn is_overdue(&mut self) -> bool {
        let planned = self.steering.times.len();
        let all_are_forced = self.copies.iter().all(|copy| copy.detour.is_some());
        let is_late = planned > 0 && self.strides >= planned || all_are_forced;
        let is_late = is_late && self.copies[0].run.end().is_none();
        self.steps[usize::from(is_late)] += self.copies.iter().map(|copy| copy.steps).sum::<u64>();
        self.steps[1] > GRACE_STEPS + OVERTIME * self.steps[0]
    }

    /// Drops the copies that ended, and splits and merges the others. Returns what became of each.
    pub fn resample(&mut self) -> Vec<Leg> {
        let mut candidates = self.candidates();
        let mut legs: Vec<_> = (self.copies.iter())
            .map(|copy| {
                let end = if matches!(copy.fate, Fate::Met(_)) { End::Met } else { End::Missed };
                Leg { from: copy.cell, weight: copy.weight, work: copy.work as f32, end }
            })
            .collect();
        drop_ordinary_detours(&mut candidates);
        for &Candidate { index, score, is_forced, tail, .. } in &candidates {
            self.copies[index].cell = Cell { score, is_forced, depth: depth(tail) as u32 };
            legs[index].end = End::Joined(self.copies[index].cell);
        }
        let survivors =
            resample(&mut candidates, |weight, total| by_weight(&mut self.rng, weight, total));

        let mut before: Vec<_> = mem::take(&mut self.copies).into_iter().map(Some).collect();
        for survivor in &survivors {
            let (parent, weight) = (survivor.index, survivor.weight);
            let copy = before[parent].take().expect("a copy survives once");
            #[cfg(test)]
            let weight = match self.splitting.fault {
                Some(super::Fault::DropsWeights) => weight.min(copy.weight),
                _ => weight,
            };
            if weight == copy.weight {
                legs[parent].end = End::WentOn(self.copies.len() as u32);
            }
            for _ in 1..survivor.copies {
                let run = Box::new(copy.run.fork(self.rng.next_u64()));
                let detour = copy.detour.clone();
                self.copies.push(Member { run, weight, fate: Fate::Open, detour, parent, ..copy });
            }
            self.copies.push(Member { weight, parent, ..copy });
        }
        let forks = self.copies.len() - survivors.len();
        self.pace.adapt(self.strides, forks as f64 / self.copies.len().max(1) as f64);
        self.strides += 1;
        legs.truncate(legs.len() - self.newly_forced);
        legs
    }

    /// The open copies, each with the weight that it should have.
    fn candidates(&mut self) -> Vec<Candidate> {
        let open = self.copies.iter().enumerate().filter(|(_, copy)| copy.fate == Fate::Open);
        let (indices, weights): (Vec<_>, Vec<_>) = open.map(|(i, copy)| (i, copy.weight)).unzip();
        let Some(&first) = indices.first() else { return Vec::new() };
        let Steering { size, least_tail, is_broad, guide, .. } = self.steering;
        let scores =
            guide.as_ref().map_or_else(|| self.census.scores(*is_broad, &weights), Guide::scores);

        let mut leads = vec![(0, f64::INFINITY); weights.len()];
        // The copies that are wanted for each unit of weight.
        let mut densities = vec![0.0; weights.len()];
        let (mut measured, mut place) = (HashMap::new(), 0);
        for scores in scores.chunk_by(|a, b| a.gate == b.gate) {
            let passing = self.census.passing(scores[0].gate.as_ref());
            let among = |all: &[f64]| passing.iter().map(|&copy| all[copy]).collect::<Vec<_>>();
            let weights = among(&weights);
            for score in scores {
                let shares = guide.as_ref().map(|guide| guide.shares(self.strides, place));
                place += 1;
                let values = (measured.entry(&score.measure))
                    .or_insert_with(|| self.census.values(&score.measure));
                let is_rung = score.is_rung();
                let size = if is_rung { RUNG * size } else { *size };
                let is_flat = passing.iter().all(|&copy| values[copy] == values[passing[0]]);
                if passing.is_empty() || is_flat && shares.is_none() && place > 1 && !is_rung {
                    continue;
                }
                let unused = self.scores.len() as u32;
                let number = *self.scores.entry(score.clone()).or_insert(unused);
                for (&copy, tail) in passing.iter().zip(tails(&among(values), &weights)) {
                    if HANDICAP * tail < leads[copy].1 {
                        leads[copy] = (number, tail);
                    }
                    densities[copy] = match shares {
                        Some(shares) => densities[copy] + shares.at(depth(tail)) / tail,
                        None => f64::max(densities[copy], size / tail),
                    };
                }
            }
        }

        let wanted = |densities: &[f64]| -> f64 {
            weights.iter().zip(densities).map(|(weight, density)| weight * density).sum()
        };
        let scale = (guide.as_ref())
            .map_or(1.0, |guide| size * guide.effort(self.strides) / wanted(&densities));
        densities
            .iter_mut()
            .for_each(|density| *density = (*density * scale).min(size / least_tail));
        let room = max_copies(&*self.copies[first].run, self.population);
        self.room = self.room.min(room);
        let crowding = (wanted(&densities) / room).max(1.0);
        self.was_crowded |= crowding > 1.0;
        (leads.into_iter().enumerate())
            .map(|(i, (score, tail))| {
                let target = crowding / densities[i];
                let (index, is_forced) = (indices[i], self.copies[indices[i]].detour.is_some());
                Candidate { index, weight: weights[i], target, score, is_forced, tail }
            })
            .collect()
    }

    /// The result so far.
    pub fn replica(&self) -> Replica {
        let work = [("strides", self.strides), ("legs", self.legs)];
        Replica {
            causes: self.causes.iter().map(|(cause, sum)| (cause.to_string(), *sum)).collect(),
            unfinished: self.unfinished,
            diagnostics: work.map(|(name, count)| (name.to_owned(), count as f64)).into(),
        }
    }
}

fn max_copies(run: &impl Process, population: u64) -> f64 {
    let by_agents = match run.engine() {
        Engine::Agents => MAX_ARRAYED_AGENTS / population as f64,
        _ => MAX_COPIES,
    };
    by_agents.min(MAX_COUNTS / run.counts().len() as f64).clamp(2.0, MAX_COPIES)
}
