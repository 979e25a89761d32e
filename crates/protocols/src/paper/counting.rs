//! Counting in binary, as the paper's conclusion sketches. The scale is always wide.

use crate::Error;
use crate::mc::{McPlus, Program, Settings, Weight};
use crate::slow::{SlowCount, SlowRemainder};

/// The number `x` in binary, each 1 held by one agent. With x = n, that is the population's size.
pub fn count(n: u64, x: u64, settings: Settings) -> Result<McPlus<SlowCount>, Error> {
    let settings = settings.wide(true);
    Program::leader_election(settings)
        .create_weights(1, true)
        .balance(settings.weights_down_to(0))
        .output_bits()
        .or_else(SlowCount::new(n, x)?)
}

/// `x` mod `m` in binary: m-weights balance all that they can, and unit weights count the rest.
pub fn remainder(
    n: u64,
    x: u64,
    m: u64,
    settings: Settings,
) -> Result<McPlus<SlowRemainder>, Error> {
    let fallback = SlowRemainder::new(n, x, m)?;
    let settings = settings.wide(true);
    let weights = settings.weights_down_to(0);
    let fits_remainder = |weight: &Weight| match *weight {
        Weight::W(level) => u32::from(level) <= (m - 1).ilog2(),
        _ => true,
    };
    Program::leader_election(settings)
        .weight_creation(m)
        .balance(weights.clone())
        .create_weights(1, true)
        .balance(weights.into_iter().filter(fits_remainder))
        .output_bits()
        .or_else(fallback)
}
