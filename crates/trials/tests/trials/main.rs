//! Tests of the trials library through its public interface.

mod files;
mod fits;
mod intervals;
mod merging;
mod protocols;
mod running;
