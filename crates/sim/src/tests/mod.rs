//! Statistical tests of the engines. They sit inside the crate to reach its `Tuning`.

mod exact_chain;
mod known_laws;
mod large_chains;
mod parity;
mod runs;
mod small_chains;
mod stopping;
pub(crate) mod toys;

use headcount_core::Protocol;
pub(crate) use headcount_testing::chi_square;

use crate::tuning::{Tuned, Tuning};
use crate::{Engine, Simulation};

pub(crate) fn tuned<P: Protocol>(protocol: P, engine: Engine, tuning: Tuning) -> Simulation<P> {
    let mut simulation = Simulation::new(protocol).engine(engine);
    simulation.tuning = Tuned(tuning);
    simulation
}
