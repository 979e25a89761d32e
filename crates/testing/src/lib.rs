//! The statistical tests that headcount's crates share. Only tests depend on this crate.

pub mod chi_square;
pub mod unimodal;
