//! Dense lookup tables.
