//! The history of one copy that met the event.
//!
//! An ensemble is run twice: once to draw the copy and find its ancestors, and once to watch them.

use headcount_process::{Plan, Process};
use rand::SeedableRng;
use rand_xoshiro::Xoshiro256PlusPlus as Rng;

use super::Splitting;
use super::ensemble::{Ensemble, Steering};
use super::judge::Fate;
use super::resample::by_weight;
use crate::{Cancel, FailingRun, Halt, Row};

pub(super) fn failing_run<P: Plan>(
    splitting: &Splitting<P>,
    steering: &Steering<P::State>,
    seed: u64,
    cancel: &Cancel,
) -> Result<Option<FailingRun<P::State>>, Halt> {
    let mut ensemble = Ensemble::new(splitting, steering, seed)?;
    let mut rng = Rng::seed_from_u64(!seed);
    let (mut parents, mut total, mut drawn) = (Vec::<Vec<u32>>::new(), 0.0, None);
    while ensemble.advance(cancel)? {
        for (place, copy) in ensemble.copies.iter().enumerate() {
            if let Fate::Met(cause) = &copy.fate {
                total += copy.weight;
                if by_weight(&mut rng, copy.weight, total) {
                    drawn = Some((parents.len(), place, cause.to_string()));
                }
            }
        }
        ensemble.resample();
        parents.push(ensemble.copies.iter().map(|copy| copy.parent as u32).collect());
    }
    let Some((stride, place, cause)) = drawn else { return Ok(None) };
    let mut places = vec![place];
    for parents in parents[..stride].iter().rev() {
        places.push(parents[places[places.len() - 1]] as usize);
    }

    let row = |run: &P::Run| Row {
        time: run.time(),
        interactions: run.interactions(),
        counts: run.counts(),
    };
    let mut ensemble = Ensemble::new(splitting, steering, seed)?;
    let mut rows = vec![row(&ensemble.copies[0].run)];
    for place in places.into_iter().rev() {
        ensemble.advance(cancel)?;
        let next = row(&ensemble.copies[place].run);
        // An engine may notice silence late, and then dates it back to the last change.
        rows.retain(|earlier| earlier.time < next.time);
        rows.push(next);
        ensemble.resample();
    }
    Ok(Some(FailingRun { cause, rows }))
}
