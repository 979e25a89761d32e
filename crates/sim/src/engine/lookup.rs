//! The table as the agent array's inner loop reads it.

use std::sync::Arc;

use headcount_core::table::{Coin, Entries, Slot};

use crate::chain::Chain;
use crate::tripwire::{BY_CARGO, Class};

pub(super) trait Lookup: Copy {
    /// The products of the `index`-th pair and whether they differ from it, if its entry is plain.
    fn plain(self, a: Slot, b: Slot, index: usize) -> Option<(Slot, Slot, bool)>;
}

impl Lookup for Entries<'_> {
    #[inline(always)]
    fn plain(self, a: Slot, b: Slot, _: usize) -> Option<(Slot, Slot, bool)> {
        let entry = self.cell(a, b)?;
        entry.plain().map(|(c, d)| (c, d, entry.changes()))
    }
}

/// Entries whose random rules are settled by a toss for each pair, and so are plain.
#[derive(Clone, Copy)]
pub(super) struct Tossed<'a> {
    pub entries: Entries<'a>,
    pub coins: &'a [Coin],
    pub tosses: &'a [f64],
}

impl<'a> Tossed<'a> {
    pub fn of(chain: &'a Chain, tosses: Option<&'a [f64]>) -> Option<Self> {
        Some(Self { entries: chain.table.entries(), coins: chain.table.coins()?, tosses: tosses? })
    }
}

impl Lookup for Tossed<'_> {
    #[inline(always)]
    fn plain(self, a: Slot, b: Slot, index: usize) -> Option<(Slot, Slot, bool)> {
        let entry = Coin::settle(self.coins, *self.entries.cell(a, b)?, self.tosses[index]);
        entry.plain().map(|(c, d)| (c, d, entry.changes()))
    }
}

/// A lookup in which the changes that the watcher must hear of are not plain.
#[derive(Clone, Copy)]
pub(super) struct Watched<'a, L> {
    lookup: L,
    classes: &'a [Class],
}

impl<'a, L> Watched<'a, L> {
    pub fn of(chain: &'a Chain, lookup: L) -> Self {
        let tripwire = chain.watcher.tripwire.as_ref().filter(|_| !chain.watcher.tracing);
        let classes = tripwire.map(|tripwire| tripwire.classes(chain.generation));
        Self { lookup, classes: classes.unwrap_or_default() }
    }
}

impl<L: Lookup> Lookup for Watched<'_, L> {
    #[inline(always)]
    fn plain(self, a: Slot, b: Slot, index: usize) -> Option<(Slot, Slot, bool)> {
        let class = |slot: Slot| self.classes.get(slot as usize).filter(|class| **class < BY_CARGO);
        let stays = |from, to| class(from).is_some_and(|known| class(to) == Some(known));
        let products = self.lookup.plain(a, b, index);
        products.filter(|&(c, d, changed)| !changed || stays(a, c) && stays(b, d))
    }
}

const CELLS: usize = 1 << 16;
const NOT_PLAIN: u16 = u16::MAX;

/// A copy of a whole table with fewer than 256 slots. It takes half the cache and needs no bounds
/// checks: a pair is `a + 256·b`, and its cell holds the pair of products.
#[derive(Clone)]
pub(crate) struct PackedTable(Arc<[u16; CELLS]>);

impl PackedTable {
    pub fn of(chain: &Chain) -> Option<Self> {
        let slots = u8::try_from(chain.table.len()).ok().filter(|_| chain.table.is_whole())?;
        let mut cells = vec![0; CELLS];
        for (a, b) in (0..slots.into()).flat_map(|a| (0..slots.into()).map(move |b| (a, b))) {
            let products = chain.table.cached(a, b).plain();
            cells[usize::from(pack(a, b))] = products.map_or(NOT_PLAIN, |(c, d)| pack(c, d));
        }
        Arc::<[u16]>::from(cells).try_into().ok().map(Self)
    }

    pub fn lookup(&self) -> &[u16; CELLS] {
        &self.0
    }
}

impl Lookup for &[u16; CELLS] {
    #[inline(always)]
    fn plain(self, a: Slot, b: Slot, _: usize) -> Option<(Slot, Slot, bool)> {
        let (pair, products) = (pack(a, b), self[usize::from(pack(a, b))]);
        let [c, d] = products.to_le_bytes();
        (products != NOT_PLAIN).then_some((c.into(), d.into(), products != pair))
    }
}

#[inline(always)]
fn pack(a: Slot, b: Slot) -> u16 {
    (a | (b << 8)) as u16
}

#[cfg(test)]
mod tests {
    use crate::tests::toys::Toy;
    use crate::tests::tuned;
    use crate::tuning::Tuning;
    use crate::{Engine, Simulation};

    #[test]
    fn a_packed_table_gives_the_very_same_run() {
        for toy in [
            Toy::motley(1, &[300; 9]),
            Toy::deterministic(2, &[20; 255], 0.3),
            Toy::slow_leader(900),
        ] {
            let run = |simulation: Simulation<&Toy>| simulation.until_interactions(3_000_000).run();
            let unpacked = Tuning { never_pack: true, ..Tuning::default() };
            assert_eq!(
                run(tuned(&toy, Engine::Agents, Tuning::default())),
                run(tuned(&toy, Engine::Agents, unpacked))
            );
        }
    }
}
