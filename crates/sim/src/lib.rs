//! Exact simulation of population protocols.
