//! The built-in protocols: proved for small populations, and simulated for larger ones.

mod answers;
mod catalog;
mod composing;
mod figures;
mod numbers;
mod proofs;
mod slow;
mod states;
mod support;
