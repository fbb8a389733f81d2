//! The simplex method in exact arithmetic, for the continuous variables of a stage.
//!
//! It is the bounded form of Dutertre and de Moura (CAV 2006) with Bland's rule, so it ends, and
//! it keeps its basis when the integers, and so the right sides, change.

mod cut;

pub(crate) use cut::Cut;

use crate::budget::{Budget, Stopped};
use crate::model::Number;
use crate::staged::Recourse;

const WORK_PER_ENTRY: u64 = 100;

/// Its variables are the continuous ones, then one for each row's continuous part.
///
/// Invariant: `basic[r] = Σ tableau[r][c] * nonbasic[c]`, for the variables and for `values`.
pub(crate) struct ExactLp<'a> {
    recourse: &'a Recourse,
    bounds: Vec<(Option<Number>, Option<Number>)>,
    values: Vec<Number>,
    basic: Vec<usize>,
    nonbasic: Vec<usize>,
    tableau: Vec<Vec<Number>>,
}

impl<'a> ExactLp<'a> {
    pub(crate) fn new(recourse: &'a Recourse) -> Self {
        let columns = recourse.bounds.len();
        let total = columns + recourse.rows.len();
        let mut tableau = vec![vec![Number::ZERO; columns]; recourse.rows.len()];
        for (dense, row) in tableau.iter_mut().zip(&recourse.rows) {
            row.continuous.iter().for_each(|(column, a)| dense[*column] = a.clone());
        }
        let mut bounds = recourse.bounds.clone();
        bounds.resize(total, (None, None));
        Self {
            recourse,
            bounds,
            values: vec![Number::ZERO; total],
            basic: (columns..total).collect(),
            nonbasic: (0..columns).collect(),
            tableau,
        }
    }

    /// The continuous variables, after a check that found no cut.
    pub(crate) fn solution(&self) -> &[Number] {
        &self.values[..self.nonbasic.len()]
    }

    /// `None` if there is a solution for these `integers`; else a cut that they violate.
    pub(crate) fn check(&mut self, integers: &[i64], budget: &Budget) -> Result<Option<Cut>, Stopped> {
        let columns = self.nonbasic.len();
        for (index, row) in self.recourse.rows.iter().enumerate() {
            budget.spend(30 * (1 + row.integers.len() + columns) as u64)?;
            let used: Number = row.integers.iter().map(|(var, a)| a * Number::from(integers[*var])).sum();
            self.bounds[columns + index].1 = Some(&row.rhs - used);
        }
        for column in 0..columns {
            if let Some((bound, _)) = self.violated_bound(self.nonbasic[column]) {
                self.shift(column, bound - &self.values[self.nonbasic[column]]);
            }
        }
        loop {
            let violations =
                (0..self.basic.len()).filter_map(|row| Some((row, self.violated_bound(self.basic[row])?)));
            let Some((row, (bound, too_high))) = violations.min_by_key(|entry| self.basic[entry.0]) else {
                return Ok(None);
            };
            let Some(column) = self.entering(&self.tableau[row], too_high) else {
                return Ok(Some(self.cut(row, too_high, integers)));
            };
            self.shift(column, (bound - &self.values[self.basic[row]]) / &self.tableau[row][column]);
            self.pivot(row, column, budget)?;
        }
    }

    /// Moves from a solution to one of least `cost`; false if the cost has no lower bound.
    pub(crate) fn minimise(&mut self, cost: &[Number], budget: &Budget) -> Result<bool, Stopped> {
        let cost_of = |var: usize| cost.get(var).unwrap_or(&Number::ZERO);
        loop {
            let reduced = |column: usize| {
                let through_basis =
                    self.basic.iter().zip(&self.tableau).map(|(&var, row)| cost_of(var) * &row[column]);
                cost_of(self.nonbasic[column]) + through_basis.sum::<Number>()
            };
            let slopes: Vec<Number> = (0..self.nonbasic.len()).map(reduced).collect();
            let Some(column) = self.entering(&slopes, true) else {
                return Ok(true);
            };
            let rising = slopes[column].is_negative();
            let stop = |var: usize, rate: &Number, row: Option<usize>| {
                let step = (self.bound(var, rate.is_positive() == rising)? - &self.values[var]) / rate;
                Some((step.abs(), var, step, row))
            };
            let moving = (0..self.basic.len()).filter(|&row| !self.tableau[row][column].is_zero());
            let stops = moving.filter_map(|row| stop(self.basic[row], &self.tableau[row][column], Some(row)));
            let Some((_, _, step, row)) = stops.chain(stop(self.nonbasic[column], &Number::ONE, None)).min()
            else {
                return Ok(false);
            };
            self.shift(column, step);
            if let Some(row) = row {
                self.pivot(row, column, budget)?;
            }
        }
    }

    fn bound(&self, var: usize, upper: bool) -> Option<&Number> {
        if upper { self.bounds[var].1.as_ref() } else { self.bounds[var].0.as_ref() }
    }

    /// The bound that `var` lies beyond, and whether it is the upper one.
    fn violated_bound(&self, var: usize) -> Option<(Number, bool)> {
        let above = self
            .bound(var, true)
            .filter(|&bound| self.values[var] > *bound)
            .map(|bound| (bound.clone(), true));
        above.or_else(|| {
            self.bound(var, false)
                .filter(|&bound| self.values[var] < *bound)
                .map(|bound| (bound.clone(), false))
        })
    }

    /// The first column that has room to `lower` (or raise) the sum with these `slopes`.
    fn entering(&self, slopes: &[Number], lower: bool) -> Option<usize> {
        let has_room = |&column: &usize| {
            let var = self.nonbasic[column];
            !slopes[column].is_zero()
                && self.bound(var, slopes[column].is_negative() == lower) != Some(&self.values[var])
        };
        (0..slopes.len()).filter(has_room).min_by_key(|&column| self.nonbasic[column])
    }

    fn shift(&mut self, column: usize, step: Number) {
        for (&var, row) in self.basic.iter().zip(&self.tableau).filter(|entry| !entry.1[column].is_zero()) {
            self.values[var] += &row[column] * &step;
        }
        self.values[self.nonbasic[column]] += step;
    }

    fn pivot(&mut self, row: usize, column: usize, budget: &Budget) -> Result<(), Stopped> {
        let mut solved = std::mem::take(&mut self.tableau[row]);
        let divisor = -std::mem::replace(&mut solved[column], -Number::ONE);
        solved.iter_mut().for_each(|entry| *entry = &*entry / &divisor);
        let mut entries = solved.len();
        for other in
            self.tableau.iter_mut().filter(|other| other.get(column).is_some_and(|entry| !entry.is_zero()))
        {
            let factor = std::mem::take(&mut other[column]);
            for (entry, addend) in other.iter_mut().zip(&solved).filter(|pair| !pair.1.is_zero()) {
                *entry += &factor * addend;
                entries += 1;
            }
        }
        self.tableau[row] = solved;
        std::mem::swap(&mut self.basic[row], &mut self.nonbasic[column]);
        budget.spend(WORK_PER_ENTRY * entries as u64)
    }

    /// Farkas's lemma: the row's variable cannot meet its bound with every column at its limit.
    fn cut(&self, row: usize, too_high: bool, integers: &[i64]) -> Cut {
        let sign = if too_high { Number::ONE } else { -Number::ONE };
        let columns = self.nonbasic.iter().zip(&self.tableau[row]).filter(|entry| !entry.1.is_zero());
        let limits = columns.map(|(&var, slope)| (var, slope * &sign, &self.values[var]));
        let own = (self.basic[row], -&sign, self.bound(self.basic[row], too_high).expect("it is violated"));
        let (mut terms, mut rhs) = (Vec::new(), Number::ZERO);
        for (var, weight, limit) in limits.chain([own]) {
            match var.checked_sub(self.nonbasic.len()).map(|index| &self.recourse.rows[index]) {
                Some(mixed) => {
                    terms.extend(mixed.integers.iter().map(|(var, a)| (*var, -(a * &weight))));
                    rhs -= &mixed.rhs * weight;
                }
                None => rhs -= limit * weight,
            }
        }
        Cut::at_most(terms, rhs, integers)
    }
}
