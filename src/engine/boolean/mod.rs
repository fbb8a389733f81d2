//! Solvers for quantified Boolean formulas, all on one kind of hashed circuit.
//!
//! Each has a function `solve` from a [`Game`] to its [`Outcome`]. It fails with `Stopped` when
//! the run is over, and also when it gives up because it would need too much memory.

pub(crate) mod circuit_expansion;
pub(crate) mod clausal_abstraction;
mod definitions;
pub(crate) mod diagrams;
mod encoder;
mod game;
mod graph;
pub(crate) mod qcdcl;
#[cfg(test)]
mod tests;

pub(crate) use game::{Game, Outcome};
