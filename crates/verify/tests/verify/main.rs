//! Tests of the checker through its public interface.

mod exact;
mod limits;
mod random;
mod toy;
mod verdicts;
