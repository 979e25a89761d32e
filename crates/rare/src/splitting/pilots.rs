//! Tuning: find the event, try every route to it, and then size the replicas.

use std::time::{Duration, Instant};

use headcount_process::Plan;
use rand::{Rng as _, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus as Rng;
use rayon::prelude::*;

use super::Splitting;
use super::ensemble::{Ensemble, MAX_COPIES, Steering};
use super::guide::Guide;
use super::lesson::{Lesson, Logbook};
use super::pace::Pace;
use crate::{Cancel, Halt, Pilots};

/// The least tail and the size of each ensemble that looks for the event.
const SEARCHES: [(f64, f64); 6] =
    [(1e-5, 16.0), (1e-14, 16.0), (1e-28, 32.0), (1e-14, 128.0), (1e-100, 48.0), (1e-28, 512.0)];
/// Without a budget, no further search starts after this time.
const PATIENCE: Duration = Duration::from_secs(60);
/// The pilots that follow every score, as the search did.
const EXPLORERS: usize = 4;
/// Copies go this far beyond the estimate.
const OVERSHOOT: f64 = 16.0;
/// A guide starts with this many copies for each that the search had in a factor e of a tail.
const GUIDED_SCALE: f64 = 16.0;
const REHEARSALS: usize = 8;
const MAX_ROUNDS: usize = 4;
/// The variance of a replica that is aimed at, over its squared mean.
const VARIANCE: f64 = 0.3;

pub(super) fn tune<P: Plan>(
    splitting: &Splitting<P>,
    seed: u64,
    cancel: &Cancel,
) -> Result<(Steering<P::State>, Pilots), Halt> {
    let mut tuner = Tuner { splitting, rng: Rng::seed_from_u64(seed), cancel, lessons: Vec::new() };
    let (mut steering, pace) = tuner.search()?;
    let doubt = pace.was_hurried().then(|| {
        "runs change too fast for their length to be followed throughout; ask about a shorter time"
            .to_owned()
    });
    steering.times = pace.times;
    steering.least_tail = tuner.estimate() / OVERSHOOT;
    let rivals = tuner.fly(&steering, EXPLORERS)?;

    for _ in 0..MAX_ROUNDS {
        let was_guided = steering.guide.is_some();
        tuner.guide(&mut steering);
        if steering.guide.is_some() && !was_guided {
            steering.size *= GUIDED_SCALE;
        }
        let excess = relative_variance(&tuner.fly(&steering, REHEARSALS)?) / VARIANCE;
        steering.size = (steering.size * excess.clamp(1.0, 4.0)).min(MAX_COPIES);
        if excess <= 3.0 {
            break;
        }
    }
    if steering.guide.is_some() {
        tuner.guide(&mut steering);
    }
    Ok((steering, Pilots { method: "splitting".to_owned(), rivals, doubt }))
}

struct Tuner<'a, P: Plan> {
    splitting: &'a Splitting<'a, P>,
    rng: Rng,
    cancel: &'a Cancel,
    lessons: Vec<Lesson<P::State>>,
}

impl<P: Plan> Tuner<'_, P> {
    /// The first steering that meets the event, with the times that it chose.
    fn search(&mut self) -> Result<(Steering<P::State>, Pace), Halt> {
        let (started, mut deepest) = (Instant::now(), 1.0);
        for (least_tail, size) in SEARCHES {
            if !self.splitting.has_budget && started.elapsed() > PATIENCE {
                return Err(Halt::Unreached(format!(
                    "no run met the event, in a search down to about {deepest:e}; it may be \
                     impossible, and a budget makes the search go on"
                )));
            }
            let steering = Steering { size, least_tail, times: Vec::new(), guide: None };
            let seed = self.rng.next_u64();
            let (lesson, pace) = self.pilot(&steering, seed)?;
            if lesson.estimate > 0.0 {
                self.lessons.push(lesson);
                return Ok((steering, pace));
            }
            deepest = least_tail.min(deepest);
        }
        Err(Halt::Unreached(format!(
            "no run met the event, in a search down to about {deepest:e}; it may be impossible, \
             or hang on one very unlikely step, which splitting cannot divide"
        )))
    }

    /// Runs pilots, keeps their lessons, and returns their estimates.
    fn fly(&mut self, steering: &Steering<P::State>, count: usize) -> Result<Vec<f64>, Halt> {
        let seeds: Vec<_> = (0..count).map(|_| self.rng.next_u64()).collect();
        let pilots = seeds.into_par_iter().map(|seed| Ok(self.pilot(steering, seed)?.0));
        let lessons = pilots.collect::<Result<Vec<_>, Halt>>()?;
        let estimates = lessons.iter().map(|lesson| lesson.estimate).collect();
        self.lessons.extend(lessons);
        Ok(estimates)
    }

    fn pilot(
        &self,
        steering: &Steering<P::State>,
        seed: u64,
    ) -> Result<(Lesson<P::State>, Pace), Halt> {
        let mut ensemble = Ensemble::new(self.splitting, steering, seed)?;
        let mut logbook = Logbook::default();
        while ensemble.advance(self.cancel)? {
            logbook.add(ensemble.resample());
        }
        let estimate = ensemble.replica().estimate();
        eprintln!("DBG pilot size {:.0} least {:.0e} guided {} est {estimate:.2e} {:?} T {:.1} cpu {:.2}", steering.size, steering.least_tail, steering.guide.is_some(), ensemble.replica().diagnostics, ensemble.pace.times.last().unwrap(), std::fs::read_to_string("/proc/thread-self/schedstat").unwrap().split(' ').next().unwrap().parse::<f64>().unwrap() / 1e9);
        let mut scores: Vec<_> = ensemble.scores.into_iter().collect();
        scores.sort_unstable_by_key(|(_, place)| *place);
        let scores = scores.into_iter().map(|(score, _)| score).collect();
        Ok((Lesson { scores, needs: logbook.needs(), estimate }, ensemble.pace))
    }

    fn guide(&self, steering: &mut Steering<P::State>) {
        steering.guide = Guide::new(&self.lessons);
        steering.least_tail = self.estimate() / OVERSHOOT;
    }

    /// The median of the pilots that met the event, which a lucky one does not move.
    fn estimate(&self) -> f64 {
        let mut met: Vec<_> = self.lessons.iter().map(|lesson| lesson.estimate).collect();
        met.retain(|estimate| *estimate > 0.0);
        met.sort_unstable_by(f64::total_cmp);
        met[(met.len() - 1) / 2]
    }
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
