//! The grammar of conditions.

mod errors;
mod properties;
mod spellings;
