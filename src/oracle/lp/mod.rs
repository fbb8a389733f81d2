//! Linear programs that are changed and solved again many times.
//!
//! The data are exact. Floating point finds a basis, HiGHS for a large program from cold; where the
//! answer has to be exact, rational arithmetic then confirms or mends it.

mod arithmetic;
mod factor;
mod rational;
mod simplex;
#[cfg(test)]
pub(super) mod tests;

pub(crate) use arithmetic::{Arithmetic, near};
pub(super) use simplex::{Ending, Simplex};

use super::highs;
use crate::budget::{Budget, Stopped};
use crate::model::Number;

/// From this many rows on, HiGHS's presolve and hypersparse simplex repay their start-up.
const ROWS_FOR_HIGHS: usize = if cfg!(test) { 6 } else { 2500 };

/// A column, or a row's activity. Both count up from 0 together.
pub(crate) type Variable = usize;
/// The lower and the upper bound; `None` is infinite.
pub(crate) type Limits = (Option<Number>, Option<Number>);

/// Where a variable stands in a basis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Place {
    Basic,
    Lower,
    Upper,
    /// Nonbasic without bounds.
    Zero,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Optimal,
    Infeasible,
    Unbounded,
}

#[derive(Clone, Default)]
pub(super) struct Problem {
    pub(super) bounds: Vec<Limits>,
    pub(super) costs: Vec<Number>,
    /// Each row's own variable, and the columns that it adds up.
    pub(super) rows: Vec<(Variable, Vec<(Variable, Number)>)>,
}

/// A minimisation.
#[derive(Default)]
pub(crate) struct Lp {
    pub(super) problem: Problem,
    /// It learns of new variables only when it is next needed.
    pub(super) simplex: Simplex,
    rows_in_simplex: usize,
    /// The last answer, if it is exact.
    exact: Option<rational::Solution>,
    /// How many variables have a lower bound above their upper one.
    crossed: usize,
}

pub(super) fn float_limits((lower, upper): &Limits) -> (f64, f64) {
    (
        lower.as_ref().map_or(f64::NEG_INFINITY, Number::to_f64),
        upper.as_ref().map_or(f64::INFINITY, Number::to_f64),
    )
}

fn is_crossed(limits: &Limits) -> bool {
    matches!(limits, (Some(lower), Some(upper)) if lower > upper)
}

impl Lp {
    pub(crate) fn add_column(&mut self, limits: Limits, cost: Number) -> Variable {
        self.crossed += usize::from(is_crossed(&limits));
        self.problem.bounds.push(limits);
        self.problem.costs.push(cost);
        self.problem.costs.len() - 1
    }

    /// No column may stand twice in `terms`, and no coefficient be zero.
    pub(crate) fn add_row(&mut self, terms: Vec<(Variable, Number)>, limits: Limits) -> Variable {
        let own = self.add_column(limits, Number::ZERO);
        self.problem.rows.push((own, terms));
        own
    }

    pub(crate) fn row_count(&self) -> usize {
        self.problem.rows.len()
    }

    pub(crate) fn limits(&self, var: Variable) -> &Limits {
        &self.problem.bounds[var]
    }

    pub(crate) fn set_limits(&mut self, var: Variable, limits: Limits) {
        if var < self.simplex.variable_count() {
            let (lower, upper) = float_limits(&limits);
            self.simplex.set_bounds(var, lower, upper);
        }
        self.crossed += usize::from(is_crossed(&limits));
        self.crossed -= usize::from(is_crossed(&std::mem::replace(&mut self.problem.bounds[var], limits)));
    }

    pub(crate) fn set_cost(&mut self, column: Variable, cost: Number) {
        if column < self.simplex.variable_count() {
            self.simplex.set_cost(column, cost.to_f64());
        }
        self.problem.costs[column] = cost;
    }

    /// Changes a coefficient that `row` has.
    pub(crate) fn set_coefficient(&mut self, row: Variable, column: Variable, coefficient: &Number) {
        if row < self.simplex.variable_count() {
            self.simplex.set_coefficient(row, column, coefficient.to_f64());
        }
        let index = self.problem.rows.partition_point(|entry| entry.0 < row);
        let terms = self.problem.rows[index].1.iter_mut();
        terms.filter(|term| term.0 == column).for_each(|term| term.1 = coefficient.clone());
    }

    pub(super) fn has_crossed_limits(&self) -> bool {
        self.crossed > 0
    }

    pub(crate) fn solve(&mut self, arithmetic: &Arithmetic) -> Result<Status, Stopped> {
        match self.solve_roughly(f64::INFINITY, &arithmetic.budget)? {
            Ending::Optimal if arithmetic.may_round() => Ok(Status::Optimal),
            Ending::Infeasible if arithmetic.may_round() => Ok(Status::Infeasible),
            _ => self.confirm(&arithmetic.budget),
        }
    }

    /// The optimum, where it does not matter why there is none.
    pub(crate) fn optimum(&mut self, arithmetic: &Arithmetic) -> Result<Option<Number>, Stopped> {
        let is_optimal = self.solve_roughly(f64::INFINITY, &arithmetic.budget)? == Ending::Optimal
            && (arithmetic.may_round() || self.confirm(&arithmetic.budget)? == Status::Optimal);
        Ok(is_optimal.then(|| self.objective()))
    }

    pub(crate) fn solve_exactly(&mut self, budget: &Budget) -> Result<Status, Stopped> {
        self.solve_roughly(f64::INFINITY, budget)?;
        self.confirm(budget)
    }

    pub(super) fn solve_roughly(&mut self, cutoff: f64, budget: &Budget) -> Result<Ending, Stopped> {
        let is_cold = self.rows_in_simplex < self.row_count() / 4;
        self.exact = None;
        self.update_simplex(budget)?;
        if self.has_crossed_limits() {
            return Ok(Ending::Failed);
        }
        if is_cold
            && self.row_count() >= ROWS_FOR_HIGHS
            && let Some(places) = highs::optimal_basis(&self.problem, budget)?
        {
            self.simplex.set_basis(&places);
        }
        self.simplex.solve(cutoff, budget)
    }

    pub(super) fn start_from(&mut self, basis: &[Place], budget: &Budget) -> Result<(), Stopped> {
        self.update_simplex(budget).map(|()| self.simplex.set_basis(basis))
    }

    /// Solves exactly, from where floating point has left off.
    pub(super) fn confirm(&mut self, budget: &Budget) -> Result<Status, Stopped> {
        let places = self.simplex.basis();
        let solution = if self.has_crossed_limits() {
            let zeros = vec![Number::ZERO; places.len()];
            rational::Solution {
                status: Status::Infeasible,
                places: places.to_vec(),
                values: zeros.clone(),
                reduced: zeros,
            }
        } else {
            rational::solve(&self.problem, places, self.simplex.culprit(), budget)?
        };
        self.simplex.set_basis(&solution.places);
        Ok(self.exact.insert(solution).status)
    }

    fn update_simplex(&mut self, budget: &Budget) -> Result<(), Stopped> {
        let mut work = 0;
        for var in self.simplex.variable_count()..self.problem.costs.len() {
            match self.problem.rows.get(self.rows_in_simplex).filter(|row| row.0 == var) {
                Some((_, terms)) => {
                    self.simplex.add_row(terms.iter().map(|(column, a)| (*column, a.to_f64())));
                    self.rows_in_simplex += 1;
                    work += 200 + 60 * terms.len() as u64;
                }
                None => self.simplex.add_column(),
            }
            let (lower, upper) = float_limits(&self.problem.bounds[var]);
            self.simplex.set_bounds(var, lower, upper);
            self.simplex.set_cost(var, self.problem.costs[var].to_f64());
        }
        budget.spend(work)
    }

    /// After an exact solve: [`Self::price`] as it really is.
    pub(crate) fn exact_price(&self, var: Variable) -> &Number {
        &self.exact.as_ref().expect("the last solve was exact").reduced[var]
    }

    pub(crate) fn is_basic(&self, var: Variable) -> bool {
        self.simplex.basis()[var] == Place::Basic
    }

    pub(crate) fn is_exact(&self) -> bool {
        self.exact.is_some()
    }

    /// The variable's value at the optimum.
    pub(crate) fn value(&self, var: Variable) -> Number {
        self.exact.as_ref().map_or_else(|| near(self.simplex.value(var)), |exact| exact.values[var].clone())
    }

    pub(crate) fn rough_value(&self, var: Variable) -> f64 {
        self.exact.as_ref().map_or_else(|| self.simplex.value(var), |exact| exact.values[var].to_f64())
    }

    /// The cost of these values of the leading columns.
    pub(crate) fn cost_of(&self, values: &[Number]) -> Number {
        self.problem
            .costs
            .iter()
            .zip(values)
            .filter(|entry| !entry.0.is_zero())
            .map(|(cost, value)| cost * value)
            .sum()
    }

    pub(crate) fn objective(&self) -> Number {
        self.exact
            .as_ref()
            .map_or_else(|| near(self.simplex.objective()), |exact| self.cost_of(&exact.values))
    }

    /// How fast the objective rises with the bound that holds `var`; if the program is infeasible, how
    /// fast its violation does. It is zero exactly where that bound plays no part in the proof.
    pub(crate) fn price(&self, var: Variable) -> f64 {
        let Some(exact) = &self.exact else {
            return Some(self.simplex.reduced_cost(var)).filter(|price| price.abs() > 1e-11).unwrap_or(0.0);
        };
        let price = &exact.reduced[var];
        match price.to_f64() {
            0.0 if !price.is_zero() => f64::MIN_POSITIVE * if price.is_negative() { -1.0 } else { 1.0 },
            price => price,
        }
    }
}
