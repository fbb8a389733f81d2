//! From a model to a smaller one, with the way back for moves.

pub(crate) mod cnf;
pub(crate) mod linear;
pub(crate) mod open_bounds;
