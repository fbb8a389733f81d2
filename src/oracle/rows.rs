//! The interface to incremental integer programming.

use super::bits::Bits;
use super::highs::Highs;
use super::parity::Gauss;
use super::{SatBackend, Xor};
use crate::budget::{Budget, Stopped};
use crate::model::{Inequality, Interval, Lit, Var};

/// Exact feasibility of rows over bounded integers. A literal speaks of a binary variable.
pub(crate) trait RowOracle {
    /// Variables count up from 0.
    fn new_var(&mut self, bounds: Interval) -> Var;

    /// Adds `guard → row`. The guard does not occur in the row.
    fn add_row(&mut self, guard: Option<Lit>, row: &Inequality);

    /// The same for a row that is tight, and that making one of the `choices` tends to fill.
    fn add_budget(&mut self, guard: Option<Lit>, row: &Inequality, _choices: &[Lit]) {
        self.add_row(guard, row);
    }

    fn add_clause(&mut self, clause: &[Lit]);

    /// Points out a parity constraint that the rows imply.
    fn note_xor(&mut self, _xor: Xor) {}

    /// Whether there is a solution with the `fixed` values, which lie within their bounds.
    fn solve(&mut self, fixed: &[(Var, i64)]) -> Result<bool, Stopped>;

    /// The variable's value in the solution just found; adding anything discards the solution.
    fn value(&self, var: Var) -> i64;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum RowBackend {
    Sat(SatBackend),
    Highs,
}

impl RowBackend {
    pub(crate) fn create(self, budget: &Budget) -> Box<dyn RowOracle> {
        match self {
            Self::Sat(backend) => Box::new(Bits::new(backend.create(budget))),
            Self::Highs => Box::new(Highs::new(budget)),
        }
    }

    /// An oracle that applies Gaussian elimination to the parity constraints noted.
    pub(crate) fn create_with_gauss(self, budget: &Budget) -> Box<dyn RowOracle> {
        Box::new(Gauss::new(self.create(budget), budget))
    }
}
