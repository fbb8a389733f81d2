//! CaDiCaL as an incremental SAT oracle.
//!
//! Its counters cannot be read while it runs, and the time between two polls of its terminator
//! varies a hundredfold between formulas. So it runs in growing slices of conflicts, and each poll
//! is charged at the rate that the counters showed for the slices before.

use std::cell::Cell;
use std::rc::Rc;

use rustsat::solvers::{ControlSignal, PhaseLit, Solve, SolveIncremental, SolverResult, Terminate};
use rustsat::types::{Cl, TernaryVal};
use rustsat_cadical::{CaDiCaL, Limit, Statistic};

use super::Sat;
use crate::budget::{Budget, Stopped};
use crate::model::Lit;

const FIRST_WORK_PER_POLL: u64 = 10_000;
/// Inprocessing polls far more often than search, so a rate from search alone would overcharge.
const MOST_WORK_PER_POLL: u64 = 25_000;
const FIRST_SLICE: i32 = 500;
const WORK_PER_EVENT: [(Statistic, u64); 3] =
    [(Statistic::Ticks, 35), (Statistic::Propagations, 60), (Statistic::Conflicts, 8_000)];

/// What the terminator shares with its solver.
struct Meter {
    budget: Budget,
    polls: Cell<u64>,
    work_per_poll: Cell<u64>,
    /// All work of searching so far, as well as it is known.
    estimate: Cell<u64>,
    /// The highest estimate yet. What was paid too early is not paid again.
    paid: Cell<u64>,
}

impl Meter {
    fn revise(&self, estimate: u64) -> Result<(), Stopped> {
        self.estimate.set(estimate);
        let due = estimate.saturating_sub(self.paid.get());
        self.paid.set(self.paid.get() + due);
        self.budget.spend(due)
    }
}

pub(super) struct Cadical {
    solver: CaDiCaL<'static, 'static>,
    variables: usize,
    buffer: Vec<rustsat::types::Lit>,
    unpaid: u64,
    meter: Rc<Meter>,
}

impl Cadical {
    pub(super) fn new(budget: &Budget) -> Self {
        Self::with_inprocessing(true, budget)
    }

    pub(super) fn without_inprocessing(budget: &Budget) -> Self {
        Self::with_inprocessing(false, budget)
    }

    fn with_inprocessing(inprocesses: bool, budget: &Budget) -> Self {
        let mut solver = CaDiCaL::default();
        // Factoring invents variables, which would collide with those that we add later.
        // In reverse, old variables are decided first, which restores most of the last solution at once.
        // Profiling reads the clock several times a call.
        for (option, value) in [
            ("factor", 0),
            ("profile", 0),
            ("lucky", 0),
            ("reverse", 1),
            ("inprocessing", inprocesses.into()),
        ] {
            solver.set_option(option, value).expect("the option exists");
        }
        let meter = Rc::new(Meter {
            budget: budget.clone(),
            polls: 0.into(),
            work_per_poll: FIRST_WORK_PER_POLL.into(),
            estimate: 0.into(),
            paid: 0.into(),
        });
        let shared = meter.clone();
        solver.attach_terminator(move || {
            shared.polls.set(shared.polls.get() + 1);
            match shared.revise(shared.estimate.get() + shared.work_per_poll.get()) {
                Ok(()) => ControlSignal::Continue,
                Err(Stopped) => ControlSignal::Terminate,
            }
        });
        Self { solver, variables: 0, buffer: Vec::new(), unpaid: 200_000, meter }
    }

    fn run_slice(&mut self, conflicts: i32) -> Result<SolverResult, Stopped> {
        self.solver.set_limit(Limit::Conflicts(conflicts)).expect("the limit exists");
        let result = self.solver.solve_assumps(&self.buffer).expect("CaDiCaL is out of memory");
        let counted: u64 =
            WORK_PER_EVENT.iter().map(|&(event, work)| self.solver.get_statistic(event) * work).sum();
        self.meter.work_per_poll.set(MOST_WORK_PER_POLL.min(counted / (self.meter.polls.get() + 1)));
        self.meter.revise(counted)?;
        Ok(result)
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
        self.unpaid += 200 * clause.len() as u64;
        self.solver.add_clause_ref(Cl::new(&self.buffer)).expect("CaDiCaL is out of memory");
    }

    fn solve(&mut self, assumptions: &[Lit]) -> Result<bool, Stopped> {
        self.meter.budget.spend(std::mem::take(&mut self.unpaid) + 10_000 + 60 * self.variables as u64)?;
        self.stage(assumptions);
        let mut conflicts = FIRST_SLICE;
        loop {
            match self.run_slice(conflicts)? {
                SolverResult::Sat => return Ok(true),
                SolverResult::Unsat => return Ok(false),
                SolverResult::Interrupted => conflicts = conflicts.saturating_mul(8),
            }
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
