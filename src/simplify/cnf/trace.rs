//! The way back for first moves.
//!
//! Invariant: undoing the steps, last first, turns a winning first move of the simplified formula
//! into one of the formula as it was before them.

use crate::model::{Clauses, Lit};

/// Each step is a clause over the first block, whose first literal mends it.
#[derive(Clone, Default)]
pub(super) struct Trace(Clauses);

impl Trace {
    pub(super) fn push(&mut self, witness: Lit, others: impl Iterator<Item = Lit>) {
        self.0.push(std::iter::once(witness).chain(others));
    }

    pub(super) fn undo(&self, values: &mut [bool]) {
        for step in (0..self.0.len()).rev().map(|index| self.0.get(index)) {
            if step.iter().all(|lit| values[lit.var()] != lit.is_positive()) {
                values[step[0].var()] = step[0].is_positive();
            }
        }
    }
}
