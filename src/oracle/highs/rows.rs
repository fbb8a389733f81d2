//! HiGHS as an exact oracle.
//!
//! HiGHS computes in floating point, and either kind of error would flip a game. So it sees only
//! small integer coefficients, each solution is checked exactly, and it runs without presolve,
//! which is behind most reports of feasible models called infeasible. Whatever fails a guard goes
//! to an exact SAT solver. HiGHS keeps nothing between integer solves, so each call hands it only
//! what propagation leaves open.

use std::ffi::{c_char, c_int, c_void};

use highs::{HighsModelStatus, RowProblem, Sense};
use highs_sys::{HighsCallbackDataIn, HighsCallbackDataOut};

use crate::budget::{Budget, Stopped};
use crate::model::{Inequality, Interval, Lit, Var};
use crate::oracle::residual::RowStore;
use crate::oracle::{RowBackend, RowOracle, SatBackend};

/// With HiGHS's tolerances of 10^-6, a row of this size is off by a tenth at most.
const MAX_ROW_SIZE: i64 = 100_000;
const COSTLY_ON_SMALL_MODELS: [&str; 7] = [
    "mip_heuristic_run_feasibility_jump",
    "mip_heuristic_run_rins",
    "mip_heuristic_run_rens",
    "mip_heuristic_run_root_reduced_cost",
    "mip_allow_cut_separation_at_nodes",
    "mip_allow_restart",
    "mip_detect_symmetry",
];
const SIMPLEX_INTERRUPT: c_int = 1;
const MIP_INTERRUPT: c_int = 6;
const WORK_PER_CALL: u64 = 1_000_000;
const WORK_PER_POLL: u64 = 100_000;

pub(in crate::oracle) struct Highs {
    store: RowStore,
    solution: Vec<i64>,
    budget: Budget,
}

enum Answer {
    Solution(Vec<i64>),
    Infeasible,
    Untrusted,
}

impl Highs {
    pub(in crate::oracle) fn new(budget: &Budget) -> Self {
        Self { store: RowStore::default(), solution: Vec::new(), budget: budget.clone() }
    }
}

impl RowOracle for Highs {
    fn new_var(&mut self, bounds: Interval) -> Var {
        self.store.new_var(bounds)
    }

    fn add_row(&mut self, guard: Option<Lit>, row: &Inequality) {
        self.store.add_row(guard, row);
    }

    fn add_clause(&mut self, clause: &[Lit]) {
        self.store.add_clause(clause);
    }

    fn solve(&mut self, fixed: &[(Var, i64)]) -> Result<bool, Stopped> {
        self.budget.spend(1000 + 30 * self.store.term_count)?;
        let Some(bounds) = self.store.propagate(fixed) else {
            return Ok(false);
        };
        // Every variable is shifted to start at 0.
        let shifted: Vec<Interval> =
            bounds.iter().map(|bounds| Interval { lower: 0, upper: bounds.width() }).collect();
        let lowest: Vec<i64> = bounds.iter().map(|bounds| bounds.lower).collect();
        let shift =
            |row: &Inequality| Inequality { terms: row.terms.clone(), rhs: row.rhs - row.activity(&lowest) };
        let rows: Vec<Inequality> =
            self.store.rows.iter().filter_map(|row| shift(row).simplified(&shifted)).collect();

        let solution = if rows.iter().all(|row| row.rhs >= 0) {
            Some(vec![0; bounds.len()])
        } else {
            match ask_highs(&rows, &shifted, &self.budget)? {
                Answer::Solution(values) => Some(values),
                Answer::Infeasible => None,
                Answer::Untrusted => ask_exactly(&rows, &shifted, &self.budget)?,
            }
        };
        let Some(solution) = solution else {
            return Ok(false);
        };
        self.solution = solution.iter().zip(lowest).map(|(value, lowest)| value + lowest).collect();
        Ok(true)
    }

    fn value(&self, var: Var) -> i64 {
        self.solution[var]
    }
}

fn ask_exactly(
    rows: &[Inequality],
    bounds: &[Interval],
    budget: &Budget,
) -> Result<Option<Vec<i64>>, Stopped> {
    let mut exact = RowBackend::Sat(SatBackend::Native).create(budget);
    bounds.iter().for_each(|&bounds| _ = exact.new_var(bounds));
    rows.iter().for_each(|row| exact.add_row(None, row));
    Ok(exact.solve(&[])?.then(|| (0..bounds.len()).map(|var| exact.value(var)).collect()))
}

fn ask_highs(rows: &[Inequality], bounds: &[Interval], budget: &Budget) -> Result<Answer, Stopped> {
    let is_tame = |row: &Inequality| {
        let size: i64 = row.terms.iter().map(|term| term.1.abs()).sum();
        size <= MAX_ROW_SIZE && row.terms.iter().all(|term| bounds[term.0].upper <= MAX_ROW_SIZE)
    };
    if !rows.iter().all(|row| !row.terms.is_empty() && is_tame(row)) {
        return Ok(Answer::Untrusted);
    }
    let mut problem = RowProblem::default();
    let mut columns = vec![None; bounds.len()];
    for row in rows {
        let mut column = |var: Var| {
            *columns[var]
                .get_or_insert_with(|| problem.add_integer_column(0.0, 0.0..=bounds[var].upper as f64))
        };
        let terms: Vec<_> =
            row.terms.iter().map(|&(var, coefficient)| (column(var), coefficient as f64)).collect();
        problem.add_row(..=row.rhs as f64, terms);
    }
    let solved = configure(problem, budget).and_then(|model| model.try_solve().ok());
    budget.spend(WORK_PER_CALL)?;
    Ok(match solved {
        Some(solved) if solved.status() == HighsModelStatus::Infeasible => Answer::Infeasible,
        Some(solved) if solved.status() == HighsModelStatus::Optimal => {
            let solution = solved.get_solution();
            let round = |(column, bounds): (&Option<highs::Col>, &Interval)| {
                column.map_or(0, |column| {
                    (solution.columns()[column.index()].round() as i64).clamp(0, bounds.upper)
                })
            };
            let values: Vec<i64> = columns.iter().zip(bounds).map(round).collect();
            if rows.iter().all(|row| row.holds(&values)) {
                Answer::Solution(values)
            } else {
                Answer::Untrusted
            }
        }
        _ => Answer::Untrusted,
    })
}

/// The model must be solved while `budget` is still borrowed.
fn configure(problem: RowProblem, budget: &Budget) -> Option<highs::Model> {
    let mut model = problem.try_optimise(Sense::Minimise).ok()?;
    model.try_set_option("threads", 1).ok()?;
    model.try_set_option("mip_rel_gap", 0.0).ok()?;
    model.try_set_option("presolve", "off").ok()?;
    model.try_set_option("mip_pscost_minreliable", 0).ok()?;
    for option in COSTLY_ON_SMALL_MODELS {
        model.try_set_option(option, false).ok()?;
    }
    let highs = model.as_mut_ptr();
    // SAFETY: `highs` is a live instance, and `poll` reads the budget only during the solve.
    unsafe {
        highs_sys::Highs_setCallback(highs, Some(poll), std::ptr::from_ref(budget).cast_mut().cast());
        highs_sys::Highs_startCallback(highs, SIMPLEX_INTERRUPT);
        highs_sys::Highs_startCallback(highs, MIP_INTERRUPT);
    }
    Some(model)
}

unsafe extern "C" fn poll(
    _kind: c_int,
    _message: *const c_char,
    _out: *const HighsCallbackDataOut,
    input: *mut HighsCallbackDataIn,
    budget: *mut c_void,
) {
    // SAFETY: `budget` is the pointer given in `configure`; `input` is HiGHS's own, or null.
    unsafe {
        if let Some(input) = input.as_mut() {
            input.user_interrupt = (*budget.cast::<Budget>()).spend(WORK_PER_POLL).is_err().into();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Any failure in setting HiGHS up would pass unseen, with the exact solver standing in.
    #[test]
    fn highs_itself_answers_tame_rows_and_only_those() {
        let ask = |coefficient: i64, rhs: i64| {
            let row = Inequality { terms: vec![(0, coefficient), (1, 4)], rhs };
            ask_highs(&[row.mirrored(), row], &[Interval { lower: 0, upper: 5 }; 2], &Budget::unlimited())
                .unwrap()
        };
        assert!(matches!(ask(3, 10), Answer::Solution(values) if values == [2, 1]));
        assert!(matches!(ask(3, 5), Answer::Infeasible));
        assert!(matches!(ask(100_000_000, 4), Answer::Untrusted));
    }
}
