//! End-to-end tests of the `headcount` binary.

mod bad_input;
mod checkpoint;
mod compile;
mod files;
mod history;
mod list;
mod manual;
mod networks;
mod proofs;
mod rare;
mod report;
mod run;
mod sandbox;
mod trials;
mod verify;
mod watching;
