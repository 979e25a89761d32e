//! What observers see, against the laws of the chain.

mod copies;
mod fairness;
mod protocols;
mod unchanged;
