//! Solvers for quantified Boolean formulas, all on one kind of hashed circuit.
//!
//! Each has a function `solve` from a [`Game`] to its [`Outcome`]. It fails with `Stopped` when
//! the run is over, and also when it gives up because it would need too much memory. With
//! `keeps` it also returns the winner's strategy, unless that is too large.

mod cases;
pub(crate) mod circuit_expansion;
pub(crate) mod clausal_abstraction;
mod definitions;
pub(crate) mod diagrams;
mod game;
pub(crate) mod positions;
pub(crate) mod qcdcl;
mod table;
#[cfg(test)]
mod tests;
mod way_back;

pub(crate) use game::{Game, Outcome};
pub(crate) use way_back::{Step, carry_back};
