//! The table as the agent array's inner loop reads it.

use std::sync::Arc;

use headcount_core::table::{Entry, Slot};

use crate::chain::Chain;
use crate::tripwire::{BY_CARGO, Class};

pub(super) trait Lookup: Copy {
    /// The products of a pair and whether they differ from it, if its entry is plain.
    fn plain(self, a: Slot, b: Slot) -> Option<(Slot, Slot, bool)>;
}

/// A table's grid, and the base-2 logarithm of its width.
impl Lookup for (&[Entry], u32) {
    #[inline(always)]
    fn plain(self, a: Slot, b: Slot) -> Option<(Slot, Slot, bool)> {
        let (grid, width) = (self.0, 1 << self.1);
        let entry = grid.get(a as usize * width + b as usize).filter(|_| (b as usize) < width)?;
        entry.plain().map(|(c, d)| (c, d, entry.changes()))
    }
}

/// A grid in which the changes that the watcher must hear of are not plain.
#[derive(Clone, Copy)]
pub(super) struct Watched<'a> {
    grid: (&'a [Entry], u32),
    classes: &'a [Class],
}

impl<'a> Watched<'a> {
    pub fn of(chain: &'a Chain) -> Self {
        let tripwire = chain.watcher.tripwire.as_ref().filter(|_| !chain.watcher.tracing);
        let classes = tripwire.map(|tripwire| tripwire.classes(chain.generation));
        Self { grid: chain.table.grid(), classes: classes.unwrap_or_default() }
    }
}

impl Lookup for Watched<'_> {
    #[inline(always)]
    fn plain(self, a: Slot, b: Slot) -> Option<(Slot, Slot, bool)> {
        let class = |slot: Slot| self.classes.get(slot as usize).filter(|class| **class < BY_CARGO);
        let stays = |from, to| class(from).is_some_and(|known| class(to) == Some(known));
        self.grid.plain(a, b).filter(|&(c, d, changed)| !changed || stays(a, c) && stays(b, d))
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
    fn plain(self, a: Slot, b: Slot) -> Option<(Slot, Slot, bool)> {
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
