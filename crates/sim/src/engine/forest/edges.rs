//! Playing a list of edges one by one.

use std::ops::Range;

use headcount_core::table::{Coin, Entry, Slot};

use crate::Error;
use crate::chain::Chain;
use crate::mark::Mark;
use crate::sample::unit;

impl Chain<'_> {
    /// Applies the pairs of `states` that `edge` names for each index in `range`, up to one that
    /// takes more than a lookup. Returns its index, and its toss if that is drawn.
    #[inline(always)]
    fn interact_while_plain(
        &mut self,
        states: &mut [Slot],
        range: Range<usize>,
        edge: impl Fn(usize) -> [usize; 2],
    ) -> Option<(usize, Option<f64>)> {
        #[inline(always)]
        fn apply(
            states: &mut [Slot],
            mut range: Range<usize>,
            edge: impl Fn(usize) -> [usize; 2],
            mut lookup: impl FnMut(Slot, Slot) -> Entry,
        ) -> Option<usize> {
            range.find(|&index| {
                let [i, j] = edge(index);
                let Some(products) = lookup(states[i], states[j]).plain() else { return true };
                (states[i], states[j]) = products;
                false
            })
        }
        let entries = self.table.entries();
        let Some(coins) = self.table.coins() else {
            return apply(states, range, edge, |a, b| entries.get(a, b)).map(|index| (index, None));
        };
        let (mut rng, pace, mut toss) = (self.rng.clone(), self.pace, 0.0);
        let stop = apply(states, range, edge, |a, b| {
            toss = unit(&mut rng) * pace;
            Coin::settle(coins, entries.get(a, b), toss)
        });
        self.rng = rng;
        stop.map(|index| (index, Some(toss)))
    }

    /// Applies `length` such pairs in order. `note` hears of signals, and of `all` changes if wanted.
    #[inline(always)]
    pub fn interact_along(
        &mut self,
        states: &mut [Slot],
        length: usize,
        edge: impl Fn(usize) -> [usize; 2] + Copy,
        all: bool,
        mut note: impl FnMut(usize, Mark),
    ) -> Result<(), Error> {
        let mut next = 0;
        while next < length {
            let stop = match all {
                true => Some((next, None)),
                false => self.interact_while_plain(states, next..length, edge),
            };
            let Some((index, toss)) = stop else { break };
            let [i, j] = edge(index);
            let (c, d, mark) = self.interact_by_rule(states[i], states[j], toss)?;
            (states[i], states[j], next) = (c, d, index + 1);
            if matches!(mark, Mark::Signal(_)) || all && mark == Mark::Change {
                note(index, mark);
            }
        }
        Ok(())
    }
}
