//! Gillespie's direct method: one reaction at a time.

mod list;
mod tree;

use headcount_sample::{exponential, unit};

use self::list::List;
pub(crate) use self::list::ListTable;
use self::tree::Tree;
use crate::compiled::Compiled;
use crate::fault::Fault;
use crate::mixture::{Instant, Mixture};

/// Waits for an exponential time with the total rate `a = Σ a_r`, and then fires the channel `r`
/// with probability `a_r / a`. With two molecules of A and `A → ∅` at rate 1, it waits for
/// `Exp(2)` and then for `Exp(1)`.
///
/// Tested by `small_networks_follow_their_master_equation`.
#[derive(Default)]
pub(crate) struct Direct {
    /// The time of the next reaction, if it is drawn. Keeping it makes a look free of effects.
    next: Option<Instant>,
    tree: Option<Tree>,
    /// The channel that fired last.
    pub last: usize,
}

/// The channels' rates, in a form from which one can be chosen.
trait Rates {
    fn total(&self) -> f64;

    /// Fires the channel at `position` below the total, and returns it.
    fn fire(&mut self, compiled: &Compiled, position: f64, counts: &mut [f64]) -> usize;
}

impl Direct {
    /// Fires up to `most` reactions, and returns how many. If it is fewer, the mixture is silent
    /// or at the `horizon`.
    pub fn run(
        &mut self,
        compiled: &Compiled,
        mixture: &mut Mixture,
        horizon: f64,
        most: u32,
    ) -> u32 {
        let Some(table) = &compiled.list else {
            let mut tree = self.tree.take().unwrap_or_else(|| Tree::new(compiled, &mixture.counts));
            let fired = self.run_on(&mut tree, compiled, mixture, horizon, most);
            self.tree = Some(tree);
            return fired;
        };
        let run = match table.length {
            2 => Self::run_list::<2>,
            4 => Self::run_list::<4>,
            6 => Self::run_list::<6>,
            8 => Self::run_list::<8>,
            12 => Self::run_list::<12>,
            _ => Self::run_list::<16>,
        };
        run(self, table, compiled, mixture, horizon, most)
    }

    fn run_list<const N: usize>(
        &mut self,
        table: &ListTable,
        compiled: &Compiled,
        mixture: &mut Mixture,
        horizon: f64,
        most: u32,
    ) -> u32 {
        let mut firings = [0; N];
        let mut list = List::new(table, &compiled.channels, &mixture.counts, &mut firings);
        let fired = self.run_on(&mut list, compiled, mixture, horizon, most);
        for (channel, times) in compiled.channels.iter().zip(firings) {
            channel.fire(&mut mixture.counts, times.into());
        }
        fired
    }

    #[inline(always)]
    fn run_on(
        &mut self,
        rates: &mut impl Rates,
        compiled: &Compiled,
        mixture: &mut Mixture,
        horizon: f64,
        most: u32,
    ) -> u32 {
        let (mut rng, mut time, mut fired) = (mixture.rng.clone(), mixture.time, 0);
        let (mut drawn, mut last) = (self.next.take(), self.last);
        while fired < most && rates.total() > 0.0 {
            let total = rates.total();
            let next = drawn.take().unwrap_or_else(|| {
                let wait = if Fault::WaitsAreMeans.is_on() { 1.0 } else { exponential(&mut rng) };
                time.after(wait / total)
            });
            if next.rounded > horizon {
                (drawn, time) = (Some(next), Instant::at(horizon));
                break;
            }
            last = rates.fire(compiled, unit(&mut rng) * total, &mut mixture.counts);
            time = next;
            fired += 1;
        }
        (self.next, self.last) = (drawn, last);
        (mixture.rng, mixture.time) = (rng, time);
        mixture.fired += u128::from(fired);
        mixture.silent = rates.total() == 0.0;
        fired
    }
}
