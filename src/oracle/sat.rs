//! The interface to incremental SAT solvers.

use crate::budget::{Budget, Stopped};
use crate::model::Lit;
use crate::translate::encode::{self, ClauseSink};

/// An incremental SAT solver that charges its work to the budget it was made with.
pub(crate) trait Sat {
    /// The positive literal of a fresh variable. Variables count up from 0.
    fn new_var(&mut self) -> Lit;

    fn add_clause(&mut self, clause: &[Lit]);

    /// Adds `guard → Σ weight * literal <= capacity`, for positive weights and distinct variables.
    fn add_at_most(&mut self, guard: Option<Lit>, terms: &[(Lit, i64)], capacity: i64) {
        self.add_as_clauses(guard, terms, capacity);
    }

    /// The same through clauses, also for a solver that has rows of its own.
    fn add_as_clauses(&mut self, guard: Option<Lit>, terms: &[(Lit, i64)], capacity: i64) {
        encode::at_most(&mut Sink(self), guard, terms, capacity);
    }

    /// The same for a row that is tight, and that making one of the `choices` tends to fill.
    fn add_budget(&mut self, guard: Option<Lit>, terms: &[(Lit, i64)], capacity: i64, _choices: &[Lit]) {
        self.add_at_most(guard, terms, capacity);
    }

    /// Whether the clauses and `assumptions` can all hold.
    fn solve(&mut self, assumptions: &[Lit]) -> Result<bool, Stopped>;

    /// The literal's value in the solution just found; adding anything discards the solution.
    fn value(&self, lit: Lit) -> bool;

    /// Assumptions that suffice for the refutation just found.
    fn core(&mut self) -> Vec<Lit>;

    /// A hint to try `lit` before its negation.
    fn prefer(&mut self, _lit: Lit) {}
}

impl<S: Sat + ?Sized> ClauseSink for Box<S> {
    fn new_var(&mut self) -> Lit {
        Sat::new_var(&mut **self)
    }

    fn add_clause(&mut self, clause: &[Lit]) {
        Sat::add_clause(&mut **self, clause);
    }

    fn prefer(&mut self, lit: Lit) {
        Sat::prefer(&mut **self, lit);
    }
}

struct Sink<'a, S: ?Sized>(&'a mut S);

impl<S: Sat + ?Sized> ClauseSink for Sink<'_, S> {
    fn new_var(&mut self) -> Lit {
        self.0.new_var()
    }

    fn add_clause(&mut self, clause: &[Lit]) {
        self.0.add_clause(clause);
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum SatBackend {
    Native,
    Varisat,
    Cadical,
}

impl SatBackend {
    pub(crate) fn create(self, budget: &Budget) -> Box<dyn Sat> {
        match self {
            Self::Native => Box::new(super::native::Native::new(budget)),
            Self::Varisat => Box::new(super::varisat::Varisat::new(budget)),
            Self::Cadical => Box::new(super::cadical::Cadical::new(budget)),
        }
    }
}
