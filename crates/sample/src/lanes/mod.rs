//! Many hypergeometric draws at once, with vector instructions.
//!
//! All arithmetic is correctly rounded and in a fixed order, so every processor draws the same
//! numbers. Counts are floats, which is exact below 2^53.

mod draw;
mod inversion;
mod math;
mod rejection;
mod source;
mod table;

use draw::Drawer;
use fearless_simd::prelude::*;
use fearless_simd::{Level, dispatch, f64x8};
pub use table::Table;

use crate::Rng;

/// The number of draws that are made together.
pub const LANES: usize = 8;

type Lanes = [f64; LANES];
/// A bit for each lane of up to eight vectors.
type LaneSet = u64;

/// Each lane takes `size` uniform items out of its own `total`, one of its `kinds` after another,
/// and leaves there how many it took. Returns what is left of `total` and `size` for further kinds.
///
/// ```
/// use headcount_sample::{LANES, Rng, deal_in_lanes};
/// use rand::SeedableRng;
///
/// let mut kinds = [[50.0; LANES]; 2];
/// deal_in_lanes(&mut Rng::seed_from_u64(1), &mut kinds, [[100.0; LANES], [30.0; LANES]]);
/// assert_eq!(kinds[0][0] + kinds[1][0], 30.0);
/// ```
///
/// Tested by `lanes_follow_their_laws_side_by_side`.
pub fn deal_in_lanes(rng: &mut Rng, kinds: &mut [Lanes], [total, size]: [Lanes; 2]) -> [Lanes; 2] {
    dispatch!(Level::new(), simd => {
        let mut drawer = Drawer::<_, 1>::new(simd, rng);
        let (mut total, mut size) = (f64x8::load_array(simd, total), f64x8::load_array(simd, size));
        for kinds in kinds {
            let marked = f64x8::load_array_ref(simd, kinds);
            let mut taken = [marked];
            drawer.draw(rng, [&[total], &[marked], &[size]], &mut taken);
            (total, size, *kinds) = (total - marked, size - taken[0], taken[0].to_array());
        }
        [total.to_array(), size.to_array()]
    })
}

/// The vectors that have a lane in the set.
#[inline(always)]
fn vectors_of(mut set: LaneSet) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let vector = (set != 0).then(|| set.trailing_zeros() as usize / LANES)?;
        set &= !(0xff << (vector * LANES));
        Some(vector)
    })
}

/// Each lane in the set, after its vector.
#[inline(always)]
fn lanes_of(mut set: LaneSet) -> impl Iterator<Item = (usize, usize)> {
    std::iter::from_fn(move || {
        let index = (set != 0).then(|| set.trailing_zeros() as usize)?;
        set &= set - 1;
        Some((index / LANES, index % LANES))
    })
}
