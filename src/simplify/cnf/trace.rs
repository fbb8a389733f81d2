//! The way back for moves (Heule, Seidl and Biere 2014).
//!
//! Invariant: undoing the steps on one player's variables, last first, turns its win in the simplified
//! formula into one in the formula as it was before them.

use crate::model::graph::{Graph, mapped};
use crate::model::{Clauses, Lit, Var};

/// Each step is a clause whose first literal is made true if the others, which are played no later, are
/// all false. Unless it is complete, it has only the steps on the first block.
#[derive(Clone, Default)]
pub(super) struct Trace {
    steps: Clauses,
    pub(super) is_complete: bool,
}

impl Trace {
    pub(super) fn push(&mut self, witness: Lit, others: impl Iterator<Item = Lit>) {
        self.steps.push(std::iter::once(witness).chain(others.filter(|&lit| lit != witness)));
    }

    fn last_first(&self) -> impl Iterator<Item = (Lit, &[Lit])> {
        (0..self.steps.len()).rev().map(|index| self.steps.get(index)).map(|step| (step[0], &step[1..]))
    }

    pub(super) fn undo(&self, values: &mut [bool]) {
        for (witness, others) in self.last_first() {
            if others.iter().all(|lit| values[lit.var()] != lit.is_positive()) {
                values[witness.var()] = witness.is_positive();
            }
        }
    }

    /// The same for `functions` in a graph, and one player's variables.
    pub(super) fn mend(&self, graph: &mut Graph, functions: &mut [Lit], is_own: impl Fn(Var) -> bool) {
        for (witness, others) in self.last_first().filter(|step| is_own(step.0.var())) {
            let is_needed = !graph.or(others.iter().map(|&lit| mapped(functions, lit)));
            let holds = graph.or([is_needed, mapped(functions, witness)]);
            functions[witness.var()] = holds.negated_if(!witness.is_positive());
        }
    }
}
