//! A sparse simplex method in floating point, for the many small, warm solves of a search.
//!
//! Each row has a logical variable for its activity, so the system is `A x = 0` within bounds. The
//! dual method does the work on perturbed costs; the primal method then mends what the true costs
//! disagree with. Nothing here is trusted by an exact answer but [`Simplex::bound`].

mod bound;
mod dual;
mod primal;

use super::factor::{Column, Factors};
use super::{Place, Variable};
use crate::budget::{Budget, Stopped};

const DUAL_TOLERANCE: f64 = 1e-8;
const LEAST_PIVOT: f64 = 1e-8;
const PERTURBATION: f64 = 4e-7;
const MOST_UPDATES: usize = 80;

fn primal_tolerance(bound: f64) -> f64 {
    1e-7 + 1e-11 * bound.abs()
}

/// How a solve ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::oracle) enum Ending {
    Optimal,
    Infeasible,
    Unbounded,
    /// The objective is known to pass the cutoff.
    Cutoff,
    /// Rounding got in the way.
    Failed,
}

/// What a trial step has to put back.
#[derive(Clone, Default)]
struct State {
    head: Vec<u32>,
    places: Vec<Place>,
    values: Vec<f64>,
    reduced: Vec<f64>,
    /// The squared norm of each basic variable's row of the inverse, roughly.
    weights: Vec<f64>,
}

#[derive(Clone, Default)]
pub(in crate::oracle) struct Simplex {
    columns: Vec<Column<f64>>,
    /// Entries by variable.
    rows: Vec<Vec<(u32, f64)>>,
    logical: Vec<u32>,
    /// Inside, a variable is this many times what it is outside.
    scales: Vec<f64>,
    lower: Vec<f64>,
    upper: Vec<f64>,
    costs: Vec<f64>,
    /// The costs that the dual method works with.
    shifted: Vec<f64>,
    state: State,
    saved: State,
    factors: Factors<f64>,
    has_factors: bool,
    /// Whether `state.reduced` belongs to `costs` and this basis.
    has_duals: bool,
    /// By row: the duals, or a ray of them if the rows are infeasible.
    multipliers: Vec<f64>,
    /// The basic variable that cannot reach its bounds.
    culprit: Option<Variable>,
    scratch: dual::Scratch,
    entry_count: usize,
    pub(in crate::oracle) iterations: u64,
}

impl Simplex {
    pub(super) fn variable_count(&self) -> usize {
        self.columns.len()
    }

    pub(super) fn add_column(&mut self) {
        self.columns.push(Vec::new());
        self.scales.push(1.0);
        for zeros in [
            &mut self.lower,
            &mut self.upper,
            &mut self.costs,
            &mut self.state.values,
            &mut self.state.reduced,
        ] {
            zeros.push(0.0);
        }
        self.state.places.push(Place::Lower);
        self.state.weights.push(1.0);
        self.has_duals = false;
    }

    pub(in crate::oracle) fn add_row(&mut self, terms: impl Iterator<Item = (Variable, f64)> + Clone) {
        let sizes = terms.clone().map(|term| term.1.abs());
        let (least, most) =
            sizes.fold((f64::INFINITY, 0.0), |(least, most), size| (size.min(least), size.max(most)));
        let exponent = -0.5 * (least.log2() + f64::log2(most));
        // A power of two changes no digit.
        let scale = if exponent.is_finite() { exponent.round().exp2() } else { 1.0 };
        let (own, row) = (self.columns.len(), self.rows.len() as u32);
        self.add_column();
        (self.scales[own], self.state.places[own]) = (scale, Place::Basic);
        let entries: Vec<_> =
            terms.map(|(var, a)| (var as u32, -a * scale)).chain([(own as u32, 1.0)]).collect();
        entries.iter().for_each(|&(var, a)| self.columns[var as usize].push((row, a)));
        self.entry_count += entries.len();
        self.rows.push(entries);
        self.logical.push(own as u32);
        self.has_factors = false;
    }

    /// Changes an entry that exists.
    pub(super) fn set_coefficient(&mut self, own: Variable, var: Variable, coefficient: f64) {
        let (row, value) = (self.columns[own][0].0, -coefficient * self.scales[own]);
        for (line, key) in [(&mut self.rows[row as usize], var as u32), (&mut self.columns[var], row)] {
            line.iter_mut().filter(|entry| entry.0 == key).for_each(|entry| entry.1 = value);
        }
        self.has_factors &= self.state.places[var] != Place::Basic;
        self.has_duals = false;
    }

    pub(in crate::oracle) fn set_bounds(&mut self, var: Variable, lower: f64, upper: f64) {
        (self.lower[var], self.upper[var]) = (lower * self.scales[var], upper * self.scales[var]);
    }

    pub(in crate::oracle) fn bounds(&self, var: Variable) -> (f64, f64) {
        (self.lower[var] / self.scales[var], self.upper[var] / self.scales[var])
    }

    pub(super) fn set_cost(&mut self, var: Variable, cost: f64) {
        self.has_duals &= std::mem::replace(&mut self.costs[var], cost) == cost;
    }

    pub(in crate::oracle) fn value(&self, var: Variable) -> f64 {
        self.state.values[var] / self.scales[var]
    }

    /// What raising the variable by one costs; after `Infeasible`, how much worse it makes things.
    pub(in crate::oracle) fn reduced_cost(&self, var: Variable) -> f64 {
        let own = if self.culprit.is_some() { 0.0 } else { self.costs[var] };
        let through_rows = self.columns[var].iter().map(|&(row, a)| a * self.multipliers[row as usize]);
        (own - through_rows.sum::<f64>()) * self.scales[var]
    }

    pub(in crate::oracle) fn objective(&self) -> f64 {
        self.costs.iter().zip(&self.state.values).map(|(cost, value)| cost * value).sum()
    }

    /// At an optimum: the weight of each row in the sum that gives the basic `var` in terms of the
    /// nonbasic ones.
    pub(in crate::oracle) fn tableau_weights(&self, var: Variable) -> Vec<f64> {
        let mut weights: Vec<f64> =
            self.state.head.iter().map(|&basic| f64::from(basic as usize == var)).collect();
        self.factors.solve_transposed(&mut weights);
        weights
            .iter_mut()
            .zip(&self.logical)
            .for_each(|(weight, &own)| *weight *= -self.scales[own as usize]);
        weights
    }

    pub(super) fn culprit(&self) -> Option<Variable> {
        self.culprit
    }

    pub(in crate::oracle) fn basis(&self) -> &[Place] {
        &self.state.places
    }

    /// Variables that are newer than `places` start afresh.
    pub(in crate::oracle) fn set_basis(&mut self, places: &[Place]) {
        if self.state.places == places {
            return;
        }
        for (var, place) in self.state.places.iter_mut().enumerate() {
            if *place != Place::Basic {
                self.state.weights[var] = 1.0;
            }
            *place = places.get(var).copied().unwrap_or(Place::Lower);
        }
        let newer = self.logical.iter().filter(|&&own| own as usize >= places.len());
        newer.for_each(|&own| self.state.places[own as usize] = Place::Basic);
        (self.has_factors, self.has_duals) = (false, false);
    }

    /// Minimises from the last basis. It may end early once the objective passes `cutoff`.
    pub(in crate::oracle) fn solve(&mut self, cutoff: f64, budget: &Budget) -> Result<Ending, Stopped> {
        match self.attempt(cutoff, budget)? {
            Ending::Failed => {
                self.set_basis(&[]);
                self.attempt(cutoff, budget)
            }
            ending => Ok(ending),
        }
    }

    fn attempt(&mut self, mut cutoff: f64, budget: &Budget) -> Result<Ending, Stopped> {
        self.culprit = None;
        budget.spend(100 + 6 * self.columns.len() as u64 + 2 * self.entry_count as u64)?;
        for _ in 0..4 {
            if !self.has_factors {
                self.refactor(budget)?;
            }
            if !self.has_duals {
                self.compute_duals(false);
            }
            let is_dual_feasible = self.settle_nonbasic(true);
            self.compute_values();
            let limit = 1000 + 20 * (self.rows.len() + self.columns.len() / 4);
            let room = if is_dual_feasible { cutoff - self.objective() } else { f64::INFINITY };
            let ending = self.run_dual(room, limit, true, budget)?.0;
            if matches!(ending, Ending::Infeasible | Ending::Failed) {
                return Ok(ending);
            }
            self.compute_duals(false);
            if ending == Ending::Cutoff {
                if self.bound(false) > cutoff {
                    return Ok(ending);
                }
                cutoff = f64::INFINITY;
                continue;
            }
            match self.run_primal(limit, budget)? {
                Ending::Optimal if self.most_infeasible().is_some() => {}
                Ending::Optimal if !self.objective().is_finite() => break,
                ending => return Ok(ending),
            }
        }
        Ok(Ending::Failed)
    }

    /// At an optimum: about how much narrowing the basic `var` raises the objective, within `steps`
    /// iterations and `room`. It changes nothing.
    pub(in crate::oracle) fn try_bounds(
        &mut self,
        var: Variable,
        (lower, upper): (f64, f64),
        (steps, room): (usize, f64),
        budget: &Budget,
    ) -> Result<f64, Stopped> {
        if !self.has_factors || !self.has_duals || self.state.places[var] != Place::Basic {
            return Ok(0.0);
        }
        if self.factors.update_count() > MOST_UPDATES / 8 {
            self.refactor(budget)?;
            self.compute_duals(false);
        }
        let (before, updates) = (self.bounds(var), self.factors.update_count());
        self.saved.copy_from(&self.state);
        self.settle_nonbasic(true);
        self.set_bounds(var, lower, upper);
        let multipliers = self.multipliers.clone();
        let result = self.run_dual(room, steps, false, budget);
        self.set_bounds(var, before.0, before.1);
        std::mem::swap(&mut self.state, &mut self.saved);
        self.factors.keep_updates(updates);
        (self.multipliers, self.has_duals, self.culprit) = (multipliers, true, None);
        budget.spend(6 * self.columns.len() as u64)?;
        result.map(|(ending, gain)| if ending == Ending::Infeasible { f64::INFINITY } else { gain })
    }

    fn refactor(&mut self, budget: &Budget) -> Result<(), Stopped> {
        let places = &mut self.state.places;
        let basic: Vec<u32> =
            (0..places.len() as u32).filter(|&var| places[var as usize] == Place::Basic).collect();
        self.state.head = self.factors.rebuild(&self.columns, &basic, &self.logical);
        basic.iter().for_each(|&var| places[var as usize] = Place::Lower);
        self.state.head.iter().for_each(|&var| places[var as usize] = Place::Basic);
        (self.has_factors, self.has_duals) = (true, false);
        budget.spend(500 + 40 * self.factors.sizes().0 as u64 + 10 * self.rows.len() as u64)
    }

    fn wants_refactoring(&self) -> bool {
        let (proper, updates) = self.factors.sizes();
        self.factors.update_count() >= MOST_UPDATES || updates > 200 + 2 * (proper + self.rows.len())
    }

    fn compute_duals(&mut self, is_shifted: bool) {
        let costs = if is_shifted { &self.shifted } else { &self.costs };
        self.multipliers.clear();
        self.multipliers.extend(self.state.head.iter().map(|&var| costs[var as usize]));
        self.factors.solve_transposed(&mut self.multipliers);
        self.state.reduced.copy_from_slice(costs);
        for (row, multiplier) in self.rows.iter().zip(&self.multipliers).filter(|entry| *entry.1 != 0.0) {
            row.iter().for_each(|&(var, a)| self.state.reduced[var as usize] -= a * multiplier);
        }
        self.state.head.iter().for_each(|&var| self.state.reduced[var as usize] = 0.0);
        self.has_duals = !is_shifted;
    }

    /// Puts each nonbasic variable at the bound that its reduced cost asks for. Where there is none,
    /// its cost is shifted, and the result is false. With `perturbs`, shifts start from the true costs.
    fn settle_nonbasic(&mut self, perturbs: bool) -> bool {
        if perturbs {
            self.shifted.clone_from(&self.costs);
        }
        self.has_duals = false;
        let mut is_feasible = true;
        let State { places, values, reduced, .. } = &mut self.state;
        for var in 0..places.len() {
            if places[var] == Place::Basic {
                continue;
            }
            let (lower, upper, slope) = (self.lower[var], self.upper[var], reduced[var]);
            let wants_upper =
                if slope.abs() > DUAL_TOLERANCE { slope < 0.0 } else { places[var] == Place::Upper };
            let (place, value, side) = match (lower.is_finite(), upper.is_finite()) {
                (false, false) => (Place::Zero, 0.0, 0.0),
                (true, bounded) if !(bounded && wants_upper) => (Place::Lower, lower, 1.0),
                _ => (Place::Upper, upper, -1.0),
            };
            (places[var], values[var]) = (place, value);
            let mut wanted = side * (side * slope).max(0.0);
            is_feasible &= (wanted - slope).abs() <= DUAL_TOLERANCE;
            if perturbs {
                let spread = f64::from((var as u32).wrapping_mul(0x9e37_79b9) >> 16) / 65536.0;
                wanted += side * PERTURBATION * (1.0 + spread) * (1.0 + self.costs[var].abs());
            }
            self.shifted[var] += wanted - slope;
            reduced[var] = wanted;
        }
        is_feasible
    }

    fn compute_values(&mut self) {
        let State { head, places, values, .. } = &mut self.state;
        let sums = &mut self.scratch.column;
        sums.clear();
        sums.resize(self.rows.len(), 0.0);
        for (var, &value) in values.iter().enumerate() {
            if value != 0.0 && places[var] != Place::Basic {
                self.columns[var].iter().for_each(|&(row, a)| sums[row as usize] -= a * value);
            }
        }
        self.factors.solve(sums);
        head.iter().zip(sums).for_each(|(&var, value)| values[var as usize] = *value);
    }

    /// Leaves the column of `var`, in terms of the basis, in `scratch.column`.
    fn solve_column(&mut self, var: Variable) {
        self.scratch.column.fill(0.0);
        self.columns[var].iter().for_each(|&(row, a)| self.scratch.column[row as usize] = a);
        self.factors.solve(&mut self.scratch.column);
    }

    /// Moves `var`, whose column was just solved, by `step`.
    fn shift(&mut self, var: Variable, step: f64) {
        let State { head, values, .. } = &mut self.state;
        values[var] += step;
        for (&basic, a) in head.iter().zip(&self.scratch.column) {
            values[basic as usize] -= step * a;
        }
    }

    /// `entering`, whose column was just solved, takes `position`; the variable there goes to `place`.
    fn exchange(&mut self, position: usize, entering: Variable, place: Place) {
        let leaving = std::mem::replace(&mut self.state.head[position], entering as u32) as usize;
        self.state.values[leaving] =
            if place == Place::Upper { self.upper[leaving] } else { self.lower[leaving] };
        (self.state.places[leaving], self.state.places[entering]) = (place, Place::Basic);
        self.factors.replace(position, &self.scratch.column);
        self.iterations += 1;
    }

    fn iteration_work(&self) -> u64 {
        let (proper, updates) = self.factors.sizes();
        (150 + 7 * self.rows.len() + 2 * (proper + updates)) as u64
    }
}

impl State {
    fn copy_from(&mut self, other: &Self) {
        self.head.clone_from(&other.head);
        self.places.clone_from(&other.places);
        self.values.clone_from(&other.values);
        self.reduced.clone_from(&other.reduced);
        self.weights.clone_from(&other.weights);
    }
}
