//! A certificate's strategies in formats that other tools read.

mod aiger;
mod dot;
mod rule_functions;

pub(crate) use aiger::write_aiger;
pub(crate) use dot::write_dot;
