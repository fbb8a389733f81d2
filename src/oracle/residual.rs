//! An oracle's rows kept as they are, to find what is left of them once some values are fixed.

use std::collections::VecDeque;

use crate::model::{Inequality, Interval, Lit, Var};

/// Propagation on wide integers can creep a step at a time; it stops after this many visits a row.
const VISITS_PER_ROW: usize = 20;

#[derive(Default)]
pub(super) struct RowStore {
    pub(super) bounds: Vec<Interval>,
    pub(super) rows: Vec<Inequality>,
    columns: Vec<Vec<usize>>,
    pub(super) term_count: u64,
}

impl RowStore {
    pub(super) fn new_var(&mut self, bounds: Interval) -> Var {
        self.bounds.push(bounds);
        self.columns.push(Vec::new());
        self.bounds.len() - 1
    }

    /// A guard becomes an indicator term, just great enough to switch the row off.
    pub(super) fn add_row(&mut self, guard: Option<Lit>, row: &Inequality) {
        let excess = row.range(&self.bounds).upper - row.rhs;
        if excess <= 0 {
            return;
        }
        let mut row = row.clone();
        if let Some(guard) = guard {
            row.terms.push((guard.var(), if guard.is_positive() { excess } else { -excess }));
            row.rhs += if guard.is_positive() { excess } else { 0 };
        }
        row.terms.iter().for_each(|term| self.columns[term.0].push(self.rows.len()));
        self.term_count += row.terms.len() as u64;
        self.rows.push(row);
    }

    pub(super) fn add_clause(&mut self, clause: &[Lit]) {
        if let Some(row) = Inequality::from_clause(clause) {
            self.add_row(None, &row);
        }
    }

    /// The bounds that follow from `fixed` row by row, or `None` if a row cannot hold.
    pub(super) fn propagate(&self, fixed: &[(Var, i64)]) -> Option<Vec<Interval>> {
        let mut bounds = self.bounds.clone();
        fixed.iter().for_each(|&(var, value)| bounds[var] = Interval::point(value));
        let mut queue: VecDeque<usize> = (0..self.rows.len()).collect();
        let mut queued = vec![true; self.rows.len()];
        for _ in 0..VISITS_PER_ROW * self.rows.len() {
            let Some(index) = queue.pop_front() else { break };
            let row = &self.rows[index];
            let slack = row.rhs - row.range(&bounds).lower;
            if slack < 0 {
                return None;
            }
            for &(var, coefficient) in &row.terms {
                if let Some(narrower) = bounds[var].within_slack(coefficient, slack) {
                    bounds[var] = narrower;
                    queue.extend(
                        self.columns[var]
                            .iter()
                            .filter(|&&other| !std::mem::replace(&mut queued[other], true)),
                    );
                }
            }
            queued[index] = false;
        }
        Some(bounds)
    }
}
