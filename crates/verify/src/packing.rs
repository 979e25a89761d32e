//! Configurations as a few bytes.
//!
//! Each state present takes a varint of the gap from the state before it. The varint's lowest bit
//! says whether a count follows, so a lone agent, the common case, usually takes a byte or two.

use crate::states::Count;

/// Appends the packed form of `configuration` after the agents `from` have become `to`.
///
/// Both pairs have the lower number first.
#[inline]
pub(crate) fn pack_after(
    configuration: &[Count],
    from: (u32, u32),
    to: (u32, u32),
    bytes: &mut Vec<u8>,
) {
    let mut packer = Packer { bytes, previous: 0 };
    let end = (u32::MAX, 0);
    let arrivals = if to.0 == to.1 { [(to.0, 2), end, end] } else { [(to.0, 1), (to.1, 1), end] };
    let mut next = 0;
    for &(state, count) in configuration {
        let mut count = count - u32::from(state == from.0) - u32::from(state == from.1);
        while arrivals[next].0 <= state {
            if arrivals[next].0 == state {
                count += arrivals[next].1;
            } else {
                packer.push(arrivals[next]);
            }
            next += 1;
        }
        if count > 0 {
            packer.push((state, count));
        }
    }
    while arrivals[next] != end {
        packer.push(arrivals[next]);
        next += 1;
    }
}

pub(crate) fn pack(configuration: &[Count]) -> Vec<u8> {
    let mut bytes = Vec::new();
    let mut packer = Packer { bytes: &mut bytes, previous: 0 };
    configuration.iter().for_each(|&count| packer.push(count));
    bytes
}

struct Packer<'a> {
    bytes: &'a mut Vec<u8>,
    previous: u32,
}

impl Packer<'_> {
    #[inline(always)]
    fn push(&mut self, (state, count): Count) {
        self.varint(u64::from(state - self.previous) << 1 | u64::from(count > 1));
        if count > 1 {
            self.varint(count.into());
        }
        self.previous = state;
    }

    #[inline(always)]
    fn varint(&mut self, mut value: u64) {
        while value >= 0x80 {
            self.bytes.push(value as u8 | 0x80);
            value >>= 7;
        }
        self.bytes.push(value as u8);
    }
}

fn read_varint(bytes: &mut std::slice::Iter<u8>) -> Option<u64> {
    let mut value = 0;
    for (place, byte) in bytes.enumerate() {
        value |= u64::from(byte & 0x7f) << (7 * place);
        if byte & 0x80 == 0 {
            return Some(value);
        }
    }
    None
}

pub(crate) fn unpack(packed: &[u8], configuration: &mut Vec<Count>) {
    configuration.clear();
    let mut bytes = packed.iter();
    let mut state = 0;
    while let Some(head) = read_varint(&mut bytes) {
        state += (head >> 1) as u32;
        let count = (head & 1 == 1).then(|| read_varint(&mut bytes)).flatten();
        configuration.push((state, count.unwrap_or(1) as u32));
    }
}
