//! A proof obligation as a formula for any SAT solver.

use std::fmt;

use crate::model::{Clauses, Lit};
use crate::translate::encode::ClauseSink;

/// What is left to prove of a certificate once its arithmetic has been checked: it is valid if
/// this formula has no solution. It prints as DIMACS.
#[derive(Clone, Debug, Default)]
pub struct Obligation {
    variables: usize,
    clauses: Clauses,
}

impl ClauseSink for &mut Obligation {
    fn new_var(&mut self) -> Lit {
        self.variables += 1;
        Lit::positive(self.variables - 1)
    }

    fn add_clause(&mut self, clause: &[Lit]) {
        self.clauses.push(clause.iter().copied());
    }
}

impl fmt::Display for Obligation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "c The certificate is valid if this formula is unsatisfiable.")?;
        writeln!(f, "p cnf {} {}", self.variables, self.clauses.len())?;
        for clause in self.clauses.iter() {
            for lit in clause {
                write!(f, "{}{} ", if lit.is_positive() { "" } else { "-" }, lit.var() + 1)?;
            }
            writeln!(f, "0")?;
        }
        Ok(())
    }
}
