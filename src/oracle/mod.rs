//! Incremental SAT and integer programming behind small traits.

mod cadical;
mod sat;
mod varisat;

pub(crate) use sat::{Sat, SatBackend};
