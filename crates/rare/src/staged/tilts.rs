//! By how much each meeting of a watched agent would change a hazard's chance.

use headcount_core::{Protocol, Transition};
use headcount_protocols::mc::Agent;
use headcount_protocols::mc::risk::{Hazard, Stages};
use headcount_sim::sample::{Rng, real, unit};

/// Every meeting stays possible, so a wrong guess of the chance cannot hide a failure.
const LEAST_TILT: f64 = 1e-3;
/// No kind of meeting gets more than this times all of the agent's natural odds.
const MOST_ODDS: f64 = 2.0;
/// One agent more or less, of a state with so many, hardly changes a chance.
const MANY: u64 = 24;

#[derive(Clone, Copy)]
pub(super) struct Meeting {
    /// An index into the counts.
    pub partner: usize,
    pub initiates: bool,
    /// The ordered pairs that it stands for. Two watched agents share theirs by halves.
    pairs: f64,
    pub tilt: f64,
}

impl Meeting {
    pub fn odds(&self) -> f64 {
        self.pairs * self.tilt
    }
}

/// A hazard, and its chance at present.
#[derive(Clone, Copy)]
pub(super) struct Aim<'a> {
    pub hazard: &'a Hazard,
    pub chance: f64,
}

pub(super) struct Tilts<'a> {
    pub stages: &'a Stages,
    /// Without one, every tilt is 1.
    pub aim: Option<Aim<'a>>,
    /// Those of the crowd, and then one for each watched agent.
    pub counts: &'a mut Vec<(Agent, u64)>,
    pub watched: &'a [Agent],
}

/// What becomes of the watched agent, and of its partner if that could matter.
type Change = (Agent, Option<(usize, Agent)>);

impl Tilts<'_> {
    /// The meetings of the `j`-th watched agent, and the sum of their odds.
    pub fn of(&mut self, j: usize) -> (Vec<Meeting>, f64) {
        let crowd_states = self.counts.len() - self.watched.len();
        let natural = 2.0 * real(self.counts.iter().map(|(_, count)| count).sum());
        let (mut meetings, mut known) = (Vec::with_capacity(2 * self.counts.len()), Vec::new());
        for partner in (0..self.counts.len()).filter(|&partner| partner != crowd_states + j) {
            let pairs = if partner < crowd_states { real(self.counts[partner].1) } else { 0.5 };
            for initiates in [true, false] {
                let mut meeting = Meeting { partner, initiates, pairs, tilt: 1.0 };
                if let Some(aim) = self.aim {
                    let tilt = self.chance_after(aim, j, meeting, &mut known) / aim.chance;
                    meeting.tilt = tilt.max(LEAST_TILT).min(MOST_ODDS * natural / pairs);
                }
                meetings.push(meeting);
            }
        }
        let odds = meetings.iter().map(Meeting::odds).sum();
        (meetings, odds)
    }

    /// Many meetings make the same change, so its chance is kept among the `known`.
    fn chance_after(
        &mut self,
        aim: Aim,
        j: usize,
        meeting: Meeting,
        known: &mut Vec<(Change, f64)>,
    ) -> f64 {
        let (agent, (state, count)) = (self.watched[j], self.counts[meeting.partner]);
        // Any cargo will do for a guess.
        let other = self.stages.with_cargo(&state, &agent);
        let (a, b) = if meeting.initiates { (&agent, &other) } else { (&other, &agent) };
        let (own, moved) = match self.stages.transition(a, b) {
            Transition::To(c, d) if meeting.initiates => (c, d),
            Transition::To(c, d) => (d, c),
            Transition::Anomaly(signal, ..) => {
                return f64::from(Stages::read_signal(signal).0 == aim.hazard.blame.cause());
            }
            _ => return aim.chance,
        };
        let matters = moved != other && (count < MANY || self.is_scarce(moved));
        let change = (own, matters.then_some((meeting.partner, moved)));
        if let Some((_, chance)) = known.iter().find(|(known, _)| *known == change) {
            return *chance;
        }
        let chance = self.chance_with(aim.hazard, j, change);
        known.push((change, chance));
        chance
    }

    fn is_scarce(&self, agent: Agent) -> bool {
        let state = self.stages.without_cargo(&agent);
        !self.counts.iter().any(|&(known, count)| count >= MANY && Some(known) == state)
    }

    fn chance_with(&mut self, hazard: &Hazard, j: usize, (agent, partner): Change) -> f64 {
        let own = self.counts.len() - self.watched.len() + j;
        let before = std::mem::replace(&mut self.counts[own].0, agent);
        if let Some((partner, state)) = partner {
            self.counts[partner].1 -= 1;
            self.counts.push((state, 1));
        }
        let chance = hazard.chance(self.stages, self.counts);
        if let Some((partner, _)) = partner {
            self.counts[partner].1 += 1;
            self.counts.pop();
        }
        self.counts[own].0 = before;
        chance
    }
}

/// An index, drawn in proportion to positive `odds`.
pub(super) fn pick(rng: &mut Rng, odds: impl Iterator<Item = f64> + Clone) -> usize {
    let mut rank = unit(rng) * odds.clone().sum::<f64>();
    let mut chosen = 0;
    for (index, odds) in odds.enumerate() {
        (chosen, rank) = (index, rank - odds);
        if rank < 0.0 {
            break;
        }
    }
    chosen
}
