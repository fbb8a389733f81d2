//! ∀'s side: its options in a position, and the ways of finding the worst among them.

mod affine;
mod boxes;
mod budgeted;
mod enumeration;
mod options;
mod repairs;
mod residual;
mod vertices;
mod worst_case;

pub(super) use affine::Referee;
pub(super) use options::Options;
pub(super) use worst_case::{Effort, Hunt};
