//! The square of entries.

use std::sync::Arc;

use super::{Entry, Slot};

/// Rows of a wide grid are longer by a cache line, or a column would fill a few sets of the caches.
const PADDING: usize = 16;

/// Entries by initiator and responder. A clone shares them until it sets one.
#[derive(Clone)]
pub(super) struct Grid {
    cells: Arc<[Entry]>,
    /// A power of two.
    width: usize,
    stride: usize,
}

/// A table's entries, borrowed for an inner loop.
#[derive(Clone, Copy)]
pub struct Entries<'a> {
    cells: &'a [Entry],
    width: usize,
    stride: usize,
}

impl<'a> Entries<'a> {
    /// The entry of a pair, which may be not yet compiled.
    #[inline(always)]
    pub fn get(self, a: Slot, b: Slot) -> Entry {
        self.cell(a, b).copied().unwrap_or(Entry::UNKNOWN)
    }

    /// Where that entry is kept, if it is.
    #[inline(always)]
    pub fn cell(self, a: Slot, b: Slot) -> Option<&'a Entry> {
        self.cells.get(a as usize * self.stride + b as usize).filter(|_| (b as usize) < self.width)
    }
}

impl Grid {
    /// A grid with no entry compiled, and room for at least so many slots.
    pub fn new(slots: usize) -> Self {
        let width = slots.next_power_of_two();
        let stride = width + if width >= 256 { PADDING } else { 0 };
        Self { cells: std::iter::repeat_n(Entry::UNKNOWN, width * stride).collect(), width, stride }
    }

    #[inline(always)]
    pub fn entries(&self) -> Entries<'_> {
        Entries { cells: &self.cells, width: self.width, stride: self.stride }
    }

    pub fn rows_mut(&mut self) -> impl Iterator<Item = &mut [Entry]> {
        Arc::make_mut(&mut self.cells).chunks_mut(self.stride)
    }

    #[inline]
    pub fn set(&mut self, a: Slot, b: Slot, entry: Entry) {
        if a.max(b) as usize >= self.width {
            self.grow(a.max(b) as usize + 1);
        }
        Arc::make_mut(&mut self.cells)[a as usize * self.stride + b as usize] = entry;
    }

    #[cold]
    fn grow(&mut self, slots: usize) {
        let mut wider = Self::new(slots);
        for (new, old) in wider.rows_mut().zip(self.cells.chunks(self.stride)) {
            new[..old.len()].copy_from_slice(old);
        }
        *self = wider;
    }
}
