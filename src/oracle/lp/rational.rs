//! The simplex method in rationals, from a basis that floating point has proposed.
//!
//! That basis is nearly always right, and then this is one factorisation and a check (Applegate,
//! Cook, Dash and Espinoza 2007). Otherwise it pivots by Bland's rule, so it ends.

use super::factor::{Column, Factors};
use super::{Place, Problem, Status, Variable};
use crate::budget::{Budget, Stopped};
use crate::model::Number;

const WORK_PER_ENTRY: u64 = 60;
const MOST_UPDATES: usize = 20;

pub(super) struct Solution {
    pub(super) status: Status,
    pub(super) places: Vec<Place>,
    pub(super) values: Vec<Number>,
    /// The reduced costs; if infeasible, those of a ray.
    pub(super) reduced: Vec<Number>,
}

struct Tableau<'a> {
    problem: &'a Problem,
    columns: Vec<Column<Number>>,
    logical: Vec<u32>,
    head: Vec<u32>,
    places: Vec<Place>,
    factors: Factors<Number>,
    budget: &'a Budget,
}

/// `culprit` is a basic variable that floating point could not bring within its bounds.
pub(super) fn solve(
    problem: &Problem,
    places: &[Place],
    mut culprit: Option<Variable>,
    budget: &Budget,
) -> Result<Solution, Stopped> {
    let mut tableau = Tableau::new(problem, places, budget);
    // The dual method needs costs for which the basis is dual feasible.
    let mut shifted: Option<Vec<Number>> = None;
    loop {
        let values = tableau.values()?;
        let violations = || {
            let basic = tableau.head.iter().enumerate();
            basic.filter_map(|(position, &var)| {
                Some((var as usize, position, problem.must_rise(var as usize, &values)?))
            })
        };
        let hinted = culprit.take().and_then(|var| violations().find(|entry| entry.0 == var));
        let (status, reduced) = if let Some((_, position, rises)) = hinted.or_else(|| violations().min()) {
            match tableau.dual_step(position, rises, &mut shifted)? {
                Some(ray) => (Status::Infeasible, ray),
                None => continue,
            }
        } else {
            let reduced = tableau.reduced_costs(&problem.costs)?;
            match (0..reduced.len()).find(|&var| tableau.can_lower(var, &reduced[var])) {
                None => (Status::Optimal, reduced),
                Some(var) if tableau.primal_step(var, reduced[var].is_negative(), &values) => continue,
                Some(_) => (Status::Unbounded, reduced),
            }
        };
        return Ok(Solution { status, places: tableau.places, values, reduced });
    }
}

impl Problem {
    /// `None` if the variable lies within its bounds.
    fn must_rise(&self, var: Variable, values: &[Number]) -> Option<bool> {
        let (lower, upper) = &self.bounds[var];
        let is_low = lower.as_ref().is_some_and(|lower| values[var] < *lower);
        (is_low || upper.as_ref().is_some_and(|upper| values[var] > *upper)).then_some(is_low)
    }
}

impl<'a> Tableau<'a> {
    fn new(problem: &'a Problem, places: &[Place], budget: &'a Budget) -> Self {
        let mut columns = vec![Vec::new(); problem.bounds.len()];
        for (index, (own, terms)) in problem.rows.iter().enumerate() {
            terms.iter().for_each(|(var, a)| columns[*var].push((index as u32, -a)));
            columns[*own].push((index as u32, Number::ONE));
        }
        let logical = problem.rows.iter().map(|row| row.0 as u32).collect();
        let (head, factors) = Default::default();
        let mut tableau = Self { problem, columns, logical, head, places: places.to_vec(), factors, budget };
        tableau.refactor();
        tableau
    }

    fn refactor(&mut self) {
        let basic: Vec<u32> =
            (0..self.places.len() as u32).filter(|&var| self.places[var as usize] == Place::Basic).collect();
        self.head = self.factors.rebuild(&self.columns, &basic, &self.logical);
        for (place, bounds) in self.places.iter_mut().zip(&self.problem.bounds) {
            *place = match bounds {
                (None, None) => Place::Zero,
                (Some(_), upper) if upper.is_none() || *place != Place::Upper => Place::Lower,
                _ => Place::Upper,
            };
        }
        self.head.iter().for_each(|&var| self.places[var as usize] = Place::Basic);
    }

    /// Long numbers make an entry dearer.
    fn charge(&self, solved: &[Number]) -> Result<(), Stopped> {
        let (proper, updates) = self.factors.sizes();
        let long = solved.iter().filter(|number| number.denominator().to_i64().is_none()).count();
        self.budget.spend(WORK_PER_ENTRY * (self.columns.len() + 2 * (proper + updates) + 500 * long) as u64)
    }

    fn values(&self) -> Result<Vec<Number>, Stopped> {
        let at_place = |(place, (lower, upper)): (&Place, &(Option<Number>, Option<Number>))| match place {
            Place::Lower => lower.clone(),
            Place::Upper => upper.clone(),
            Place::Basic | Place::Zero => None,
        };
        let mut values: Vec<Number> = self
            .places
            .iter()
            .zip(&self.problem.bounds)
            .map(|entry| at_place(entry).unwrap_or_default())
            .collect();
        let mut sums = vec![Number::ZERO; self.head.len()];
        for (column, value) in self.columns.iter().zip(&values).filter(|entry| !entry.1.is_zero()) {
            column.iter().for_each(|(row, a)| sums[*row as usize] -= a * value);
        }
        self.factors.solve(&mut sums);
        self.charge(&sums)?;
        self.head.iter().zip(sums).for_each(|(&var, value)| values[var as usize] = value);
        Ok(values)
    }

    fn reduced_costs(&self, costs: &[Number]) -> Result<Vec<Number>, Stopped> {
        let mut multipliers: Vec<Number> = self.head.iter().map(|&var| costs[var as usize].clone()).collect();
        self.factors.solve_transposed(&mut multipliers);
        self.charge(&multipliers)?;
        let mut reduced = costs.to_vec();
        for ((own, terms), multiplier) in
            self.problem.rows.iter().zip(multipliers).filter(|entry| !entry.1.is_zero())
        {
            terms.iter().for_each(|(var, a)| reduced[*var] += a * &multiplier);
            reduced[*own] -= multiplier;
        }
        Ok(reduced)
    }

    /// Whether the nonbasic `var` can move so as to lower a sum in which it has this `slope`.
    fn can_lower(&self, var: Variable, slope: &Number) -> bool {
        let (lower, upper) = &self.problem.bounds[var];
        let blocked = if slope.is_negative() { Place::Upper } else { Place::Lower };
        !slope.is_zero()
            && ![blocked, Place::Basic].contains(&self.places[var])
            && (lower.is_none() || lower != upper)
    }

    /// Returns a ray instead if the variable at `position` cannot be mended.
    fn dual_step(
        &mut self,
        position: usize,
        rises: bool,
        shifted: &mut Option<Vec<Number>>,
    ) -> Result<Option<Vec<Number>>, Stopped> {
        let leaving = self.head[position] as usize;
        let mut violation = vec![Number::ZERO; self.columns.len()];
        violation[leaving] = if rises { -Number::ONE } else { Number::ONE };
        let mut rates = self.reduced_costs(&violation)?;
        let helpers: Vec<Variable> =
            (0..rates.len()).filter(|&var| self.can_lower(var, &rates[var])).collect();
        if helpers.is_empty() {
            rates[leaving] = -&violation[leaving];
            return Ok(Some(rates));
        }
        let costs = shifted.get_or_insert_with(|| self.problem.costs.clone());
        let mut reduced = self.reduced_costs(costs)?;
        for var in 0..reduced.len() {
            if self.can_lower(var, &reduced[var]) {
                costs[var] -= std::mem::take(&mut reduced[var]);
            }
        }
        let entering = helpers.into_iter().min_by_key(|&var| (&reduced[var] / &rates[var]).abs());
        let entering = entering.expect("there is a helper");
        self.exchange(
            position,
            entering,
            if rises { Place::Lower } else { Place::Upper },
            &self.solved(entering),
        );
        Ok(None)
    }

    /// False if nothing stops `var`.
    fn primal_step(&mut self, var: Variable, rises: bool, values: &[Number]) -> bool {
        let column = self.solved(var);
        let stop = |moving: Variable, rate: &Number, goes_up: bool, position: Option<usize>| {
            let (lower, upper) = &self.problem.bounds[moving];
            let bound = if goes_up { upper } else { lower }.as_ref()?;
            Some((((bound - &values[moving]) / rate).abs(), moving, goes_up, position))
        };
        let basic = column.iter().enumerate().filter(|entry| !entry.1.is_zero());
        let stops =
            basic.filter_map(|(at, a)| stop(self.head[at] as usize, a, a.is_negative() == rises, Some(at)));
        let Some((_, _, goes_up, position)) = stops.chain(stop(var, &Number::ONE, rises, None)).min() else {
            return false;
        };
        let place = if goes_up { Place::Upper } else { Place::Lower };
        match position {
            Some(position) => self.exchange(position, var, place, &column),
            None => self.places[var] = place,
        }
        true
    }

    fn solved(&self, var: Variable) -> Vec<Number> {
        let mut column = vec![Number::ZERO; self.head.len()];
        self.columns[var].iter().for_each(|(row, a)| column[*row as usize] = a.clone());
        self.factors.solve(&mut column);
        column
    }

    fn exchange(&mut self, position: usize, entering: Variable, place: Place, column: &[Number]) {
        let leaving = std::mem::replace(&mut self.head[position], entering as u32);
        (self.places[leaving as usize], self.places[entering]) = (place, Place::Basic);
        self.factors.replace(position, column);
        if self.factors.update_count() > MOST_UPDATES {
            self.refactor();
        }
    }
}
