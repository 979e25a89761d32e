//! End-to-end tests of the `headcount` binary.

#![allow(dead_code)] // Until every subcommand is in place.

mod sandbox;
mod verify;
