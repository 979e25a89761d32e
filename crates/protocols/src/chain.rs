//! The masses 1 = m₀, m₁, …, m_k = m of Section 4, each twice the one before or one more.

use crate::Error;
use crate::error::check_range;

const MAX_MODULUS: u64 = 1_000_000_000;

pub(crate) fn check_modulus(m: u64, least: u64) -> Result<u32, Error> {
    check_range("m", m, least..=MAX_MODULUS)?;
    Ok(m as u32)
}

#[derive(Clone, Debug)]
pub(crate) struct Chain(Vec<u32>);

impl Chain {
    /// From m downwards: halve if even, else subtract 1. Refuses an `m` below `least`.
    pub fn new(m: u64, least: u64) -> Result<Self, Error> {
        let below = |&mass: &u32| match mass {
            1 => None,
            _ if mass % 2 == 0 => Some(mass / 2),
            _ => Some(mass - 1),
        };
        let m = check_modulus(m, least)?;
        let mut masses: Vec<_> = std::iter::successors(Some(m), below).collect();
        masses.reverse();
        Ok(Self(masses))
    }

    pub fn k(&self) -> u8 {
        (self.0.len() - 1) as u8
    }

    /// m_i, for i ≤ k.
    pub fn mass(&self, i: u8) -> u32 {
        self.0[usize::from(i)]
    }

    /// The i with m_i = `mass`.
    pub fn index(&self, mass: u32) -> Option<u8> {
        self.0.binary_search(&mass).ok().map(|i| i as u8)
    }

    /// Whether m_{i+1} = 2m_i. Past m_k the chain goes on by doubling.
    pub fn doubles(&self, i: u8) -> bool {
        i >= self.k() || self.mass(i + 1) == 2 * self.mass(i)
    }
}
