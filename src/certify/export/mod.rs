//! A certificate's strategies in formats that other tools read.

mod aiger;
mod dot;

pub(crate) use aiger::write_aiger;
pub(crate) use dot::write_dot;
