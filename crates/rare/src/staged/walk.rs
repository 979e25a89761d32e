//! One copy of a run, in which a few *watched* agents are scheduled by other odds than the chain's.
//!
//! Let watched agent j be picked with probability p_j, and the crowd with p₀. The walk picks them in
//! proportion to z_j and p₀ instead, and j's partner in proportion to its *tilt*: the factor by
//! which that meeting would change the hazard's chance. With S = p₀ + Σ z_j, each interaction of the
//! crowd multiplies the weight by S, and one of j by S·z′_j / (z_j·tilt), where z′_j is the tilted
//! sum of j's meetings at that moment. This is the exact likelihood ratio, whatever the tilts are.

use headcount_core::{Protocol, Transition};
use headcount_protocols::mc::Agent;
use headcount_protocols::mc::risk::{FEW_LEADERS, Hazard, Stages};
use headcount_sim::sample::{Rng, geometric, real, unit};
use headcount_sim::{Crowd, Error, Simulation};
use rand::{Rng as _, SeedableRng};

use super::fault::Fault;
use super::tilts::{Aim, Meeting, Tilts, pick};

/// Agents of a state with more than this many are never watched.
const FEW: u64 = 4;
const MAX_WATCHED: usize = 32;
/// An agent is watched once it changes the chance by the first factor, until it is below the second.
const INFLUENCE: (f64, f64) = (1.12, 1.05);

pub(super) struct Walk<'s> {
    stages: &'s Stages,
    crowd: Crowd<Stages>,
    watched: Vec<Agent>,
    /// The crowd's states without cargo, each once, and then the watched agents.
    counts: Vec<(Agent, u64)>,
    rng: Rng,
    pub interactions: u128,
    pub weight: f64,
}

impl<'s> Walk<'s> {
    pub fn new(simulation: &'s Simulation<Stages>, counts: &[(Agent, u64)], seed: u64) -> Self {
        let mut rng = Rng::seed_from_u64(seed);
        let mut walk = Self {
            stages: simulation.protocol(),
            crowd: Crowd::new(simulation, counts, rng.next_u64()),
            watched: Vec::new(),
            counts: Vec::new(),
            rng,
            interactions: 0,
            weight: 1.0,
        };
        walk.recount();
        walk
    }

    pub fn fork(&self, seed: u64) -> Self {
        let mut rng = Rng::seed_from_u64(seed);
        let crowd = self.crowd.fork(rng.next_u64());
        Self { crowd, rng, watched: self.watched.clone(), counts: self.counts.clone(), ..*self }
    }

    /// The states, without cargo.
    pub fn counts(&self) -> &[(Agent, u64)] {
        &self.counts
    }

    /// The states, with cargo that is dealt for this answer alone.
    pub fn loaded_counts(&self) -> Vec<(Agent, u64)> {
        let mut rng = self.rng.clone();
        rng.jump();
        let mut counts = self.crowd.counts(rng.next_u64());
        for &agent in &self.watched {
            add(&mut counts, agent, 1);
        }
        counts
    }

    pub fn is_silent(&self) -> bool {
        self.watched.is_empty() && self.crowd.is_silent()
    }

    /// Runs up to the next interaction of a watched agent, or for a short time: towards the hazard
    /// if there is one, else by the chain's own odds. Returns the signal of any anomaly.
    pub fn step(&mut self, hazard: Option<&Hazard>) -> Result<Option<String>, Error> {
        match self.aim(hazard) {
            Some(aim) => self.steer(Some(aim)),
            // Two leaders can signal, which would keep the crowd from the engines' fastest methods.
            None if hazard.is_some()
                && (2..=FEW_LEADERS).contains(&self.leaders())
                && !self.is_in_last_round() =>
            {
                self.steer(None)
            }
            None => self.drift(),
        }
    }

    fn drift(&mut self) -> Result<Option<String>, Error> {
        for agent in self.watched.drain(..) {
            self.crowd.join(agent, 1);
        }
        // In the last round, two leaders can take n² interactions to meet.
        let stride = if self.is_in_last_round() { self.interactions } else { 0 };
        let signal = self.run_crowd(stride.max(self.population().div_ceil(3).into()))?;
        self.recount();
        Ok(signal)
    }

    fn steer(&mut self, aim: Option<Aim>) -> Result<Option<String>, Error> {
        self.choose_watched(aim);
        let n = self.population();
        let pairs = real(n) * real(n - 1);
        let watched = self.watched.len();
        let mut tilts = self.tilts(aim);
        let rates: Vec<f64> = (0..watched).map(|j| tilts.of(j).1).collect();
        let (tilted, crowd) = (rates.iter().sum::<f64>(), real(self.crowd.population()));
        let natural = watched as f64 * (real(n) + crowd - 1.0);

        let longest = u128::from(n.div_ceil(2));
        let wait = match tilted / (tilted + crowd * (crowd - 1.0)) {
            0.0 => longest,
            share => geometric(&mut self.rng, share).min(longest),
        };
        let start = self.interactions;
        let mut signal = self.run_crowd(wait)?;
        self.recount();
        if signal.is_none() && wait < longest {
            let j = pick(&mut self.rng, rates.iter().copied());
            let (meetings, rate) = self.tilts(self.aim(aim.map(|aim| aim.hazard))).of(j);
            let meeting = meetings[pick(&mut self.rng, meetings.iter().map(Meeting::odds))];
            self.weight *= rate / (rates[j] * meeting.tilt);
            signal = self.meet(j, meeting)?.map(str::to_owned);
            self.interactions += 1;
            self.recount();
        }
        let per_interaction = ((tilted - natural) / pairs).ln_1p();
        if !Fault::ForgetsWaiting.is_active() {
            self.weight *= ((self.interactions - start) as f64 * per_interaction).exp();
        }
        Ok(signal)
    }

    fn population(&self) -> u64 {
        self.crowd.population() + self.watched.len() as u64
    }

    fn leaders(&self) -> u64 {
        self.counts.iter().filter(|(agent, _)| agent.is_leader()).map(|(_, count)| count).sum()
    }

    fn is_in_last_round(&self) -> bool {
        self.stages.front(&self.counts).0 == self.stages.last_round()
    }

    fn crowd_states(&self) -> usize {
        self.counts.len() - self.watched.len()
    }

    fn aim<'h>(&self, hazard: Option<&'h Hazard>) -> Option<Aim<'h>> {
        let aim =
            hazard.map(|hazard| Aim { hazard, chance: hazard.chance(self.stages, &self.counts) });
        aim.filter(|aim| aim.chance > 0.0 && aim.chance < 1.0)
    }

    fn tilts<'a>(&'a mut self, aim: Option<Aim<'a>>) -> Tilts<'a> {
        Tilts { stages: self.stages, aim, counts: &mut self.counts, watched: &self.watched }
    }

    fn run_crowd(&mut self, interactions: u128) -> Result<Option<String>, Error> {
        let anomaly = self.crowd.run(interactions)?;
        self.interactions += anomaly.as_ref().map_or(interactions, |first| first.interaction);
        Ok(anomaly.map(|first| first.cause))
    }

    fn meet(&mut self, j: usize, meeting: Meeting) -> Result<Option<&'static str>, Error> {
        let Some(other) = meeting.partner.checked_sub(self.crowd_states()) else {
            let (state, count) = self.counts[meeting.partner];
            let mut rank = unit(&mut self.rng) * real(count);
            let mut kinds =
                self.crowd.kinds().filter(|(_, agent, _)| bare(self.stages, agent) == state);
            let found = kinds.find(|(.., count)| {
                rank -= real(*count);
                rank < 0.0
            });
            let (kind, ..) = found.expect("the counts are the crowd's");
            drop(kinds);
            return self.crowd.meet(&mut self.watched[j], kind, meeting.initiates);
        };
        let (a, b) = if meeting.initiates { (j, other) } else { (other, j) };
        match self.stages.transition(&self.watched[a], &self.watched[b]) {
            Transition::To(c, d) => (self.watched[a], self.watched[b]) = (c, d),
            Transition::Anomaly(signal, ..) => return Ok(Some(signal)),
            _ => {}
        }
        Ok(None)
    }

    /// Watches the leaders if they are few, and the agents on which the chance hangs.
    fn choose_watched(&mut self, aim: Option<Aim>) {
        let has_few_leaders = self.leaders() <= FEW_LEADERS;
        let (crowd_states, mut room) =
            (self.crowd_states(), MAX_WATCHED.saturating_sub(self.watched.len()));
        let (mut wanted, mut released) = (Vec::new(), Vec::new());
        for index in 0..self.counts.len() {
            let (agent, count) = self.counts[index];
            let is_watched = index >= crowd_states;
            let matters = agent.is_leader() && has_few_leaders
                || count <= FEW
                    && (is_watched || room > 0)
                    && aim.is_some_and(|Aim { hazard, chance }| {
                        self.counts[index].1 -= 1;
                        let ratio = hazard.chance(self.stages, &self.counts) / chance;
                        self.counts[index].1 += 1;
                        ratio.max(1.0 / ratio) > if is_watched { INFLUENCE.1 } else { INFLUENCE.0 }
                    });
            if matters && !is_watched {
                wanted.push(agent);
                room = room.saturating_sub(count as usize);
            } else if !matters && is_watched {
                released.push(index - crowd_states);
            }
        }
        if wanted.is_empty() && released.is_empty() {
            return;
        }
        for &j in released.iter().rev() {
            self.crowd.join(self.watched.swap_remove(j), 1);
        }
        let kinds =
            self.crowd.kinds().filter(|(_, agent, _)| wanted.contains(&bare(self.stages, agent)));
        for (kind, count) in kinds.map(|(kind, _, count)| (kind, count)).collect::<Vec<_>>() {
            self.watched.extend((0..count).map(|_| self.crowd.leave(kind)));
        }
        self.recount();
    }

    fn recount(&mut self) {
        self.counts.clear();
        for (_, agent, count) in self.crowd.kinds() {
            add(&mut self.counts, bare(self.stages, agent), count);
        }
        self.counts.extend(self.watched.iter().map(|agent| (bare(self.stages, agent), 1)));
    }
}

fn bare(stages: &Stages, agent: &Agent) -> Agent {
    stages.without_cargo(agent).unwrap_or(*agent)
}

fn add(counts: &mut Vec<(Agent, u64)>, agent: Agent, count: u64) {
    match counts.iter_mut().find(|(known, _)| *known == agent) {
        Some((_, total)) => *total += count,
        None => counts.push((agent, count)),
    }
}
