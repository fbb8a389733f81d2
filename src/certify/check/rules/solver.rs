//! A SAT solver for a run of rules of one round.
//!
//! They ask about much the same rows, so what it learns for one helps the next. But each new
//! threshold leaves its encoding behind, so it starts afresh once that has piled up.

use super::encoder::Encoder;
use crate::budget::Budget;
use crate::model::Lit;
use crate::oracle::{Sat, SatBackend};

/// It is replaced once it has this many variables more than twice those of its first rule.
const SPARE_VARIABLES: usize = if cfg!(test) { 4 } else { 200 };

pub(in crate::certify) struct Solver {
    pub(in crate::certify) encoder: Encoder<Box<dyn Sat>>,
    most_variables: Option<usize>,
}

impl Solver {
    pub(in crate::certify) fn new(backend: SatBackend, budget: &Budget) -> Self {
        Self {
            encoder: Encoder::new(backend.create(budget), backend == SatBackend::Native),
            most_variables: None,
        }
    }

    /// Switches off the clauses that `selector` guards. `None` if a new solver would do better.
    pub(in crate::certify) fn retire(mut self, selector: Lit) -> Option<Self> {
        self.encoder.sink.add_clause(&[!selector]);
        let size = self.encoder.sink.new_var().var();
        (size < *self.most_variables.get_or_insert(2 * size + SPARE_VARIABLES)).then_some(self)
    }
}
