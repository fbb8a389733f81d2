//! Parity reasoning in front of another oracle.
//!
//! Resolution and branching both need exponential time on interlocking XOR chains. Gaussian
//! elimination either refutes them, or yields values that the other oracle merely has to confirm.

pub(super) mod eliminate;
mod recover;

pub(crate) use recover::recover_xors;

use super::RowOracle;
use super::residual::RowStore;
use crate::budget::{Budget, Stopped};
use crate::model::{Inequality, Interval, Lit, Var};

/// An odd or even number of these distinct binary variables is 1.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Xor {
    pub(crate) vars: Vec<Var>,
    pub(crate) odd: bool,
}

pub(super) struct Gauss {
    inner: Box<dyn RowOracle>,
    store: RowStore,
    xors: Vec<Xor>,
    budget: Budget,
}

impl Gauss {
    pub(super) fn new(inner: Box<dyn RowOracle>, budget: &Budget) -> Self {
        Self { inner, store: RowStore::default(), xors: Vec::new(), budget: budget.clone() }
    }
}

impl RowOracle for Gauss {
    fn new_var(&mut self, bounds: Interval) -> Var {
        self.store.new_var(bounds);
        self.inner.new_var(bounds)
    }

    fn add_row(&mut self, guard: Option<Lit>, row: &Inequality) {
        self.store.add_row(guard, row);
        self.inner.add_row(guard, row);
    }

    fn add_clause(&mut self, clause: &[Lit]) {
        self.store.add_clause(clause);
        self.inner.add_clause(clause);
    }

    fn note_xor(&mut self, xor: Xor) {
        self.xors.push(xor);
    }

    fn solve(&mut self, fixed: &[(Var, i64)]) -> Result<bool, Stopped> {
        if self.xors.is_empty() {
            return self.inner.solve(fixed);
        }
        self.budget.spend(20 * self.store.term_count)?;
        let Some(bounds) = self.store.propagate(fixed) else {
            return Ok(false);
        };
        let residual = |xor: &Xor| {
            let mut vars: Vec<Var> =
                xor.vars.iter().copied().filter(|&var| bounds[var].width() > 0).collect();
            vars.sort_unstable();
            Xor { vars, odd: xor.vars.iter().fold(xor.odd, |odd, &var| odd ^ (bounds[var].lower == 1)) }
        };
        let Some(mut guess) =
            eliminate::solve(self.xors.iter().map(residual).collect(), bounds.len(), &self.budget)?
        else {
            return Ok(false);
        };
        guess.extend(fixed);
        Ok(self.inner.solve(&guess)? || self.inner.solve(fixed)?)
    }

    fn value(&self, var: Var) -> i64 {
        self.inner.value(var)
    }
}
