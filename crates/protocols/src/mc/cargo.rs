//! What an agent carries from stage to stage: its input A₀, and its global state A₁ but for the role.

use super::Input;

/// A weight that can be put on the scale's pan.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Weight {
    /// W_ℓ: m·2^ℓ agents, or none if it could not be created.
    W(u8),
    /// All created weights, and W₀ once more: as heavy as the first weight that is missing.
    U,
    /// U twice.
    TwiceU,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Cargo {
    pub input: Input,
    pub place: Place,
    /// Whether its own weight is on the pan.
    pub on_pan: bool,
    /// How many copies of U are on the pan, 0 to 3. Free agents do not keep track.
    pub copies_of_u: u8,
    /// How often it counts in Y through weights that a later creation has replaced.
    pub left_on_pan: u8,
    /// The noted verdicts, as digits in base 3.
    pub notes: u8,
}

/// An agent's place in the system of weights.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[repr(u8)]
pub(super) enum Place {
    Free,
    /// In W_ℓ.
    Member(u8),
    /// In W_ℓ, and the one agent that outputs bit ℓ.
    Holder(u8),
    /// The leader, which outputs the bits of U and 2U, and knows that U stands for this W_ℓ.
    HolderOfU(u8),
}

impl Cargo {
    pub fn new(input: Input) -> Self {
        Self { input, place: Place::Free, on_pan: false, copies_of_u: 0, left_on_pan: 0, notes: 0 }
    }

    /// The ℓ of the W_ℓ that the agent is in.
    pub fn weight(&self) -> Option<u8> {
        match self.place {
            Place::Member(level) | Place::Holder(level) => Some(level),
            Place::Free | Place::HolderOfU(_) => None,
        }
    }

    /// Puts `weight` on the pan or takes it off, as far as this agent is concerned.
    pub fn set_on_pan(&mut self, weight: Weight, on: bool) {
        let copies = match weight {
            Weight::W(level) if self.weight() == Some(level) => {
                self.on_pan = on;
                return;
            }
            Weight::U if self.place != Place::Free => 1,
            Weight::TwiceU if self.place != Place::Free => 2,
            _ => return,
        };
        if on {
            self.copies_of_u |= copies;
        } else {
            self.copies_of_u &= !copies;
        }
    }

    /// How often the agent counts in the multiset Y on the pan.
    pub fn times_on_pan(&self) -> u8 {
        let times_in_u = match self.weight() {
            Some(0) => 2,
            Some(_) => 1,
            None => 0,
        };
        let current = u8::from(self.on_pan) + self.copies_of_u * times_in_u;
        self.left_on_pan.saturating_add(current)
    }
}
