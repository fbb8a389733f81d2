//! The dual method, with steepest-edge pricing and the bound-flipping ratio test (Koberstein 2005).

use super::{DUAL_TOLERANCE, Ending, LEAST_PIVOT, Simplex, State, primal_tolerance};
use crate::budget::{Budget, Stopped};
use crate::oracle::lp::Place;

#[derive(Clone, Default)]
pub(super) struct Scratch {
    pub(super) column: Vec<f64>,
    /// The leaving variable's row of the inverse.
    row: Vec<f64>,
    /// By variable: how fast raising it mends the leaving one. Zero outside `touched`.
    rates: Vec<f64>,
    touched: Vec<u32>,
    breakpoints: Vec<Breakpoint>,
}

#[derive(Clone, Copy)]
struct Breakpoint {
    var: usize,
    /// The dual step at which its reduced cost changes sign.
    step: f64,
    rate: f64,
}

impl Simplex {
    /// The position to mend next, and by how much its variable has to rise.
    pub(super) fn most_infeasible(&self) -> Option<(usize, f64)> {
        let (mut best, mut best_merit) = (None, 0.0);
        for (position, &var) in self.state.head.iter().enumerate() {
            let var = var as usize;
            let value = self.state.values[var];
            let excess = (self.lower[var] - value).max(value - self.upper[var]);
            if excess > primal_tolerance(value) && excess * excess > best_merit * self.state.weights[var] {
                best_merit = excess * excess / self.state.weights[var];
                best = Some((position, if value < self.lower[var] { excess } else { -excess }));
            }
        }
        best
    }

    /// Iterates until the objective has gained `room`, and returns that gain too.
    pub(super) fn run_dual(
        &mut self,
        room: f64,
        limit: usize,
        may_refactor: bool,
        budget: &Budget,
    ) -> Result<(Ending, f64), Stopped> {
        let mut gain = 0.0;
        for _ in 0..limit {
            let Some((position, shortfall)) = self.most_infeasible() else {
                return Ok((Ending::Optimal, gain));
            };
            if gain > room {
                return Ok((Ending::Cutoff, gain));
            }
            self.price(position, shortfall.signum());
            let work = self.iteration_work() + 6 * self.scratch.touched.len() as u64;
            let is_fresh = self.factors.update_count() == 0;
            let step = match self.ratio_test(shortfall.abs()) {
                Some((entering, flips)) => self.pivot(position, shortfall, entering, flips, is_fresh),
                None if self.proves_infeasibility(position, shortfall) || is_fresh => {
                    return Ok((Ending::Infeasible, gain));
                }
                None => None,
            };
            self.culprit = None;
            gain += step.unwrap_or(0.0);
            if step.is_none() && (is_fresh || !may_refactor) {
                break;
            }
            budget.spend(work)?;
            if may_refactor && (step.is_none() || self.wants_refactoring()) {
                self.refactor(budget)?;
                self.compute_duals(true);
                self.settle_nonbasic(false);
                self.compute_values();
            }
        }
        Ok((Ending::Failed, gain))
    }

    fn proves_infeasibility(&mut self, position: usize, shortfall: f64) -> bool {
        self.culprit = Some(self.state.head[position] as usize);
        self.multipliers.clear();
        self.multipliers.extend(self.scratch.row.iter().map(|entry| -shortfall.signum() * entry));
        self.bound(false) > 0.0
    }

    fn price(&mut self, position: usize, direction: f64) {
        let Scratch { row, rates, touched, .. } = &mut self.scratch;
        row.clear();
        row.resize(self.rows.len(), 0.0);
        row[position] = 1.0;
        self.factors.solve_transposed(row);
        touched.drain(..).for_each(|var| rates[var as usize] = 0.0);
        rates.resize(self.columns.len(), 0.0);
        for (entries, weight) in self.rows.iter().zip(row.iter()).filter(|entry| entry.1.abs() > 1e-13) {
            let weight = -direction * weight;
            for &(var, a) in entries {
                let rate = &mut rates[var as usize];
                if *rate == 0.0 {
                    touched.push(var);
                }
                *rate += weight * a;
                if *rate == 0.0 {
                    *rate = f64::MIN_POSITIVE;
                }
            }
        }
    }

    /// The entering variable, and how many of the leading breakpoints flip to their other bound.
    fn ratio_test(&mut self, mut shortfall: f64) -> Option<(Breakpoint, usize)> {
        let Scratch { rates, touched, breakpoints, .. } = &mut self.scratch;
        breakpoints.clear();
        for var in touched.iter().map(|&var| var as usize) {
            let rate = rates[var];
            let helps = match self.state.places[var] {
                Place::Basic => false,
                Place::Lower => rate > LEAST_PIVOT,
                Place::Upper => rate < -LEAST_PIVOT,
                Place::Zero => rate.abs() > LEAST_PIVOT,
            };
            if helps && self.lower[var] < self.upper[var] {
                breakpoints.push(Breakpoint { var, step: self.state.reduced[var] / rate, rate: rate.abs() });
            }
        }
        let mut passed = 0;
        for round in 0.. {
            let rest = &mut breakpoints[passed..];
            // Harris's test: among nearly equal steps, the largest pivot.
            let mut reach =
                rest.iter().map(|point| point.step + DUAL_TOLERANCE / point.rate).reduce(f64::min)?;
            if round >= 8 {
                // A long row would take a pass for each flip.
                rest.sort_unstable_by(|a, b| a.step.total_cmp(&b.step));
                let mut left = shortfall;
                let flips = rest.iter().take_while(|point| {
                    left -= point.rate * (self.upper[point.var] - self.lower[point.var]);
                    left > 0.0
                });
                reach = flips.last().map_or(reach, |last| reach.max(last.step - DUAL_TOLERANCE));
            }
            let (mut count, mut mended) = (0, 0.0);
            for index in 0..rest.len() {
                if rest[index].step <= reach {
                    mended += rest[index].rate * (self.upper[rest[index].var] - self.lower[rest[index].var]);
                    rest.swap(count, index);
                    count += 1;
                }
            }
            if count == 0 || shortfall - mended <= primal_tolerance(0.0) {
                return rest[..count]
                    .iter()
                    .max_by(|a, b| a.rate.total_cmp(&b.rate))
                    .map(|&point| (point, passed));
            }
            (shortfall, passed) = (shortfall - mended, passed + count);
        }
        None
    }

    /// The objective's gain; `None`, with nothing changed, if row and column disagree on the pivot.
    fn pivot(
        &mut self,
        position: usize,
        shortfall: f64,
        entering: Breakpoint,
        flips: usize,
        is_fresh: bool,
    ) -> Option<f64> {
        self.solve_column(entering.var);
        let pivot = self.scratch.column[position];
        let tolerance = if is_fresh { 1e-3 } else { 1e-7 };
        if pivot.is_nan() || (pivot.abs() - entering.rate).abs() > tolerance * entering.rate {
            return None;
        }
        let leaving = self.state.head[position] as usize;
        self.update_weights(position, entering.var);

        let step = entering.step.max(0.0);
        let Scratch { row, rates, touched, breakpoints, .. } = &mut self.scratch;
        let State { head, places, values, reduced, .. } = &mut self.state;
        for var in touched.iter().map(|&var| var as usize).filter(|&var| places[var] != Place::Basic) {
            reduced[var] -= step * rates[var];
        }
        self.shifted[entering.var] -= std::mem::take(&mut reduced[entering.var]);
        reduced[leaving] = step * shortfall.signum();
        let mut gain = step * shortfall.abs();
        if flips > 0 {
            row.fill(0.0);
            for &Breakpoint { var, .. } in &breakpoints[..flips] {
                let (place, value) = match places[var] {
                    Place::Lower => (Place::Upper, self.upper[var]),
                    _ => (Place::Lower, self.lower[var]),
                };
                let change = value - std::mem::replace(&mut values[var], value);
                places[var] = place;
                gain += change * reduced[var];
                self.columns[var].iter().for_each(|&(at, a)| row[at as usize] += a * change);
            }
            self.factors.solve(row);
            head.iter().zip(row.iter()).for_each(|(&var, change)| values[var as usize] -= change);
        }
        let (place, bound) = if shortfall > 0.0 {
            (Place::Lower, self.lower[leaving])
        } else {
            (Place::Upper, self.upper[leaving])
        };
        self.shift(entering.var, (self.state.values[leaving] - bound) / pivot);
        self.exchange(position, entering.var, place);
        Some(gain)
    }

    fn update_weights(&mut self, position: usize, entering: usize) {
        let Scratch { row, column, .. } = &mut self.scratch;
        let norm: f64 = row.iter().map(|entry| entry * entry).sum();
        self.factors.solve(row);
        let inverse = 1.0 / column[position];
        for ((&var, &a), &overlap) in self.state.head.iter().zip(column.iter()).zip(row.iter()) {
            if a != 0.0 {
                let (ratio, weight) = (a * inverse, &mut self.state.weights[var as usize]);
                *weight = (*weight + ratio * (ratio * norm - 2.0 * overlap)).max(1e-4);
            }
        }
        self.state.weights[entering] = (norm * inverse * inverse).max(1e-4);
    }
}
