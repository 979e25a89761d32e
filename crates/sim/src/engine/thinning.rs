//! Batches of only those interactions in which an unlikely rule may fire.
//!
//! Suppose that among all that the live states can become, no pair changes anything with a chance
//! above the *pace* `w`. Let each interaction be a *candidate* with probability `w`, and let its rule
//! then fire with its probabilities over `w`. That is the same chain. Of `m` interactions,
//! Binomial(`m`, `w`) are candidates, in uniform places, and only they are run.
//!
//! Tested by `thinning_keeps_the_law` and `unlikely_rules_take_their_known_time`.

use crate::Error;
use crate::chain::Chain;
use crate::sample::{Rng, binomial, hypergeometric};
use crate::tuning::Fault;

/// Above this pace, thinning saves less than it costs.
const MAX_PACE: f32 = 0.5;

/// The pace for the chain from now on, or 1.
pub(super) fn pace(chain: &mut Chain) -> f64 {
    if !chain.table.has_met_chance() || !chain.manifest.is_empty() {
        return 1.0;
    }
    let (live, mut most) = (chain.live(), f32::MIN_POSITIVE);
    let is_slow = chain.is_closed_quietly(live, |weight| {
        most = most.max(weight);
        weight <= MAX_PACE
    });
    if is_slow { most.into() } else { 1.0 }
}

/// Runs `length` interactions, or up to silence or the stop condition. `batch` runs at most so many
/// candidates, and returns its cost.
pub(super) fn advance(
    chain: &mut Chain,
    length: u64,
    mut batch: impl FnMut(&mut Chain, u64) -> Result<f64, Error>,
) -> Result<f64, Error> {
    let (start, mut work) = (chain.interactions, 0.0);
    let candidates = binomial(&mut chain.rng, length, chain.pace);
    let end = start + u128::from(candidates);
    let has_ended = |chain: &Chain| chain.silent || chain.watcher.is_tripped();
    while chain.interactions < end && !has_ended(chain) {
        let left = (end - chain.interactions) as u64;
        work += batch(chain, left)?;
    }
    if !has_ended(chain) {
        chain.interactions = start + u128::from(length);
        return Ok(work);
    }
    let last = if chain.silent { chain.last_change } else { chain.interactions };
    let rank = (last - start) as u64;
    let index = match chain.tuning.has(Fault::ThinnedEventsComeEvenly) {
        true => rank * length / candidates,
        false => place_of(&mut chain.rng, rank, candidates, length),
    };
    chain.interactions = start + u128::from(index);
    chain.last_change = chain.interactions;
    Ok(work)
}

/// Where the `rank`-th of a uniform `marked` of `places` is. Both count from 1.
fn place_of(rng: &mut Rng, mut rank: u64, mut marked: u64, mut places: u64) -> u64 {
    let mut before = 0;
    while places > 1 {
        let half = places / 2;
        let early = hypergeometric(rng, places, marked, half);
        if rank <= early {
            (marked, places) = (early, half);
        } else {
            (rank, marked, places) = (rank - early, marked - early, places - half);
            before += half;
        }
    }
    before + 1
}
