//! Incremental SAT, integer and linear programming behind small traits.

mod bits;
mod cadical;
mod exact_lp;
mod graph_encoder;
mod highs;
mod lp;
mod mip;
mod native;
mod parity;
mod relaxation;
mod residual;
mod rows;
mod sat;
mod screened;
#[cfg(test)]
mod tests;
mod varisat;

pub(crate) use exact_lp::{Cut, ExactLp};
pub(crate) use graph_encoder::GraphEncoder;
pub(crate) use lp::{Arithmetic, Limits, Lp, Status, Variable, near};
pub(crate) use mip::{Growth, Mip, Solution, Step, Structure, Target};
pub(crate) use parity::{Xor, recover_xors};
pub(crate) use relaxation::{Relaxation, Relaxed};
pub(crate) use rows::{RowBackend, RowOracle};
pub(crate) use sat::{Sat, SatBackend};
pub(crate) use screened::Screened;
