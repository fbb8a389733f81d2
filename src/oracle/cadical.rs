//! CaDiCaL as an incremental SAT oracle.

use rustsat::solvers::{
    ControlSignal, GetInternalStats, PhaseLit, Solve, SolveIncremental, SolverResult, Terminate,
};
use rustsat::types::{Cl, TernaryVal};
use rustsat_cadical::CaDiCaL;

use super::Sat;
use crate::budget::{Budget, Stopped};
use crate::model::Lit;

/// The typical work between two polls of the terminator.
const WORK_PER_POLL: u64 = 30_000;
const WORK_PER_PROPAGATION: u64 = 120;

pub(super) struct Cadical {
    solver: CaDiCaL<'static, 'static>,
    variables: usize,
    buffer: Vec<rustsat::types::Lit>,
    budget: Budget,
    unpaid: u64,
}

impl Cadical {
    pub(super) fn new(budget: &Budget) -> Self {
        let mut solver = CaDiCaL::default();
        // Factoring invents variables, which would collide with those that we add later.
        // Profiling reads the clock several times a call.
        for (option, value) in [("factor", 0), ("profile", 0), ("lucky", 0)] {
            solver.set_option(option, value).expect("the option exists");
        }
        let polled = budget.clone();
        solver.attach_terminator(move || match polled.spend(WORK_PER_POLL) {
            Ok(()) => ControlSignal::Continue,
            Err(Stopped) => ControlSignal::Terminate,
        });
        Self { solver, variables: 0, buffer: Vec::new(), budget: budget.clone(), unpaid: 200_000 }
    }

    fn stage(&mut self, lits: &[Lit]) {
        self.buffer.clear();
        self.buffer.extend(lits.iter().map(|&lit| external(lit)));
    }
}

fn external(lit: Lit) -> rustsat::types::Lit {
    rustsat::types::Lit::new(lit.var() as u32, !lit.is_positive())
}

impl Sat for Cadical {
    fn new_var(&mut self) -> Lit {
        self.variables += 1;
        Lit::positive(self.variables - 1)
    }

    fn add_clause(&mut self, clause: &[Lit]) {
        self.stage(clause);
        self.unpaid += 100 * clause.len() as u64;
        self.solver.add_clause_ref(Cl::new(&self.buffer)).expect("CaDiCaL is out of memory");
    }

    fn solve(&mut self, assumptions: &[Lit]) -> Result<bool, Stopped> {
        self.budget.spend(std::mem::take(&mut self.unpaid) + 5_000 + 20 * self.variables as u64)?;
        self.stage(assumptions);
        let (work_before, propagations_before) = (self.budget.spent(), self.solver.propagations());
        let result = self.solver.solve_assumps(&self.buffer).expect("CaDiCaL is out of memory");
        // Polls see no counters, so settle up for what they underestimated.
        let work = (self.solver.propagations() - propagations_before) as u64 * WORK_PER_PROPAGATION;
        self.budget.spend(work.saturating_sub(self.budget.spent() - work_before))?;
        match result {
            SolverResult::Sat => Ok(true),
            SolverResult::Unsat => Ok(false),
            SolverResult::Interrupted => Err(Stopped),
        }
    }

    fn value(&self, lit: Lit) -> bool {
        let value = self.solver.lit_val(external(Lit::positive(lit.var()))).expect("there is a solution");
        (value == TernaryVal::True) == lit.is_positive()
    }

    fn core(&mut self) -> Vec<Lit> {
        let clause = self.solver.core().expect("there is a refutation");
        clause.iter().map(|lit| Lit::new(lit.vidx(), lit.is_neg())).collect()
    }

    fn prefer(&mut self, lit: Lit) {
        self.solver.phase_lit(external(lit)).expect("setting a phase cannot fail");
    }
}
