//! Varisat as an incremental SAT oracle.
//!
//! Varisat cannot be interrupted, but it gives up when it cannot write its proof. So it writes
//! one, into a sink that charges the budget and fails once the run is stopped.

use std::io;

use varisat::{ExtendFormula, ProofFormat, Solver};

use super::Sat;
use crate::budget::{Budget, Stopped};
use crate::model::Lit;

const WORK_PER_PROOF_BYTE: u64 = 60;

pub(super) struct Varisat {
    solver: Solver<'static>,
    values: Vec<bool>,
    budget: Budget,
}

struct MeteredSink(Budget);

impl io::Write for MeteredSink {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0
            .spend(bytes.len() as u64 * WORK_PER_PROOF_BYTE)
            .map_err(|Stopped| io::Error::other("stopped"))?;
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Varisat {
    pub(super) fn new(budget: &Budget) -> Self {
        let mut solver = Solver::new();
        // The DRAT formats panic on assumptions.
        solver.write_proof(MeteredSink(budget.clone()), ProofFormat::Varisat);
        Self { solver, values: Vec::new(), budget: budget.clone() }
    }
}

fn external(lits: &[Lit]) -> Vec<varisat::Lit> {
    lits.iter().map(|lit| varisat::Lit::from_index(lit.var(), lit.is_positive())).collect()
}

impl Sat for Varisat {
    fn new_var(&mut self) -> Lit {
        self.values.push(false);
        Lit::positive(self.solver.new_var().index())
    }

    fn add_clause(&mut self, clause: &[Lit]) {
        self.solver.add_clause(&external(clause));
    }

    fn solve(&mut self, assumptions: &[Lit]) -> Result<bool, Stopped> {
        self.budget.spend(5_000 + 50 * self.values.len() as u64)?;
        self.solver.assume(&external(assumptions));
        let satisfiable = self.solver.solve().map_err(|_| Stopped)?;
        for lit in self.solver.model().unwrap_or_default() {
            self.values[lit.index()] = lit.is_positive();
        }
        Ok(satisfiable)
    }

    fn value(&self, lit: Lit) -> bool {
        self.values[lit.var()] == lit.is_positive()
    }

    fn core(&mut self) -> Vec<Lit> {
        let core = self.solver.failed_core().unwrap_or_default();
        core.iter().map(|lit| Lit::new(lit.index(), lit.is_positive())).collect()
    }
}
