//! What the formats with rows share: QLP, LP and MPS.

mod completion;
mod decimals;
mod domains;
mod doubles;
mod limits;

pub(super) use completion::completed;
pub(super) use decimals::{check_spelling, in_decimals, spelt};
pub(super) use domains::{Declared, GivenBounds, bounded_model, declared_bounds, settled_bounds};
pub(super) use doubles::stands_for_infinity;
pub(super) use limits::{Demand, Limit, Written, demand, read_number};
