//! Conditions on the counts of a population. `docs/conditions.md` describes the grammar.
//!
//! ```
//! use headcount_condition::{Condition, Selector};
//!
//! let condition: Condition = "2A ≥ 50% and not role=leader > 1e1".parse()?;
//! assert_eq!(condition.to_string(), "2*A >= n/2 and not role=leader > 10");
//! assert_eq!(condition.selectors()[0], Selector::State("A".into()));
//! assert!(condition.holds(1000, &[250, 10]));
//! assert!(!condition.holds(1001, &[250, 10]));
//! # Ok::<(), headcount_condition::ConditionError>(())
//! ```

mod condition;
#[doc(hidden)]
pub mod decimal;
mod error;
mod formula;
mod group;
mod lex;
mod linear;
mod parse;
mod predicate;
mod selector;
mod word;
mod write;

pub use condition::{Condition, Sum};
pub use error::ConditionError;
#[doc(hidden)]
pub use predicate::Predicate;
pub use selector::Selector;
