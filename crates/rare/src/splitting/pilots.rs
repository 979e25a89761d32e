//! Tuning: find the event, try every route to it, and then size the replicas.

use std::time::Instant;

use headcount_process::Plan;
use rand::{Rng as _, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Rng;
use rayon::prelude::*;

use super::Splitting;
use super::detours::{Scout, demand};
use super::ensemble::{Ensemble, MAX_COPIES, Steering};
use super::guide::Guide;
use super::lesson::{Lesson, Logbook};
use super::pace::Pace;
use crate::interval::mean;
use crate::{Cancel, Event, Halt, Pilots};

/// The least tail, the size and the breadth of each ensemble that looks for the event, cheap ones first.
const SEARCHES: [(f64, f64, bool); 8] = [
    (1e-6, 16.0, false),
    (1e-16, 16.0, false),
    (1e-6, 16.0, true),
    (1e-36, 24.0, false),
    (1e-16, 16.0, true),
    (1e-100, 48.0, false),
    (1e-16, 128.0, true),
    (1e-36, 64.0, true),
];
/// The pilots that follow every score, and the copies that they start with for a factor e of a tail.
const EXPLORERS: usize = 4;
const EXPLORER_SIZE: f64 = 8.0;
/// There are half as many if each takes more nanoseconds than this.
const DEAR: f64 = 8e9;
/// Explorers grow until all meet the event and, while each takes under `CHEAP` nanoseconds, until
/// their variance over their squared mean is below this.
const EXPLORER_VARIANCE: f64 = 16.0;
const EXPLORER_GROWTH: f64 = 3.0;
const CHEAP: f64 = 2e9;
/// With this many scarce states, cheap explorers grow at least once.
const LADDER: usize = 5;
const MAX_EXPLORATIONS: usize = 3;
/// Copies go this far beyond the estimate.
const OVERSHOOT: f64 = 16.0;
/// The copies that a guide starts with.
const GUIDED_SIZE: f64 = 256.0;
const REHEARSALS: usize = 6;
const MAX_ROUNDS: usize = 4;
/// The variance of a replica that is aimed at, over its squared mean.
const VARIANCE: f64 = 0.3;
/// Pilots grow by at most this factor from one round to the next.
const GROWTH: f64 = 4.0;

const HURRIED: &str =
    "runs change too fast for their length to be followed throughout; ask about a shorter time";

pub(super) fn tune<P: Plan>(
    splitting: &Splitting<P>,
    seed: u64,
    cancel: &Cancel,
) -> Result<(Steering<P::State>, Pilots), Halt> {
    let rng = Rng::seed_from_u64(seed);
    let mut tuner = Tuner { splitting, rng, cancel, floor: 0.0, lessons: Vec::new() };
    let search = tuner.search()?;
    let (mut steering, mut pilots) = tuner.explore(&search)?;
    if !search.is_broad && pilots.rivals.contains(&0.0) {
        // With many states, the event's own scores may go deeper than all scores together can.
        (steering.is_broad, steering.size) = (false, search.size.max(steering.size));
        tuner.fly(&steering, EXPLORERS)?;
    }
    tuner.rehearse(&mut steering)?;
    pilots.doubt = tuner.allow_for_detours(&mut steering).or(pilots.doubt);
    Ok((steering, pilots))
}

struct Tuner<'a, P: Plan> {
    splitting: &'a Splitting<'a, P>,
    rng: Rng,
    cancel: &'a Cancel,
    /// What the search or the explorers found, whichever is more.
    floor: f64,
    lessons: Vec<Lesson<P::State>>,
}

impl<P: Plan> Tuner<'_, P> {
    /// The first steering that meets the event.
    fn search(&mut self) -> Result<Steering<P::State>, Halt> {
        let deadline = self.splitting.patience.map(|patience| Instant::now() + patience);
        let mut deepest = None;
        for (least_tail, size, is_broad) in SEARCHES {
            let steering = Steering { size, least_tail, is_broad, times: Vec::new(), guide: None };
            let seed = self.rng.next_u64();
            match self.pilot(&steering, seed, deadline) {
                Ok((lesson, _)) if lesson.estimate > 0.0 => {
                    self.floor = lesson.estimate;
                    return Ok(steering);
                }
                Ok(_) => deepest = Some(least_tail.min(deepest.unwrap_or(1.0))),
                Err(Halt::Unreached(_)) if let Some(deepest) = deepest => {
                    return Err(Halt::Unreached(format!(
                        "no run met the event, in a search down to about {deepest:e}; it may be \
                         impossible, and a budget makes the search go on"
                    )));
                }
                Err(halt) => return Err(halt),
            }
        }
        let splitting = self.splitting;
        let is_unjudged = splitting.plan.expected().is_none() && splitting.success.is_none();
        Err(Halt::Unreached(if is_unjudged && splitting.event == Event::Failure {
            "no run signalled an anomaly, and no answer is expected, so none counts as wrong; ask \
             about a slow run or a condition"
                .to_owned()
        } else {
            "no run met the event, in a search down to about 1e-100; it may be impossible, or hang \
             on one very unlikely step, which splitting cannot divide"
                .to_owned()
        }))
    }

    /// Tries every route, and fixes the times for all later ensembles.
    fn explore(
        &mut self,
        search: &Steering<P::State>,
    ) -> Result<(Steering<P::State>, Pilots), Halt> {
        let size = if search.is_broad { search.size } else { EXPLORER_SIZE };
        let least_tail = self.floor / OVERSHOOT;
        let mut steering = Steering { size, least_tail, is_broad: true, ..search.clone() };
        let seed = self.rng.next_u64();
        let (lesson, pace) = self.pilot(&steering, seed, None)?;
        let doubt = pace.was_hurried().then(|| HURRIED.to_owned());
        let mut rivals = vec![lesson.estimate];
        let count = if lesson.cost > DEAR { EXPLORERS / 2 } else { EXPLORERS };
        self.lessons.push(lesson);
        steering.times = pace.times;
        rivals.extend(self.fly(&steering, count - 1)?);
        for round in 1..MAX_EXPLORATIONS {
            let Lesson { was_crowded, cost, ref scores, .. } = self.lessons[self.lessons.len() - 1];
            // Small explorers can agree on an easy route, and all miss one through scarce states.
            let has_ladder = scores.iter().filter(|score| score.is_rung()).count() >= LADDER;
            let agree = relative_variance(&rivals) <= EXPLORER_VARIANCE;
            let agree = agree && !(has_ladder && round == 1);
            if was_crowded || agree || cost > CHEAP && !rivals.contains(&0.0) {
                break;
            }
            steering.size *= EXPLORER_GROWTH;
            steering.least_tail = self.typical() / OVERSHOOT;
            rivals = self.fly(&steering, count)?;
        }
        self.floor = median(rivals.iter().copied()).unwrap_or(self.floor);
        steering.least_tail = self.floor / OVERSHOOT;
        Ok((steering, Pilots { method: "splitting".to_owned(), rivals, doubt }))
    }

    /// Makes a guide, and improves it and sizes the ensemble until replicas vary as little as wanted.
    fn rehearse(&mut self, steering: &mut Steering<P::State>) -> Result<(), Halt> {
        for _ in 0..MAX_ROUNDS {
            let was_guided = steering.guide.is_some();
            self.guide(steering);
            if steering.guide.is_some() && !was_guided {
                steering.size = GUIDED_SIZE;
            }
            let estimates = self.fly(steering, REHEARSALS)?;
            // Those that agree on too little all miss the same route.
            let falls_short = GROWTH * mean(&estimates) < self.floor;
            let excess = relative_variance(&estimates) / VARIANCE;
            let factor = match excess {
                _ if falls_short => GROWTH,
                ..0.1 => GROWTH.recip(),
                _ => excess.clamp(1.0, GROWTH),
            };
            steering.size = (steering.size * factor).min(MAX_COPIES);
            if factor < GROWTH {
                break;
            }
        }
        if steering.guide.is_some() {
            self.guide(steering);
        }
        Ok(())
    }

    /// Lets replicas grow until they take each unlikely step that matters, or says why they cannot.
    fn allow_for_detours(&self, steering: &mut Steering<P::State>) -> Option<String> {
        let scouted = || self.lessons.iter().filter_map(|lesson| lesson.arrivals.as_ref());
        let count = scouted().count() as f64;
        let arrivals = scouted().flatten().map(|(detour, weight)| (detour.clone(), weight / count));
        let room = self.lessons.iter().map(|lesson| lesson.room).fold(MAX_COPIES, f64::min);
        let size = steering.size.min(room);
        let copies = |stride| size * steering.guide.as_ref().map_or(1.0, |it| it.effort(stride));
        let demand = demand(&arrivals.collect::<Vec<_>>(), self.typical(), copies)?;
        if size * demand.growth > room {
            return Some(demand.doubt(&self.splitting.plan));
        }
        steering.size = steering.size.max(size * demand.growth);
        None
    }

    /// Runs pilots, keeps their lessons, and returns their estimates.
    fn fly(&mut self, steering: &Steering<P::State>, count: usize) -> Result<Vec<f64>, Halt> {
        let seeds: Vec<_> = (0..count).map(|_| self.rng.next_u64()).collect();
        let pilots = seeds.into_par_iter().map(|seed| Ok(self.pilot(steering, seed, None)?.0));
        let lessons = pilots.collect::<Result<Vec<_>, Halt>>()?;
        let estimates = lessons.iter().map(|lesson| lesson.estimate).collect();
        self.lessons.extend(lessons);
        Ok(estimates)
    }

    fn pilot(
        &self,
        steering: &Steering<P::State>,
        seed: u64,
        deadline: Option<Instant>,
    ) -> Result<(Lesson<P::State>, Pace), Halt> {
        let mut ensemble = Ensemble::new(self.splitting, steering, seed)?;
        ensemble.is_shared = steering.times.is_empty();
        if steering.is_broad && steering.guide.is_none() && self.floor > 0.0 {
            ensemble.scout = Some(Scout::new(self.splitting, steering.least_tail, !seed));
        }
        let mut logbook = Logbook::default();
        while ensemble.advance(self.cancel)? {
            logbook.add(ensemble.resample());
            if deadline.is_some_and(|deadline| Instant::now() > deadline) {
                return Err(Halt::Unreached(format!(
                    "the first runs were still going at time {:.1e}; if they never end, give them \
                     a time limit, and otherwise give a budget",
                    ensemble.pace.now()
                )));
            }
        }
        let estimate = ensemble.replica().estimate();
        let mut scores: Vec<_> = ensemble.scores.into_iter().collect();
        scores.sort_unstable_by_key(|(_, place)| *place);
        let scores = scores.into_iter().map(|(score, _)| score).collect();
        let (was_crowded, room, cost) = (ensemble.was_crowded, ensemble.room, logbook.cost);
        let (needs, arrivals) = (logbook.needs(), ensemble.scout.map(|_| ensemble.arrivals));
        Ok((Lesson { scores, needs, estimate, arrivals, was_crowded, room, cost }, ensemble.pace))
    }

    fn guide(&self, steering: &mut Steering<P::State>) {
        steering.guide = Guide::new(&self.lessons, self.typical());
        steering.least_tail = self.typical() / OVERSHOOT;
    }

    /// About what a good pilot finds.
    fn typical(&self) -> f64 {
        median(self.lessons.iter().map(|lesson| lesson.estimate)).unwrap_or(0.0).max(self.floor)
    }
}

/// That of the pilots that met the event, which a lucky one does not move.
fn median(estimates: impl Iterator<Item = f64>) -> Option<f64> {
    let mut met: Vec<_> = estimates.filter(|estimate| *estimate > 0.0).collect();
    met.sort_unstable_by(f64::total_cmp);
    met.get(met.len().saturating_sub(1) / 2).copied()
}

/// That of a log-normal law with these values, since a small sample hides the rare large ones.
fn relative_variance(estimates: &[f64]) -> f64 {
    if estimates.contains(&0.0) {
        return f64::INFINITY;
    }
    let count = estimates.len() as f64;
    let mean = estimates.iter().map(|estimate| estimate.ln()).sum::<f64>() / count;
    (estimates.iter().map(|x| (x.ln() - mean).powi(2)).sum::<f64>() / (count - 1.0)).exp_m1()
}
