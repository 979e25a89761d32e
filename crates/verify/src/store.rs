//! The set of packed configurations, numbered in order of arrival.

use std::hash::BuildHasher;

use hashbrown::hash_table::Entry;
use hashbrown::{DefaultHashBuilder, HashTable};

/// Packed configurations that wait for their numbers.
#[derive(Default)]
pub(crate) struct Batch {
    bytes: Vec<u8>,
    ends: Vec<usize>,
    hashes: Vec<u32>,
    guesses: Vec<u32>,
}

impl Batch {
    #[inline]
    pub fn push(&mut self, pack: impl FnOnce(&mut Vec<u8>)) {
        pack(&mut self.bytes);
        self.ends.push(self.bytes.len());
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn bytes(&self) -> usize {
        self.bytes.len()
    }
}

/// Spreads a stored hash over the 64 bits that the table reads.
fn widen(hash: u32) -> u64 {
    u64::from(hash).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}

pub(crate) struct Store {
    bytes: Vec<u8>,
    starts: Vec<usize>,
    /// A hash and a number for each configuration. With the hash, growing reads no configuration.
    index: HashTable<(u32, u32)>,
    hasher: DefaultHashBuilder,
}

impl Store {
    /// A store in which this packed configuration has the number 0.
    pub fn new(first: &[u8]) -> Self {
        let mut store = Self {
            bytes: Vec::new(),
            starts: vec![0],
            index: HashTable::new(),
            hasher: DefaultHashBuilder::default(),
        };
        store.number(first, store.hasher.hash_one(first) as u32);
        store
    }

    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn packed_bytes(&self) -> usize {
        self.bytes.len()
    }

    pub fn packed(&self, number: u32) -> &[u8] {
        &self.bytes[self.starts[number as usize]..self.starts[number as usize + 1]]
    }

    /// Empties `batch`, and calls `found` with the number of each of its configurations, in order.
    /// New ones are added.
    pub fn number_all(&mut self, batch: &mut Batch, mut found: impl FnMut(u32)) {
        // Lookups wait on memory. In short loops of their own, the processor overlaps the waits.
        let mut start = 0;
        batch.hashes.clear();
        batch.hashes.extend(batch.ends.iter().map(|&end| {
            let packed = &batch.bytes[std::mem::replace(&mut start, end)..end];
            self.hasher.hash_one(packed) as u32
        }));
        batch.guesses.clear();
        batch.guesses.extend(batch.hashes.iter().map(|&hash| {
            let slot = self.index.find(widen(hash), |slot| slot.0 == hash);
            slot.map_or(0, |slot| slot.1)
        }));
        let first_bytes =
            batch.guesses.iter().filter_map(|&guess| self.bytes.get(self.starts[guess as usize]));
        std::hint::black_box(first_bytes.fold(0, |all, byte| all ^ byte));

        let mut start = 0;
        for ((&end, &hash), &guess) in batch.ends.iter().zip(&batch.hashes).zip(&batch.guesses) {
            let packed = &batch.bytes[std::mem::replace(&mut start, end)..end];
            let is_right = self.packed(guess) == packed;
            found(if is_right { guess } else { self.number(packed, hash) });
        }
        batch.bytes.clear();
        batch.ends.clear();
    }

    fn number(&mut self, packed: &[u8], hash: u32) -> u32 {
        let same = |&(other, number): &(u32, u32)| {
            let number = number as usize;
            other == hash && self.bytes[self.starts[number]..self.starts[number + 1]] == *packed
        };
        match self.index.entry(widen(hash), same, |slot| widen(slot.0)) {
            Entry::Occupied(slot) => slot.get().1,
            Entry::Vacant(slot) => {
                let number = self.starts.len() as u32 - 1;
                slot.insert((hash, number));
                self.bytes.extend_from_slice(packed);
                self.starts.push(self.bytes.len());
                number
            }
        }
    }

    /// Frees the index. [`Self::number_all`] must not be called afterwards.
    pub fn drop_index(&mut self) {
        self.index = HashTable::new();
    }
}
