//! Talking SMT-LIB to z3.

mod formula;
mod process;
mod query;
mod reply;
mod solver;

pub(crate) use formula::{Formula, Sum, Values, Var};
pub(crate) use query::Query;
pub use solver::Solver;
