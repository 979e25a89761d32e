//! One slot for each agent, in the narrowest integers that hold them, to stay in the caches.

use headcount_core::table::Slot;

use super::lookup::Lookup;
use super::schedule::Pairs;

/// Arrays beyond this many bytes miss the inner caches.
const CACHED_BYTES: usize = 1 << 17;
/// How many pairs ahead such an array's agents are fetched.
const LOOKAHEAD: usize = 20;

#[derive(Clone)]
pub(super) enum SlotArray {
    Bytes(Vec<u8>),
    Shorts(Vec<u16>),
    Words(Vec<u32>),
}

macro_rules! with_cells {
    ($array:expr, $cells:ident => $body:expr) => {
        match $array {
            SlotArray::Bytes($cells) => $body,
            SlotArray::Shorts($cells) => $body,
            SlotArray::Words($cells) => $body,
        }
    };
}

impl Default for SlotArray {
    fn default() -> Self {
        Self::Bytes(Vec::new())
    }
}

impl SlotArray {
    /// The agents in order of slot, or `None` if there is no memory for them.
    pub fn of(counts: &[u64], slots: usize) -> Option<Self> {
        let mut array = match slots {
            0..=0x100 => Self::Bytes(Vec::new()),
            0x101..=0x1_0000 => Self::Shorts(Vec::new()),
            _ => Self::Words(Vec::new()),
        };
        with_cells!(&mut array, cells => {
            cells.try_reserve_exact(counts.iter().sum::<u64>() as usize).ok()?;
            for (slot, &count) in (0..).zip(counts) {
                cells.resize(cells.len() + count as usize, Cell::of(slot));
            }
        });
        Some(array)
    }

    /// Widens the cells if they cannot hold this many slots.
    #[inline]
    pub fn fit(&mut self, slots: usize) {
        if let Self::Bytes(cells) = self
            && slots > 0x100
        {
            *self = Self::Shorts(cells.iter().map(|&cell| cell.into()).collect());
        }
        if let Self::Shorts(cells) = self
            && slots > 0x1_0000
        {
            *self = Self::Words(cells.iter().map(|&cell| cell.into()).collect());
        }
    }

    #[inline]
    pub fn get(&self, agent: usize) -> Slot {
        with_cells!(self, cells => cells[agent].slot())
    }

    #[inline]
    pub fn set(&mut self, agent: usize, slot: Slot) {
        with_cells!(self, cells => cells[agent] = Cell::of(slot));
    }

    /// The first agent in slot `a` and the last in slot `b`.
    pub fn find(&self, a: Slot, b: Slot) -> Option<(usize, usize)> {
        with_cells!(self, cells => {
            let first = cells.iter().position(|cell| cell.slot() == a);
            first.zip(cells.iter().rposition(|cell| cell.slot() == b))
        })
    }

    /// The number of agents in each of `slots` slots.
    pub fn census(&self, slots: usize) -> Vec<u64> {
        // Neighbours often share a slot; separate counters keep their increments independent.
        let mut lanes = vec![[0u32; 4]; slots];
        with_cells!(self, cells => {
            let (quads, rest) = cells.as_chunks::<4>();
            for quad in quads {
                for (lane, cell) in quad.iter().enumerate() {
                    lanes[cell.slot() as usize][lane] += 1;
                }
            }
            rest.iter().for_each(|cell| lanes[cell.slot() as usize][0] += 1);
        });
        lanes.iter().map(|lanes| u64::from(lanes.iter().sum::<u32>())).collect()
    }

    /// Applies the first `length <= 64` pairs, but stops before one whose entry is not plain.
    /// Returns how many it applied, and a bit for each that changed something, the last one lowest.
    #[inline]
    pub fn apply(&mut self, pairs: Pairs, length: usize, lookup: impl Lookup) -> (usize, u64) {
        with_cells!(self, cells => if size_of_val(cells.as_slice()) > CACHED_BYTES {
            apply::<_, true>(cells, pairs, length, lookup)
        } else {
            apply::<_, false>(cells, pairs, length, lookup)
        })
    }
}

#[inline(never)]
fn apply<C: Cell, const PREFETCH: bool>(
    cells: &mut [C],
    pairs: Pairs,
    length: usize,
    lookup: impl Lookup,
) -> (usize, u64) {
    let [initiators, responders] = pairs.map(|agents| &agents[..length]);
    let [later_initiators, later_responders] =
        pairs.map(|agents| agents.get(LOOKAHEAD..).unwrap_or_default());
    let mut ahead = later_initiators.iter().zip(later_responders);
    let mut changes = 0;
    for done in 0..length {
        if PREFETCH && let Some((&i, &j)) = ahead.next() {
            prefetch(cells.as_ptr().wrapping_add(i as usize));
            prefetch(cells.as_ptr().wrapping_add(j as usize));
        }
        let (i, j) = (initiators[done] as usize, responders[done] as usize);
        let Some((c, d, changed)) = lookup.plain(cells[i].slot(), cells[j].slot(), done) else {
            return (done, changes);
        };
        (cells[i], cells[j]) = (C::of(c), C::of(d));
        changes = 2 * changes + u64::from(changed);
    }
    (length, changes)
}

#[inline(always)]
pub(super) fn prefetch<C>(_address: *const C) {
    #[cfg(target_arch = "x86_64")]
    #[expect(unsafe_code, reason = "safe Rust has no prefetch")]
    // SAFETY: SSE is part of x86-64, and a prefetch reads nothing, whatever the address.
    unsafe {
        std::arch::x86_64::_mm_prefetch::<{ std::arch::x86_64::_MM_HINT_T0 }>(_address.cast());
    }
}

trait Cell: Copy + Into<Slot> {
    fn of(slot: Slot) -> Self;

    #[inline(always)]
    fn slot(self) -> Slot {
        self.into()
    }
}

macro_rules! impl_cell {
    ($($integer:ty),*) => {$(
        impl Cell for $integer {
            #[inline(always)]
            fn of(slot: Slot) -> Self {
                slot as Self
            }
        }
    )*};
}

impl_cell!(u8, u16, u32);
